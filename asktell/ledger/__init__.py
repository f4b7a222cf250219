"""A study's log as one object: asking, telling, open trials, settings and results. Internal."""
