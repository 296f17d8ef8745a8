"""How much a reader takes on. Each limit lies well above real use, and below what would exhaust a server."""

from sim.model.messages import Message
from sim.model.problems import InputError

LARGEST_BYTES = 100_000_000
"""Of one file, and of the files of one folder, zip or upload together."""
LARGEST_WORKBOOK_BYTES = 400_000_000
"""Of a workbook's XML, unpacked."""
LARGEST_GEODATABASE_BYTES = 100_000_000_000
"""Of a BDGD, unpacked. Only the chosen part of it is loaded."""
MOST_SEGMENTS = 150_000
MOST_CUSTOMERS = 1_000_000
"""Of a BDGD, or of the chosen part."""
MOST_FILES = 10_000
MOST_BRANCHES = 200_000
MOST_ROWS = 1_000_000
MOST_VALUES = 20_000_000
DEEPEST = 20
"""Levels of nesting in YAML and JSON, and of files that name other files."""
DEEPEST_XML = 200
MOST_ELEMENTS = 2_000_000


def most_rows(table: str) -> int:
    return MOST_BRANCHES if table == "branches" else MOST_ROWS


def too_large(file: object, limit: int = LARGEST_BYTES) -> InputError:
    return InputError(Message("{0}: is larger than the limit of {1} MB.", file, limit // 10**6))


def too_many_rows(file: object, table: str = "") -> InputError:
    if table == "branches":
        return InputError(Message("{0}: has more than the limit of {1:,} branches.", file, MOST_BRANCHES))
    return InputError(Message("{0}: has a table with more than the limit of {1:,} rows.", file, MOST_ROWS))


def check_values(text: str, file: object) -> None:
    """A count of commas and lines, which is done before a parser would have started."""
    if text.count(",") > MOST_VALUES or text.count("\n") > MOST_VALUES:
        raise too_many_values(file)


def too_many_values(file: object) -> InputError:
    return InputError(Message("{0}: holds more than the limit of {1:,} values.", file, MOST_VALUES))
