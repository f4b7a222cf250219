"""One file for each revision of the storage format."""
