"""Sizes past which a file is refused before it can exhaust the machine."""

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
"""On disk, and again after unpacking."""
UPLOAD_BYTES = 50 * MEGABYTE
REGIONS = 10_000
COLUMNS = 20_100
"""A column for each of the most days allowed, and some to spare."""
SHEET_CELLS = 20_000_000
CELLS = 100_000_000
"""Rows times columns, and days times regions."""
