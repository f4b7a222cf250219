"""The parts of the figures that `plot()` and the report share."""
