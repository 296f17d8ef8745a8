"""The tables of what a utility recorded, and of the places where its data are in doubt."""

from typing import Annotated

from pydantic import Field

from sim.model.schema.fields import Amount, Amounts, Name, about, required
from sim.model.schema.rows import Row

Year = Annotated[int, Field(ge=1, le=9999)]


class RecordedYear(Row):
    id: Name = required("The year, such as 2023, or any name where `year` is given.")
    year: Year | None = about("If blank, the id.")
    feeder: Name | None = about("If blank, the whole network.")
    saifi: Amount | None = about("As recorded, without planned outages. It changes no result.")
    saidi: Amount | None = about("Likewise, in hours.")

    @property
    def period(self) -> str:
        return self.id if self.year is None else str(self.year)


class RecordedLoad(Row):
    id: Name = required("Unique in its table. If blank, the load and the year.")
    load: Name = required("A row of `loads`.")
    year: Year = required("Such as 2023.")
    frequency: Amount | None = about("Interruptions in that year (FIC), as the mean over its customers.")
    duration_hours: Amount | None = about("Hours without supply in that year (DIC), likewise.")
    monthly_frequency: Amounts | None = about("The interruptions of each of the 12 months, from January.")
    monthly_duration_hours: Amounts | None = about("The hours of each of the 12 months, likewise.")


class DoubtfulPlace(Row):
    description: str = required("What an importer found doubtful at this place. It changes no result.")
    component: Name | None = about("Its id in the imported file.")
    lat: Annotated[float, Field(ge=-90, le=90)] | None = about("Latitude.")
    lon: Annotated[float, Field(ge=-180, le=180)] | None = about("Longitude.")
