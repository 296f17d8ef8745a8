"""Finds and reads the files that a script names."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from sim.formats.files.text import LARGEST_BYTES, read_bytes, read_text
from sim.formats.opendss.syntax import split
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, some_of

_MOST_READS = 50_000
_DRIVE = re.compile(r"[A-Za-z]:/|//")


class Files:
    """With `within`, nothing outside that folder is opened or listed."""

    def __init__(self, master: Path, within: Path | None) -> None:
        self.home = Path(os.path.realpath(master.parent))
        self.within = None if within is None else Path(os.path.realpath(within))
        self.moved: list[str] = []
        """Paths of another machine, whose files were found beside the script instead."""
        self.legacy: dict[str, None] = {}
        """The files that are not in Unicode."""
        self._listings: dict[Path, dict[str, list[str]]] = {}
        self._bytes = self._reads = 0

    def label(self, path: Path) -> str:
        return Path(os.path.relpath(path, self.home)).as_posix()

    def find(self, name: str, folder: Path, suffix: str = "") -> Path:
        """As Windows would: either slash, and any letter case."""
        plain = name.replace("\\", "/")
        absolute = plain.startswith("/") or _DRIVE.match(plain)
        parts = plain.split("/")
        tails = ["/".join(parts[start:]) for start in range(max(1, len(parts) - 8), len(parts))] if absolute else []
        for spelling in (plain, *tails):
            for ending in dict.fromkeys(("", suffix)):
                if (found := self._existing(folder / (spelling + ending))) and os.path.isfile(found):
                    if spelling != plain:
                        self.moved.append(name)
                    return found
        if not self._inside(Path(os.path.normpath(folder / plain))):
            raise InputError(
                Message("'{0}' lies outside the upload. Put every file of the model in one zip file.", name[:200])
            )
        if self.within:
            raise InputError(
                Message("'{0}' is not in the upload. Put every file of the model in one zip file.", name[:200])
            )
        raise InputError(Message("the file '{0}' is not there.", name[:200]))

    def folder(self, name: str, start: Path) -> Path | None:
        found = self._existing(start / name.replace("\\", "/"))
        return found if found and os.path.isdir(found) else None

    def text(self, path: Path) -> str:
        self._count(path)
        try:
            text = read_text(path, noted := Findings(""), blank_nuls=True)
        except InputError as error:
            raise InputError(str(error).replace(str(path), self.label(path))) from None
        if noted.warnings:
            self.legacy[self.label(path)] = None
        return text

    def data(self, path: Path) -> bytes:
        self._count(path)
        try:
            return read_bytes(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), self.label(path))) from None

    def _count(self, path: Path) -> None:
        if not self._inside(Path(os.path.realpath(path))):
            raise InputError(
                Message("'{0}' lies outside the upload. Put every file of the model in one zip file.", path.name)
            )
        self._reads += 1
        self._bytes += os.path.getsize(path) if os.path.isfile(path) else 0
        if self._bytes > LARGEST_BYTES or self._reads > _MOST_READS:
            raise TooMuch(
                Message("the scripts read more than the limit of {0} MB or 50,000 files.", LARGEST_BYTES // 10**6)
            )

    def _inside(self, path: Path) -> bool:
        return self.within is None or path.is_relative_to(self.within)

    def _existing(self, wanted: Path) -> Path | None:
        wanted = Path(os.path.normpath(wanted))
        if not self._inside(wanted):
            return None
        path = self.within or Path(wanted.anchor)
        for part in wanted.relative_to(path).parts:
            if not os.path.lexists(path / part):
                alike = self._listing(path).get(part.casefold(), [])
                if len(alike) > 1:
                    raise InputError(
                        Message("'{0}' could be any of {1}. Write it as the file is named.", part, some_of(alike))
                    )
                if not alike:
                    return None
                part = alike[0]
            path = Path(os.path.realpath(path / part)) if os.path.islink(path / part) else path / part
            if not self._inside(path):
                return None
        return path

    def _listing(self, folder: Path) -> dict[str, list[str]]:
        if folder not in self._listings:
            listing = self._listings[folder] = {}
            try:
                for name in sorted(os.listdir(folder)):
                    listing.setdefault(name.casefold(), []).append(name)
            except OSError:
                pass  # It is then reported as a file that is not there.
        return self._listings[folder]


class TooMuch(InputError):
    """A limit was passed, so reading stops at once."""


_CALL = re.compile(r"^[ \t]*(?:red[a-z]*|comp[a-z]*)[ \t].*", re.IGNORECASE | re.MULTILINE)
_CIRCUIT = re.compile(r"""^[ \t]*new[ \t]+(?:object[ \t]*=[ \t]*)?["']?circuit\.""", re.IGNORECASE | re.MULTILINE)


def master_script(paths: Sequence[Path]) -> Path:
    """Among the files of a model, the script that builds a circuit and that no other script calls."""
    texts = {path: read_text(path, blank_nuls=True) for path in sorted(paths) if path.suffix.lower() == ".dss"}
    calls = {path: _called(text) - {path.stem.casefold()} for path, text in texts.items()}
    building = {path for path, text in texts.items() if _CIRCUIT.search(text)}
    while True:
        names = {path.stem.casefold() for path in building}
        if not (callers := {path for path in texts if path not in building and calls[path] & names}):
            break
        building |= callers
    called = set().union(*calls.values())
    masters = sorted(path for path in building if path.stem.casefold() not in called) or sorted(building)
    if not masters:
        raise InputError("none of the OpenDSS scripts has a 'New Circuit' command. Add the master script.")
    if len(masters) > 1:
        names_given = some_of([path.name for path in masters])
        raise InputError(
            Message("several OpenDSS scripts could be the master: {0}. Give one, or remove the others.", names_given)
        )
    return masters[0]


def _called(text: str) -> set[str]:
    """The scripts that a text calls, by their names without folder or ending."""
    lines = (split(line)[0] for line in _CALL.findall(text))
    names = (words[1][1].replace("\\", "/").rpartition("/")[2] for words in lines if len(words) > 1)
    return {name.casefold().removesuffix(".dss") for name in names}
