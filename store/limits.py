"""How much work a server takes on, and where it does it."""

from dataclasses import dataclass

from sim.model.messages import Message
from sim.model.problems import InputError
from sim.studies.running.plan import MOST_YEARS
from sim.studies.running.pool import Workers


class QueueFull(InputError):
    def __init__(self, most: int) -> None:
        super().__init__(
            Message("The queue is full: this server lets {0:,} runs and studies wait. Try again later.", most)
        )


@dataclass(frozen=True)
class Limits:
    """The defaults are those of a command, which refuses nothing."""

    jobs: int = 4
    """The runs and studies that go on at once in the background."""
    workers: Workers = None
    queued: int | None = None
    years: int = MOST_YEARS
    upload_bytes: int = 50_000_000

    def check_years(self, years: object) -> None:
        if isinstance(years, int | float) and years > self.years:
            raise InputError(Message("That makes {0:,} years, but at most {1:,} are allowed here.", years, self.years))


def server_limits(jobs: int, workers: Workers, queued: int, years: int, upload_mb: int) -> Limits:
    for name, value in (("jobs", jobs), ("max-queued", queued), ("max-years", years), ("max-upload-mb", upload_mb)):
        if not isinstance(value, int) or value < 1:
            raise InputError(Message("{0} is {1}, but must be a whole number from 1 up.", name, value))
    return Limits(jobs, workers, queued, min(years, MOST_YEARS), upload_mb * 1_000_000)
