"""The table of what a utility recorded."""

from sim.model.rows import Row


class RecordedYear(Row):
    pass
