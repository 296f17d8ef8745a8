"""Reads a text file however an editor or a spreadsheet saved it."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from sim.formats.files.limits import LARGEST_BYTES, too_large
from sim.model.messages import Message
from sim.model.problems import Findings, InputError

__all__ = [
    "LARGEST_BYTES",
    "check_within",
    "confined",
    "confinement",
    "note_file",
    "noting_files",
    "read_bytes",
    "read_text",
]

_WITHIN: ContextVar[Path | None] = ContextVar("within", default=None)
_SEEN: ContextVar[set[Path] | None] = ContextVar("seen", default=None)
# The five bytes that Windows-1252 leaves undefined stand for themselves, as Windows has it. Old DOS files hold them.
_WINDOWS: Any = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def confined(folder: Path) -> Iterator[None]:
    """Meanwhile no file outside the folder is read, whichever reader asks for it."""
    token = _WITHIN.set(Path(os.path.realpath(folder)))
    try:
        yield
    finally:
        _WITHIN.reset(token)


@contextmanager
def noting_files() -> Iterator[set[Path]]:
    """Gathers the real paths of the files that are read meanwhile."""
    outer, seen = _SEEN.get(), set[Path]()
    token = _SEEN.set(seen)
    try:
        yield seen
    finally:
        _SEEN.reset(token)
        if outer is not None:
            outer |= seen


def confinement() -> Path | None:
    return _WITHIN.get()


def check_within(path: Path) -> None:
    """The refusal is the same whether or not the file exists."""
    if "\0" in str(path):
        raise InputError("a file's name holds a control character.")
    if (folder := _WITHIN.get()) and not all(
        Path(resolve(path)).is_relative_to(folder) for resolve in (os.path.abspath, os.path.realpath)
    ):
        raise InputError(Message("{0}: lies outside the files that were given together, so it is not read.", path))


def note_file(path: Path) -> None:
    """For a file that is about to be read, also by a library."""
    check_within(path)
    if (seen := _SEEN.get()) is not None:
        seen.add(Path(os.path.realpath(path)))


def read_bytes(path: Path) -> bytes:
    note_file(path)
    try:
        if path.stat().st_size > LARGEST_BYTES:
            raise too_large(path)
        with path.open("rb") as file:
            data = file.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(Message("{0}: cannot be read: {1}.", path, error.strerror or error)) from None
    if len(data) > LARGEST_BYTES:
        raise too_large(path)
    return data


def read_text(path: Path, findings: Findings | None = None, *, blank_nuls: bool = False) -> str:
    """UTF-8, UTF-16 or Windows-1252, with any line ending. A NUL marks a binary file, unless `blank_nuls` is set."""
    data = read_bytes(path)
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings:
        unmarked_utf16 = ["utf-16-be" if data.startswith(b"\0") else "utf-16-le"]
        encodings = unmarked_utf16 if b"\0" in data[:2] else ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding) if encoding != "cp1252" else codecs.charmap_decode(data, "strict", _WINDOWS)[0]
        except UnicodeDecodeError:
            continue
        text = text.replace("\0", " ") if blank_nuls else text
        if "\0" not in text:
            if encoding == "cp1252" and findings:
                findings.warn("it is not UTF-8, so it was read as Windows-1252. Check its accented names.")
            return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")
    if encodings == ["utf-8-sig"] and b"\0" not in data:
        line = data.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError(
            Message("{0}, line {1}: a letter is not in UTF-8, as the rest of the file is. Type it again.", path, line)
        )
    raise InputError(Message("{0}: is not text in UTF-8, UTF-16 or Windows-1252.", path))
