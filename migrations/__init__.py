"""Alembic migrations of the storage format. Internal."""
