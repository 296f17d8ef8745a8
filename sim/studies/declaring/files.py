"""The files that options name. A caller on this machine gives a path, and one over HTTP sends the file itself."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from sim.model.messages import Message
from sim.model.problems import Findings, InputError

Location = str | PathLike[str]


@dataclass(frozen=True)
class SentFile:
    name: str
    data: bytes

    @classmethod
    def from_json(cls, value: object, option: str) -> "SentFile":
        try:
            match value:
                case {"name": str(name), "text": str(text), **rest} if name and not rest:
                    return cls(name, text.encode())
                case {"name": str(name), "base64": str(encoded), **rest} if name and not rest:
                    return cls(name, base64.b64decode("".join(encoded.split()), validate=True))
        except ValueError:
            pass
        raise InputError(
            Message("{0} must be the file itself: an object with its name, and its text or base64.", option)
        )

    def to_json(self) -> dict[str, str]:
        return {"name": self.name, "base64": base64.b64encode(self.data).decode()}


FileToRead = Location | SentFile


@contextmanager
def opened_file(file: FileToRead, *, unzip: bool = True) -> Iterator[tuple[Path, Findings]]:
    """A path to read it from, and findings that call it by the user's name for it."""
    if not isinstance(file, SentFile):
        yield Path(file), Findings(str(file))
        return
    from sim.formats.uploads import uploaded_file

    findings = Findings(file.name)
    with uploaded_file(file.name, file.data, findings, unzip=unzip) as path:
        yield path, findings
