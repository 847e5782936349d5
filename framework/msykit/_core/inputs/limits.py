"""Sizes past which input is refused. Each is far above real use."""

MAX_FILE_BYTES = 100_000_000
# A text file that is read column by column, as observers' records are.
MAX_LARGE_FILE_BYTES = 1_000_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 10_000_000
MAX_ROWS = 2_500_000
MAX_COLUMNS = 20_000
MAX_STOCKS = 50_000
MIN_YEARS = 5
MAX_YEARS = 500
MAX_INDICES = 50
MAX_SCENARIOS = 1_000
MAX_PROJECTION_YEARS = 200
MAX_PROJECTION_LEVELS = 100
# Draws times years. A projection holds several arrays of that size.
MAX_PROJECTED_VALUES = 5_000_000
