"""EADMM."""
