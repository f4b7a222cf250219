"""Workbooks. openpyxl is slow to import, so these modules load on first use."""
