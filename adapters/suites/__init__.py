"""The test problems of the constrained multi-objective literature. `asktell.adapters.load` finds them by name."""
