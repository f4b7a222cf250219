"""Reads what a person typed into the page, and does what it asks."""
