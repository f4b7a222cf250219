"""The log of a study, in memory and in SQL. Internal."""
