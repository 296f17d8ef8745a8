"""Opens zip files, and refuses those that would unpack to too much or to the wrong place."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from sim.formats.limits import LARGEST_BYTES, MOST_FILES
from sim.model.problems import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1
_TIGHTEST_PACKING = 200
_HARMLESS_BYTES = 20_000_000


@contextmanager
def opened_zip(data: bytes, file: str, largest_bytes: int) -> Iterator[zipfile.ZipFile]:
    """The stated sizes can be trusted, since `zipfile` inflates no member past its own."""
    if data.count(b"PK\x01\x02") > MOST_FILES:
        raise InputError(f"{file}: holds more than the limit of {MOST_FILES:,} files.")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size > largest_bytes:
                raise InputError(f"{file}: unpacks to more than the limit of {largest_bytes // 10**6} MB.")
            if size > max(_HARMLESS_BYTES, _TIGHTEST_PACKING * len(data)):
                raise InputError(f"{file}: unpacks to more than the limit of {_TIGHTEST_PACKING} times its size.")
            if any(member.flag_bits & _ENCRYPTED for member in members):
                raise InputError(f"{file}: is protected by a password. Save it without one.")
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise InputError(f"{file}: uses an unusual compression. Zip it again with the ordinary one, deflate.")
            yield archive
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{file}: is damaged, or is not what its extension says: {error}.") from None


def unzipped(data: bytes, file: str) -> dict[str, bytes]:
    """A link becomes a file that holds its target's name, so it leads nowhere."""
    files: dict[str, bytes] = {}
    with opened_zip(data, file, LARGEST_BYTES) as archive:
        for member in archive.infolist():
            name = _name(member)
            if name.endswith(("/", "\\")) or is_litter(name := inner_name(name, file)):
                continue
            if name in files:
                raise InputError(f"{file}: holds '{name}' twice.")
            with archive.open(member) as packed:
                files[name] = packed.read(member.file_size + 1)
    return files


def inner_name(name: str, file: str) -> str:
    """A relative path that stays inside its folder."""
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or re.match("[A-Za-z]:", name):
        raise InputError(f"{file}: the name '{name}' leads outside the files that were given together.")
    if not path.parts or re.search(r"[\x00-\x1f\ud800-\udfff]", name) or len(path.parts) > 50:
        raise InputError(f"{file}: {name[:80]!r} cannot be a file's name.")
    return str(path)


def is_litter(name: str) -> bool:
    """What operating systems and spreadsheets leave beside people's files."""
    return any(part.startswith((".", "~$", "__MACOSX")) for part in name.split("/"))


def _name(member: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 without saying so, and Windows in western Europe and Brazil writes code page 850."""
    if member.flag_bits & _UTF8_NAME:
        return member.filename
    raw = member.filename.encode("cp437")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp850")
