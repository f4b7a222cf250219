"""The five methods against their papers."""
