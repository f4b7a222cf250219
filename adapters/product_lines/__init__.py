"""Software product selection from a feature model."""
