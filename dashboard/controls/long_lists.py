"""A choice among thousands of names. The browser takes seconds to index so many, so the server searches them."""

from collections.abc import Sequence
from typing import Any

from dashboard.language import _
from sim.results.number_marks import formatted

MOST_LISTED = 1000


def offered(names: Sequence[str], chosen: str | None, search: str | None = None) -> list[dict[str, Any]]:
    """A dropdown's options: the first names that hold every word searched for, and a line that counts the rest.

    The chosen name is always among them, or the dropdown would drop it.
    """
    words = (search or "").casefold().split()
    found = [name for name in names if name == chosen or all(word in name.casefold() for word in words)]
    # A name typed in full is always listed, since typing more could not single it out.
    listed = [name for place, name in enumerate(found) if place < MOST_LISTED or name in (chosen, search)]
    options: list[dict[str, Any]] = [{"label": name, "value": name} for name in listed]
    if others := len(found) - len(listed):
        line = _("Search to find {count} more").format(count=formatted(others))
        options.append({"label": line, "value": "", "disabled": True, "search": search or ""})
    return options
