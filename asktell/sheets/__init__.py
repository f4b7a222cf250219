"""CSV and xlsx files as people fill them in, and recording them in a study. Internal."""
