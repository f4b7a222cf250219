"""Sizes beyond which input is refused. They lie well above real use; docs/python.md lists them."""

VARIABLES = 20_000
OBJECTIVES = 50
CONSTRAINTS = 20_000
LISTED_VALUES = 100_000
POPULATION = 10_000
BUDGET = 10**12
BATCH_ROWS = 1_000_000
BATCH_VALUES = 100_000_000
TEXT_CHARACTERS = 100_000
NAME_CHARACTERS = 200
STUDY_FILE_BYTES = 10 * 2**20
SHEET_BYTES = 100 * 2**20
SHEET_UNPACKED_BYTES = 500 * 2**20
SHEET_CELLS = 20_000_000
EXACT_INTEGER = 2**53  # designs are float64 arrays, which hold whole numbers exactly up to here
