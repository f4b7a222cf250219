"""Evaluations as jobs of a batch system: dask-jobqueue writes their scripts, and Dask carries the work. Internal."""
