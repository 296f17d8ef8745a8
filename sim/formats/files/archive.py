"""Opens zip files, and refuses those that would unpack to too much or to the wrong place."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from sim.formats.files.limits import LARGEST_BYTES, MOST_FILES
from sim.model.messages import Message
from sim.model.problems import InputError

_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)
_UTF8_NAME, _ENCRYPTED = 0x800, 0x1
_TIGHTEST_PACKING = 200
_HARMLESS_BYTES = 20_000_000


@contextmanager
def opened_zip(data: bytes, file: str, largest_bytes: int) -> Iterator[zipfile.ZipFile]:
    """The stated sizes can be trusted, since `zipfile` inflates no member past its own."""
    if data.count(b"PK\x01\x02") > MOST_FILES:
        raise InputError(Message("{0}: holds more than the limit of {1:,} files.", file, MOST_FILES))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            if size > largest_bytes:
                raise InputError(
                    Message("{0}: unpacks to more than the limit of {1} MB.", file, largest_bytes // 10**6)
                )
            if size > max(_HARMLESS_BYTES, _TIGHTEST_PACKING * len(data)):
                raise InputError(
                    Message("{0}: unpacks to more than the limit of {1} times its size.", file, _TIGHTEST_PACKING)
                )
            if any(member.flag_bits & _ENCRYPTED for member in members):
                raise InputError(Message("{0}: is protected by a password. Save it without one.", file))
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise InputError(
                    Message("{0}: uses an unusual compression. Zip it again with the ordinary one, deflate.", file)
                )
            yield archive
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(Message("{0}: is damaged, or is not what its extension says: {1}.", file, error)) from None


def unzipped(data: bytes, file: str) -> dict[str, bytes]:
    """A link becomes a file that holds its target's name, so it leads nowhere."""
    files: dict[str, bytes] = {}
    with opened_zip(data, file, LARGEST_BYTES) as archive:
        for member in archive.infolist():
            name = _name(member)
            if name.endswith(("/", "\\")) or is_litter(name := inner_name(name, file)):
                continue
            if name in files:
                raise InputError(Message("{0}: holds '{1}' twice.", file, name))
            with archive.open(member) as packed:
                files[name] = packed.read(member.file_size + 1)
    return files


def inner_name(name: str, file: str) -> str:
    """A relative path that stays inside its folder."""
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or re.match("[A-Za-z]:", name):
        raise InputError(Message("{0}: the name '{1}' leads outside the files that were given together.", file, name))
    if not path.parts or re.search(r"[\x00-\x1f\ud800-\udfff]", name) or len(path.parts) > 50:
        raise InputError(Message("{0}: {1} cannot be a file's name.", file, repr(name[:80])))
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
