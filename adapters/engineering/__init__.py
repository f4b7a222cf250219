"""Engineering design problems in closed form. Load them with `asktell.adapters.load`."""
