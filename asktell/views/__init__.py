"""A study's tables and figures, for the terminal, a notebook, the report and the page. Internal."""
