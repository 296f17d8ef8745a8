"""The simulated year. It starts at midnight on a Monday, the first of January."""

import numpy as np

from sim.model.arrays import Floats

YEAR_HOURS = 8760
YEAR_LENGTHS = (8736, YEAR_HOURS, 8784)


def month_edges(year_hours: int) -> Floats:
    """The 13 hours at which months start and end. February takes a leap day; December loses one to a 52-week year."""
    days = [31, 29 if year_hours > YEAR_HOURS else 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    return np.asarray(np.minimum(np.cumsum([0.0, *days]) * 24, year_hours))
