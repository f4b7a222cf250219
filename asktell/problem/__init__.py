"""Variables, objectives, constraints and their canonical form. Import them from `asktell`."""
