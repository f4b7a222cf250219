"""Algorithms by problems by seeds: the plan, the runs, their standings and plots. Internal."""
