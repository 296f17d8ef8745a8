"""The optional street background, from a tile server that the administrator names."""

import os
from typing import Any

from dashboard.language import _
from dashboard.layout.globe import Globe


def street_tiles(globe: Globe | None) -> dict[str, Any] | None:
    """What the browser needs to fetch and place the tiles. Without GRIDCLOCK_TILES it asks no other server."""
    template = os.environ.get("GRIDCLOCK_TILES", "").strip()
    if not template or globe is None:
        return None
    bare = template.replace("{z}", "").replace("{x}", "").replace("{y}", "")
    complete = all(field in template for field in ("{z}", "{x}", "{y}")) and "{" not in bare
    if not (complete and template.startswith(("http://", "https://", "/"))):
        return {"note": _("No streets: GRIDCLOCK_TILES must be a web address with the fields z, x and y in braces.")}
    return {
        "template": template,
        "globe": list(globe),
        "note": os.environ.get("GRIDCLOCK_TILES_CREDIT", ""),
        "failed": _("The street map did not load."),
    }
