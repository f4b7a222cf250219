"""CSV and xlsx files. Internal."""
