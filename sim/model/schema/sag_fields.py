"""The fields and tables of short circuits and voltage sags."""

import re
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from sim.model.schema.fields import Amount, Amounts, Name, Number, Positive, Record, Share, Word, about, required
from sim.model.schema.rows import Row

FAULT_TYPES = ("lg", "llg", "ll", "lll")
Seconds = Annotated[float, Field(ge=0, le=3600)]
Voltages = Annotated[Literal["phase_to_neutral", "phase_to_phase"], Word]
InverseCurve = Literal[
    "iec_standard",
    "iec_very",
    "iec_extremely",
    "iec_long_time",
    "ieee_moderately",
    "ieee_very",
    "ieee_extremely",
]
_VECTOR_GROUP = re.compile(r"(yn|y|d|zn|z)(yn|y|d|zn|z)(1[01]|0?[0-9])?")


class VectorGroup(NamedTuple):
    windings: tuple[str, str]
    """At the `from` and the `to` end: y, yn, d, z or zn."""
    clock: int | None

    @property
    def odd(self) -> bool:
        """Whether it shifts by an odd multiple of 30 degrees, as it does with a wye on one side only."""
        return self.windings[0].startswith("y") != self.windings[1].startswith("y")


@lru_cache(maxsize=256)
def vector_group(text: str) -> VectorGroup | None:
    found = _VECTOR_GROUP.fullmatch(re.sub(r"[\s_-]", "", text).lower())
    return VectorGroup((found[1], found[2]), int(found[3]) if found[3] else None) if found else None


class FaultData(Record):
    share_lg: Share | None = about("Share of its faults that are line to ground.")
    share_llg: Share | None = about("Double line to ground.")
    share_ll: Share | None = about("Line to line.")
    share_lll: Share | None = about("Three-phase. The four add up to 1.")
    fault_ohms: Amounts | None = about("Fault resistance: one value, or several that occur. It needs `kv`.")
    fault_x_ohms: Amounts | None = about("Fault reactance, likewise.")
    fault_shares: Amounts | None = about("The share of faults with each of those values. If blank, equal shares.")

    @property
    def type_shares(self) -> tuple[float, ...] | None:
        shares = (self.share_lg, self.share_llg, self.share_ll, self.share_lll)
        return None if shares == (None,) * 4 else tuple(share or 0.0 for share in shares)


class Sags(FaultData):
    """Its shares and fault impedances serve the components that give none."""

    threshold_pu: Annotated[float, Field(ge=0.01, le=0.99)] = about("A lower voltage is a sag.", 0.9)
    voltages: Voltages = about("Which three voltages are watched.", "phase_to_neutral")
    prefault: Annotated[Literal["flat", "power_flow"], Word] = about("The voltages before a fault.", "flat")
    step: Annotated[float, Field(ge=0.0005, le=0.5)] = about("Of the sliding fault, as a share of each line.", 0.01)
    breaker_seconds: Seconds = about("From a relay's trip until the current stops.", 0.05)
    clearing_seconds: Seconds = about("Length of a fault that a device or source without relays clears.", 0.1)
    backup_seconds: Seconds = about("Length of a fault that a device's relays miss, or that a stuck one passes.", 1.0)


class FaultPlace(FaultData):
    clearing_seconds: Seconds | None = about("Protection of its own, such as a differential, clears it in this time.")


class ZeroSequence(Record):
    r0_pu: Number | None = about("Zero-sequence resistance on a 100 MVA base.")
    x0_pu: Number | None = about("Zero-sequence reactance, likewise.")


class SagNode(FaultPlace):
    monitored: bool | None = about("Whether its sags are counted. If blank, only where it has a load.")
    measured_sags: Amounts | None = about("The sags measured there in each of several years.")
    earthing_r0_pu: Amount | None = about("Zero-sequence resistance of a grounding transformer there.")
    earthing_x0_pu: Amount | None = about("Its zero-sequence reactance.")


class Infeed(ZeroSequence):
    r2_pu: Number | None = about("Negative-sequence resistance. If blank, `r_pu`.")
    x2_pu: Number | None = about("Negative-sequence reactance. If blank, `x_pu`.")
    grounded: bool = about("If false, it gives no zero-sequence current and needs no `x0_pu`.", True)
    neutral_r_pu: Amount = about("Resistance from its neutral to ground. It counts three times.", 0.0)
    neutral_x_pu: Amount = about("Reactance, likewise.", 0.0)


class SagSource(Infeed):
    pass


class SagGenerator(Infeed):
    pass


class SagBranch(FaultPlace, ZeroSequence):
    b0_pu: Amount | None = about("Zero-sequence charging susceptance, half at each end.")
    connection: Name | None = about("A transformer's vector group, with the `from` winding first, such as Dyn1.")
    from_neutral_r_pu: Amount = about("Resistance from the `from` winding's neutral to ground.", 0.0)
    from_neutral_x_pu: Amount = about("Reactance, likewise.", 0.0)
    to_neutral_r_pu: Amount = about("Resistance from the `to` winding's neutral to ground.", 0.0)
    to_neutral_x_pu: Amount = about("Reactance, likewise.", 0.0)


class Relay(Row):
    type: Name | None = about("A row of `types`, which fills the fields left blank.")
    device: Name = required("The breaker, recloser or fuse that it opens. The quickest of a device's relays acts.")
    kind: Annotated[Literal["definite_time", "inverse_time", "distance"], Word] = required("What sets its time.")
    pickup_amps: Positive | None = about("Primary current above which it acts. It needs `kv` at its node.")
    measures: Annotated[Literal["phase", "ground"], Word] = about("The highest phase current, or their sum.", "phase")
    directional: bool = about("It acts only for a fault toward its branch, as a distance relay always does.", False)
    delay_seconds: Seconds = about("A definite time. It adds to an inverse time or a zone's.", 0.0)
    inverse_curve: Annotated[InverseCurve, Word] | None = about("For inverse time.")
    time_multiplier: Positive = about("Multiplies the curve's time: TMS in IEC, the time dial in IEEE.", 1.0)
    zone_reach: Amounts | None = about("For distance: each zone's reach, in lengths of its line, such as 0.8 1.2.")
    zone_seconds: Amounts | None = about("Each zone's time, such as 0.02 0.4.")
    breaker_seconds: Seconds | None = about("If blank, the one under `sags`, or 0 for a fuse.")


class Equipment(Row):
    node: Name = required("Where it is connected.")
    curve: Annotated[Literal["itic", "semi_f47"], Word] | None = about("A standard tolerance curve.")
    curve_seconds: Amounts | None = about("Or a curve of its own: rising durations.")
    curve_pu: Amounts | None = about("It trips in a sag that is longer than a duration and below that one's voltage.")
    voltages: Voltages | None = about("Those that it is connected to. If blank, the study's.")
    cost_per_trip: Amount | None = about("The loss each time it stops.")
