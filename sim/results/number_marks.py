"""The reader's marks for decimals and thousands. It imports nothing heavy, since even `--help` needs it."""

from contextvars import ContextVar
from typing import SupportsFloat

DECIMAL_COMMA = ContextVar("decimal_comma", default=False)
"""Whether the reader writes 1.234,5 for 1,234.5."""
_SWAPPED = str.maketrans(",.", ".,")


def with_local_marks(number: str) -> str:
    return number.translate(_SWAPPED) if DECIMAL_COMMA.get() else number


def formatted(value: SupportsFloat, spec: str = ",") -> str:
    """As `format` gives it, with the reader's marks for decimals and thousands."""
    return with_local_marks(format(value, spec))
