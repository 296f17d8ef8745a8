"""The fields and tables of partial loss of supply."""

from sim.model.fields import (
    Name,
    Record,
    required,
)
from sim.model.rows import Row


class Adequacy(Record):
    pass


class AdequacyLoad(Record):
    pass


class AdequacyGenerator(Record):
    pass


class Battery(Row):
    node: Name = required("Where it is connected.")


class Transfer(Row):
    pass
