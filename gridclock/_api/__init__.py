"""The public functions. Each imports what it needs when it is called, so that `--help` answers at once."""

from collections.abc import Callable
from os import PathLike

Location = str | PathLike[str]
Progress = Callable[[int, float], None]
