"""Models of a simulator, fitted to its results. Internal."""
