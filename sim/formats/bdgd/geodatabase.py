"""Reads the layers of an Esri file geodatabase, zipped or not, through GDAL."""

import os
import shutil
import struct
import warnings
import zipfile
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from sim.formats.files.archive import is_litter
from sim.formats.files.limits import LARGEST_GEODATABASE_BYTES, MOST_FILES, too_large
from sim.formats.files.text import check_within, note_file
from sim.model.arrays import Floats
from sim.model.messages import Message
from sim.model.problems import InputError, some_of
from sim.model.surroundings.geography import Point

_TABLE = ".gdbtable"
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, ValueError, RuntimeError)
_LARGEST_CHECKED_BYTES = 500_000_000
"""A zip that unpacks to more is not read through for its checksums, nor copied."""
_OLDER_NAMES = {
    "UNTRMT": "UNTRD",
    "UCBT_TAB": "UCBT",
    "UCMT_TAB": "UCMT",
    "UCAT_TAB": "UCAT",
    "UGBT_TAB": "UGBT",
    "UGMT_TAB": "UGMT",
    "NOME": "NOM",
    "PAC_INI": "PAC",
    "UNI_TR_MT": "UNI_TR_D",
}
"""What model M10 calls a layer or a column."""


def is_geodatabase(path: Path) -> bool:
    """A zip that also holds a scenario of our own is not one: that scenario may build on it."""
    with suppress(*_DAMAGE):
        if os.path.isdir(path):
            return path.suffix.lower() == ".gdb" or any(name.endswith(_TABLE) for name in os.listdir(path))
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                suffixes = {PurePosixPath(name).suffix.lower() for name in archive.namelist()}
            return _TABLE in suffixes and not suffixes & {".yaml", ".yml"}
    return path.name.lower().endswith(".gdb.zip")


class Layer:
    """Rows by column. A column that the file lacks is blank."""

    def __init__(self, columns: Mapping[str, Any], size: int, shapes: Any = None) -> None:
        self._columns, self.size, self._shapes = columns, size, shapes

    def has(self, name: str) -> bool:
        return name in self._columns

    def texts(self, name: str) -> list[str]:
        return list(map(_text, self._columns[name].tolist())) if self.has(name) else [""] * self.size

    def numbers(self, name: str) -> Floats:
        """Whatever is no number counts as zero."""
        values = self._columns.get(name, np.zeros(self.size))
        if values.dtype.kind not in "fiub":
            values = np.array([_number(text) for text in self.texts(name)])
        return np.asarray(np.nan_to_num(values.astype(np.float64), posinf=0, neginf=0))

    def rows(self, *names: str) -> Iterator[tuple[str, ...]]:
        return zip(*map(self.texts, names), strict=True)

    def points(self) -> list[list[Point]]:
        """Each row's longitudes and latitudes. Empty where it has none."""
        found = [
            _points(shape)[0] if shape else []
            for shape in ([None] * self.size if self._shapes is None else self._shapes)
        ]
        return [row if all(abs(x) <= 180 and abs(y) <= 90 and (x or y) for x, y in row) else [] for row in found]


class Geodatabase:
    def __init__(self, address: str, file: str) -> None:
        import pyogrio  # GDAL is slow to load.

        self._address, self.file = address, file
        with self._reading("GDB_SystemCatalog"):
            self._layers = {str(name).upper(): str(name) for name, _ in pyogrio.list_layers(address)}
            # GDAL lists no layer whose file is missing. The catalogue still names it, so that reading it fails.
            (names,) = pyogrio.raw.read(address, layer="GDB_SystemCatalog", columns=["Name"])[3]
            self._layers |= {str(name).upper(): str(name) for name in names}

    def name_of(self, layer: str) -> str | None:
        return self._layers.get(layer.upper()) or self._layers.get(_OLDER_NAMES.get(layer.upper(), ""))

    def read(
        self,
        layer: str,
        needed: Sequence[str],
        optional: Sequence[str] = (),
        *,
        feeders: Collection[str] | None = None,
        shapes: bool = False,
        box: tuple[float, float, float, float] | None = None,
        most: int | None = None,
    ) -> Layer:
        """Only these columns and feeders are loaded. A layer that the file lacks has no rows."""
        import pyogrio

        if (name := self.name_of(layer)) is None:
            return Layer({}, 0)
        with self._reading(name):
            about = pyogrio.read_info(self._address, layer=name)
            if about["driver"] != "OpenFileGDB" or not len(about["fields"]):
                raise EOFError
            if not about["features"]:
                return Layer({}, 0)
            present = {str(field).upper(): str(field) for field in about["fields"]}
            wanted = (*needed, *optional, *(("CTMT",) if feeders is not None else ()))
            fields = {
                key: field for key in wanted if (field := present.get(key) or present.get(_OLDER_NAMES.get(key, "")))
            }
            if missing := [key for key in wanted if key not in fields and key not in optional]:
                raise InputError(
                    Message(
                        "{0}: is incomplete: its layer {1} lacks the columns {2}.", self.file, name, some_of(missing)
                    )
                )
            where = None
            if feeders is not None:
                is_text = about["dtypes"][list(about["fields"]).index(fields["CTMT"])] == "object"
                values = ("'" + one.replace("'", "''") + "'" if is_text else str(_number(one)) for one in feeders)
                where = f"{fields['CTMT']} IN ({', '.join(values)})"
            meta, numbers, geometry, data = pyogrio.raw.read(
                self._address,
                layer=name,
                columns=list(dict.fromkeys(fields.values())),
                read_geometry=shapes,
                force_2d=True,
                where=where,
                bbox=box,
                max_features=None if most is None else most + 1,
                return_fids=True,
            )
            if most is not None and len(numbers) > most:
                raise InputError(
                    Message(
                        "{0}: is too large to study at once: {1} has more than {2:,} rows. Choose a feeder, a"
                        " substation or a group, and convert that part.",
                        self.file,
                        name,
                        most,
                    )
                )
            if where is None and box is None and len(numbers) != about["features"]:
                raise EOFError
        by_field = dict(zip(meta["fields"], data, strict=True))
        return Layer({key: by_field[field] for key, field in fields.items()}, len(numbers), geometry)

    @contextmanager
    def _reading(self, layer: str) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # GDAL remarks on the rings of polygons, and on measured shapes.
                yield
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(
                Message("{0}: is damaged: its table {1} cannot be read. Download it again.", self.file, layer)
            ) from None


@contextmanager
def opened(path: Path) -> Iterator[Geodatabase]:
    """GDAL reads a zip in place, but only from a folder named .gdb. Any other is copied to one."""
    note_file(path)
    with TemporaryDirectory(prefix="gridclock-") as temporary:
        spare = Path(temporary, "copy.gdb")
        try:
            address = _folder_address(path, spare) if os.path.isdir(path) else _zip_address(path, spare)
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(
                Message("{0}: is damaged, or was not downloaded whole. Download it again.", path)
            ) from None
        yield Geodatabase(address, str(path))


def _folder_address(path: Path, spare: Path) -> str:
    files = [file for file in path.iterdir() if file.is_file()]
    for file in files:
        check_within(file)
    if path.suffix == ".gdb" and "!" not in os.path.abspath(path):  # pyogrio takes that sign for a path into a zip.
        return os.path.abspath(path)
    if sum(file.stat().st_size for file in files) > _LARGEST_CHECKED_BYTES:
        raise InputError(Message("{0}: the geodatabase must be in a folder whose name ends in .gdb.", path))
    spare.mkdir()
    for file in files:
        shutil.copyfile(file, spare / file.name)
    return str(spare)


def _zip_address(path: Path, spare: Path) -> str:
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not member.is_dir() and not is_litter(member.filename)]
        size = sum(member.file_size for member in members)
        if len(members) > MOST_FILES:
            raise InputError(Message("{0}: holds more than the limit of {1:,} files.", path, MOST_FILES))
        if size > LARGEST_GEODATABASE_BYTES:
            raise too_large(path, LARGEST_GEODATABASE_BYTES)
        if size > max(20_000_000, 200 * path.stat().st_size):
            raise InputError(Message("{0}: unpacks to more than the limit of {1} times its size.", path, 200))
        if any(member.flag_bits & 1 for member in members):
            raise InputError(Message("{0}: is protected by a password. Save it without one.", path))
        names = {member: PurePosixPath(member.filename.replace("\\", "/")) for member in members}
        folders = sorted({str(name.parent) for name in names.values() if name.suffix == _TABLE})
        if not folders:
            raise InputError(Message("{0}: holds no geodatabase.", path))
        if len(folders) > 1:
            raise InputError(
                Message("{0}: holds several scenarios, in {1}. Give one of them alone.", path, some_of(folders))
            )
        small, folder = size <= _LARGEST_CHECKED_BYTES, folders[0]
        if small and archive.testzip():
            raise zipfile.BadZipFile
        plain = (
            folder.isascii() and ".." not in folder and not {"{", "}", "!"} & set(f"{os.path.abspath(path)}{folder}")
        )
        if folder.endswith(".gdb") and plain:
            return f"/vsizip/{{{os.path.abspath(path)}}}/{folder}"
        if not small:
            raise InputError(Message("{0}: the geodatabase must be in a folder whose name ends in .gdb.", path))
        spare.mkdir()
        for member, name in names.items():
            if str(name.parent) == folder:
                with archive.open(member) as packed, (spare / name.name).open("wb") as file:
                    shutil.copyfileobj(packed, file)
    return str(spare)


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else str(value).strip()


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return 0.0


def _points(shape: bytes, at: int = 0) -> tuple[list[Point], int]:
    """The points of a flat shape in well-known binary, and where it ends."""
    order = "<" if shape[at] else ">"
    (kind,) = struct.unpack_from(f"{order}I", shape, at + 1)
    if kind == 1:
        return [struct.unpack_from(f"{order}2d", shape, at + 5)], at + 21
    (count,) = struct.unpack_from(f"{order}I", shape, at + 5)
    at += 9
    points: list[Point] = []
    for _ in range(count if 3 <= kind <= 7 else kind == 2):
        if kind > 3:
            more, at = _points(shape, at)
        else:
            size = count
            if kind == 3:
                (size,), at = struct.unpack_from(f"{order}I", shape, at), at + 4
            flat = struct.unpack_from(f"{order}{2 * size}d", shape, at)
            more, at = list(zip(flat[::2], flat[1::2], strict=True)), at + 16 * size
        points += more
    return points, at
