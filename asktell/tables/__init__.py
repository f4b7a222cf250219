"""CSV and xlsx files, and values as people type them. Internal."""
