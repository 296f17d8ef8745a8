"""The table of what a utility recorded."""

from sim.model.fields import Amount, Name, about, required
from sim.model.rows import Row


class RecordedYear(Row):
    id: Name = required("The year, such as 2023.")
    saifi: Amount | None = about("As recorded, without planned outages. It changes no result.")
    saidi: Amount | None = about("Likewise, in hours.")
