"""What a user may choose when a network is imported."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sim.model.messages import Message
from sim.model.problems import InputError


@dataclass(frozen=True)
class ImportOptions:
    """A part of a BDGD is chosen by ids or names. Several of one kind add up, and different kinds narrow each other."""

    feeders: Sequence[str] = ()
    substations: Sequence[str] = ()
    groups: Sequence[str] = ()
    transformer_fuses: bool = False
    """Each distribution transformer of an OpenDSS feeder gets a fuse, as in a BDGD."""
    transformer_loads: bool = False
    """The loads behind each such transformer become one, as in a BDGD."""

    @property
    def part(self) -> list[str]:
        return [*self.substations, *self.groups, *self.feeders]

    def refuse(self, file: object, *, opendss: bool = False) -> None:
        """For a source that is no BDGD, so that no option is passed over in silence."""
        if self.part:
            raise has_no_parts(file)
        if not opendss and (self.transformer_fuses or self.transformer_loads):
            raise InputError(
                Message("{0}: is no OpenDSS script, so the options for transformers do not apply to it.", file)
            )


NO_OPTIONS = ImportOptions()


def has_no_parts(file: object) -> InputError:
    return InputError(Message("{0}: is no BDGD, so no feeder, substation or group can be chosen from it.", file))


def words(given: object) -> tuple[str, ...]:
    """One id or several, as a program may pass them."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return () if given is None else (str(given),)
