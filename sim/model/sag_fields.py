"""The fields and tables of short circuits and voltage sags."""

from sim.model.fields import (
    Number,
    Record,
    Share,
    about,
)
from sim.model.rows import Row


class Sags(Record):
    pass


class ZeroSequence(Record):
    r0_pu: Number | None = about("Zero-sequence resistance on a 100 MVA base.")
    x0_pu: Number | None = about("Zero-sequence reactance, likewise.")


class SagNode(Record):
    pass


class SagSource(ZeroSequence):
    pass


class SagGenerator(ZeroSequence):
    pass


class SagBranch(ZeroSequence):
    share_lg: Share | None = about("Share of its faults that are line to ground.")
    share_llg: Share | None = about("Double line to ground.")
    share_ll: Share | None = about("Line to line.")
    share_lll: Share | None = about("Three-phase. The four add up to 1.")


class Relay(Row):
    pass


class Equipment(Row):
    pass
