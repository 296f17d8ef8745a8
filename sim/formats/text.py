"""Reads a text file however an editor or a spreadsheet saved it."""

import codecs
from pathlib import Path

from sim.model.problems import Findings, InputError

LARGEST_BYTES = 100_000_000
DEEPEST = 20
"""Levels of nesting in YAML and JSON."""
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from None
    if len(data) > LARGEST_BYTES:
        raise InputError(f"{path}: is larger than the limit of {LARGEST_BYTES // 10**6} MB.")
    return data


def read_text(path: Path, findings: Findings | None = None) -> str:
    """UTF-8, UTF-16 or Windows-1252, with any line ending."""
    data = read_bytes(path)
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings:
        unmarked_utf16 = ["utf-16-be" if data.startswith(b"\0") else "utf-16-le"]
        encodings = unmarked_utf16 if b"\0" in data[:2] else ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding == "cp1252" and findings:
                findings.warn("it is not UTF-8, so it was read as Windows-1252. Check its accented names.")
            return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").rstrip("\x1a")
    raise InputError(f"{path}: is not text in UTF-8, UTF-16 or Windows-1252.")
