"""Three populations that evolve together."""
