"""Writes a first study file: from an example, from old data or from a person's answers."""
