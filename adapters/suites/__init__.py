"""Test problems from the literature. Load them with `asktell.adapters.load`."""
