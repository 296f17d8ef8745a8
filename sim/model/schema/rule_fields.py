"""A rule that gives failure data to many components. Reading a scenario applies it, so no study sees one."""

from typing import Annotated, Literal

from pydantic import Field

from sim.model.schema.fields import Name, Positive, Rate, Word, about, required
from sim.model.schema.rows import Failing

SELECTORS = ("id", "kind", "kv", "min_kv", "max_kv", "area")


class FailureRule(Failing):
    kind: Annotated[
        Literal["line", "cable", "transformer", "series_capacitor", "generator", "compensator", "bus"], Word
    ] = required("What it applies to. Generators include the sources.")
    kv: Positive | None = about("Only at this nominal voltage. A transformer counts at its higher one.")
    min_kv: Positive | None = about("Only at this nominal voltage or above.")
    max_kv: Positive | None = about("Only at this nominal voltage or below.")
    area: Name | None = about("Only in this area. A branch counts in that of its `from` end.")
    length_km: Annotated[float, Field(ge=0, le=1e4)] | None = about("A typical length, for branches that have none.")
    failures_per_km_year: Rate = about("Adds to `failures_per_year`.", 0.0)
    temporary_per_km_year: Rate = about("Adds to `temporary_per_year`.", 0.0)
