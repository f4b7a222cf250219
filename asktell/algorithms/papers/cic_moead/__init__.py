"""CIC-MOEA/D."""
