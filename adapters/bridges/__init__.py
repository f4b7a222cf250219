"""Bridges to other optimization libraries."""
