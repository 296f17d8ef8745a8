"""Reads one distributor's rows from ANEEL's public logs of interruptions and of emergency call-outs.

A year of the whole country is 3 GB. DuckDB streams it, and only sums come back. The columns are those that public
programs read, in the layouts until 2025 and from 2026.
"""

import glob
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple

from sim.model.messages import Message, Term
from sim.model.problems import InputError, some_of, suggestion

Kind = Literal["interruptions", "call_outs"]
_COLUMNS = {
    "distributor": ("SigAgente",),
    "company": ("NomAgenteRegulado", "NomAgente"),
    "tax_number": ("NumCPFCNPJ", "NumCNPJDistribuidora"),
    "conjunto": ("IdeConjuntoUnidadeConsumidora", "CodConjUnidadeConsumidora", "IdeConjUndConsumidoras"),
    "feeder": ("DscAlimentadorSubestacao", "CodAlimentador"),
    "event": ("CodOcorrencia", "NumOrdemInterrupcao", "CodInterrupcao"),
    "row_id": ("CodInterrupcao",),
    "began": ("DatInicioInterrupcao",),
    "ended": ("DatFimInterrupcao",),
    "customers": ("NumUnidadeConsumidora", "QtdConsumidoresAfetados"),
    "served": ("NumConsumidorConjunto", "QtdConsumidoresAtivos"),
    "planning": ("DscTipoInterrupcao", "DscFatoGeradorTipo"),
    "whole_cause": ("DscFatoGeradorInterrupcao",),
    "cause": ("DscFatoGeradorCausa",),
    "detail": ("DscFatoGeradorDetalhe",),
    "reason": ("IdeMotivoInterrupcao", "IdeMotivoExpurgo", "DscMotivoExpurgo"),
    "preparation": ("MdaPreparo", "NumTempoPreparacao"),
    "travel": ("MdaDeslocamento", "NumTempoDeslocamento"),
    "work": ("MdaExecucao", "NumTempoExecucao"),
}
_NEEDED: dict[Kind, tuple[str, ...]] = {
    "interruptions": ("began", "ended", "customers", "planning"),
    "call_outs": ("preparation", "travel", "work"),
}
_MACROS = r"""
CREATE MACRO folded(text) AS trim(regexp_replace(lower(strip_accents(text)), '\s+', ' ', 'g'));
CREATE MACRO code(text) AS regexp_replace(regexp_replace(folded(text), '\.0$', ''), '^0+(.)', '\1');
CREATE MACRO tax(text) AS ltrim(regexp_replace(code(text), '\D', '', 'g'), '0');
CREATE MACRO amount(text) AS try_cast(
    CASE WHEN contains(text, ',') THEN replace(replace(text, '.', ''), ',', '.') ELSE text END AS DOUBLE);
CREATE MACRO whole(text) AS amount(regexp_replace(trim(text), '^(\d{1,3})\.(\d{3})$', '\1\2'));
CREATE MACRO moment(text) AS coalesce(
    try_strptime(replace(trim(text), '.', '/'), ['%d/%m/%Y %H:%M:%S', '%d/%m/%Y %H:%M']), try_cast(text AS TIMESTAMP));
CREATE MACRO cause_parts(text) AS regexp_split_to_array(folded(text), ' ?; ?| - ');
"""
_SNIFFED_BYTES = 65_536
_MOST_TITLE_LINES = 20
_LONGEST_MINUTES = 30 * 24 * 60


class Sum(NamedTuple):
    """Of the interruptions that are alike in all but the last three fields."""

    month: str
    feeder: str
    conjunto: str
    planned: bool
    reason: str
    """Why the regulator leaves them out, as the log has it."""
    cause: str
    sustained: bool
    rows: int
    customers: float
    customer_hours: float


class EventCount(NamedTuple):
    month: str
    feeder: str
    conjunto: str
    planned: bool
    reason: str
    size: int
    """The power of ten of the customers that each interrupted, or -1 for a single customer."""
    events: int


class LoggedInterruptions(NamedTuple):
    sums: list[Sum]
    events: list[EventCount]
    """Of the sustained ones."""
    served: dict[str, float]
    """The customers of each conjunto."""
    repeated: int
    unreadable: int


class CallOuts(NamedTuple):
    """Mean hours."""

    rows: int
    preparation_hours: float
    travel_hours: float
    work_hours: float
    unreadable: int


def kind_of(path: Path) -> Kind | None:
    """None for any other file."""
    try:
        with path.open("rb") as file:
            start = file.read(_SNIFFED_BYTES)
    except OSError:
        return None  # The reader of other logs says what is wrong with it.
    if start.startswith(b"PAR1"):
        with _database(path) as (database, _folder):
            heading = " ".join(database.read_parquet(glob.escape(str(path.resolve()))).columns).lower()
    else:
        heading = _heading(start)[1]
    if kind := _kind_named(heading):
        return kind
    if start.startswith(b"PAR1"):
        raise InputError(
            Message("{0}: a Parquet file must be one of ANEEL's logs, of interruptions or call-outs.", path)
        )
    return None


def _kind_named(heading: str) -> Kind | None:
    found = (
        kind for kind, needed in _NEEDED.items() for name in _COLUMNS[needed[0]] if name.lower() in heading.lower()
    )
    return next(found, None)


def _heading(start: bytes) -> tuple[int, str]:
    """With the number of lines above it, such as a title."""
    lines = re.split(r"\r\n?|\n", start.decode("utf-8-sig", "replace"))[: _MOST_TITLE_LINES + 1]
    return next(((number, line.strip()) for number, line in enumerate(lines) if _kind_named(line)), (0, ""))


def read_interruptions(
    paths: Sequence[Path], distributor: str | None, conjuntos: Collection[str], sustained_minutes: float
) -> LoggedInterruptions:
    """Without a `distributor`, it takes the rows of these `conjuntos`, or else those of the file's only distributor."""
    selected = """code(feeder) AS feeder, code(conjunto) AS conjunto, trim(event) AS event, row_id,
        moment(began) AS began, moment(ended) AS ended, whole(customers) AS customers, whole(served) AS served,
        starts_with(IF(planning = '', coalesce(cause_parts(whole_cause)[2], ''), folded(planning)), 'programad')
        AS planned, code(reason) AS reason, regexp_extract(began, '^ *\\d\\d?/(1[3-9]|[23]\\d)/\\d+') AS month_first,
        CASE WHEN whole_cause = '' THEN concat_ws(' - ', nullif(folded(cause), ''), nullif(folded(detail), ''))
        ELSE array_to_string(cause_parts(whole_cause)[3:], ' - ') END AS cause"""
    with _database(paths[0]) as (database, folder):
        _load(database, folder, paths, "interruptions", selected, distributor, conjuntos)
        if date := database.execute("SELECT max(month_first) FROM chosen").fetchone()[0]:
            raise InputError(
                Message("{0}: the date '{1}' has the month first. Write the dates as 2024-02-01.", paths[0], date)
            )
        database.execute(
            """CREATE TABLE sound AS SELECT *, epoch(ended - began) / 3600 AS hours FROM (SELECT DISTINCT * FROM chosen)
            WHERE ended >= began AND customers BETWEEN 0 AND 1e9"""
        )
        counts = "(SELECT count(*) FROM chosen), (SELECT count(*) FROM (SELECT DISTINCT * FROM chosen)), count(*)"
        rows, distinct, sound = database.execute(f"SELECT {counts} FROM sound").fetchone()
        lasting = {"shortest": max(sustained_minutes / 60 - 1e-9, 1e-9)}
        sums = database.execute(
            """SELECT strftime(began, '%Y-%m'), feeder, conjunto, planned, reason, cause, hours >= $shortest, count(*),
            sum(customers), sum(customers * hours) FROM sound GROUP BY ALL ORDER BY ALL""",
            lasting,
        ).fetchall()
        events = database.execute(
            """SELECT strftime(began, '%Y-%m'), feeder, conjunto, planned, reason,
            IF(customers < 2, -1, floor(log10(greatest(customers, 1))))::INT, count(*)
            FROM (SELECT began, feeder, min(conjunto) AS conjunto, planned, reason, sum(customers) AS customers
            FROM sound WHERE hours >= $shortest GROUP BY feeder, planned, reason, event, began) GROUP BY ALL""",
            lasting,
        ).fetchall()
        served = database.execute("SELECT conjunto, median(served) FROM sound WHERE served > 0 GROUP BY ALL").fetchall()
    if not sound:
        raise InputError(Message("{0}: none of its {1:,} rows has readable times and customers.", paths[0], rows))
    return LoggedInterruptions(
        [Sum(*row) for row in sums],
        [EventCount(*row) for row in events],
        dict(served),
        rows - distinct,
        distinct - sound,
    )


def read_call_outs(paths: Sequence[Path], distributor: str | None, conjuntos: Collection[str]) -> CallOuts:
    stages = _NEEDED["call_outs"]
    with _database(paths[0]) as (database, folder):
        selected = ", ".join(f"amount({stage}) AS {stage}" for stage in stages)
        _load(database, folder, paths, "call_outs", selected, distributor, conjuntos)
        sound = " AND ".join(f"{stage} BETWEEN 0 AND {_LONGEST_MINUTES}" for stage in stages)
        means = ", ".join(f"avg({stage}) / 60" for stage in stages)
        others = "(SELECT count(*) FROM chosen) - count(*)"
        found = CallOuts(*database.execute(f"SELECT count(*), {means}, {others} FROM chosen WHERE {sound}").fetchone())
    if not found.rows:
        raise InputError(Message("{0}: none of its {1:,} rows has readable times.", paths[0], found.unreadable))
    return found


def as_code(name: str) -> str:
    """A feeder or a conjunto as `Sum` has it: folded, and without the zeros that spreadsheets add or drop."""
    import unicodedata

    letters = (letter for letter in unicodedata.normalize("NFD", name.lower()) if not unicodedata.combining(letter))
    text = " ".join("".join(letters).split()).removesuffix(".0")
    return text.lstrip("0") or text[:1]


@contextmanager
def _database(path: Path) -> Iterator[tuple[Any, Path]]:
    import duckdb

    with TemporaryDirectory(prefix="gridclock-") as folder:
        settings = {
            "memory_limit": "500MB",
            "threads": "2",
            "temp_directory": folder,
            "preserve_insertion_order": "false",
        }
        offline = dict.fromkeys(("autoinstall_known_extensions", "autoload_known_extensions"), "false")
        try:
            with duckdb.connect(config={**settings, **offline}) as database:
                database.execute("SET enable_progress_bar = false;" + _MACROS)
                yield database, Path(folder)
        except (duckdb.Error, OSError) as error:
            cause = " ".join(str(error).partition("Possible ")[0].split())[:300].replace(folder, "")
            raise InputError(Message("{0}: cannot be read: {1}", path, Term("verbatim", cause))) from None


def _load(
    database: Any,
    folder: Path,
    paths: Sequence[Path],
    kind: Kind,
    selected: str,
    distributor: str | None,
    conjuntos: Collection[str],
) -> None:
    """Fills the table `chosen`."""
    import duckdb

    for number, path in enumerate(paths):
        start = "INSERT INTO chosen" if number else "CREATE TABLE chosen AS"
        for last_try in _openings(database, folder, path, kind):
            try:
                _choose(database, path, f"{start} SELECT {selected} FROM log", distributor, conjuntos)
                break
            except duckdb.Error:
                if last_try:
                    raise


def _openings(database: Any, folder: Path, path: Path, kind: Kind) -> Iterator[bool]:
    """Makes the view `log`, in each encoding in turn, and last from a tidied copy.

    A wrong encoding may show only in the last of millions of rows.
    """
    with path.open("rb") as file:
        start = file.read(_SNIFFED_BYTES)
    if start.startswith(b"PAR1"):
        _name_columns(database, path, database.read_parquet(glob.escape(str(path.resolve()))), kind)
        yield True
        return
    titles, heading = _heading(start)
    separator = max(";,\t", key=heading.count)
    names = [name.strip().strip('"') or f"column {place}" for place, name in enumerate(heading.split(separator))]
    for encoding in (None,) if titles else ("utf-8", "latin-1", None):
        if not encoding:
            _copy_tidied(path, folder / "log", titles)
        pattern = glob.escape(str(path.resolve() if encoding else folder / "log"))
        columns = ", ".join(f"{_quoted(name)}: 'VARCHAR'" for name in dict.fromkeys(names))
        # The Python method takes only UTF-8, and a query with parameters would be read at once, and whole.
        rows = database.sql(
            f"""SELECT * FROM read_csv({_quoted(pattern)}, columns = {{{columns}}}, sep = {_quoted(separator)},
            encoding = '{encoding or "utf-8"}', quote = '"', escape = '"',
            header = true, auto_detect = false)"""
        )
        _name_columns(database, path, rows, kind)
        yield not encoding


def _copy_tidied(path: Path, copy: Path, titles: int) -> None:
    """Without what DuckDB cannot read: Windows-1252, mixed line ends, lines of spaces, and titles."""
    with path.open(encoding="latin-1") as old, copy.open("w", encoding="utf-8") as new:
        for line in filter(str.strip, islice(old, titles, None)):
            try:
                new.write(line.encode("latin-1").decode())
            except UnicodeDecodeError:
                new.write(line.encode("latin-1").decode("cp1252", "replace"))


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''").replace("\0", "") + "'"


def _name_columns(database: Any, path: Path, rows: Any, kind: Kind) -> None:
    present = {name.lower() for name in rows.columns}
    found = {ours: next((name for name in names if name.lower() in present), None) for ours, names in _COLUMNS.items()}
    if missing := [_COLUMNS[name][0] for name in _NEEDED[kind] if not found[name]]:
        raise InputError(Message("{0}: there is no column {1}.", path, some_of(missing)))
    cells = {ours: f"coalesce(CAST({name} AS VARCHAR), '')" if name else "''" for ours, name in found.items()}
    rows.project(", ".join(f"{cell} AS {ours}" for ours, cell in cells.items())).create_view("log")


def _choose(database: Any, path: Path, statement: str, distributor: str | None, conjuntos: Collection[str]) -> None:
    names = "distributor, company, tax_number"
    listed = f"""SELECT {names}, conjunto, folded(distributor), folded(company), tax(tax_number), code(conjunto)
        FROM (SELECT DISTINCT {names}, conjunto FROM log)"""
    parts = database.execute(listed).fetchall()
    parts = [part for part in parts if (part[0] or part[1]).strip()] or parts  # Empty rows and totals are nobody's.
    known = sorted({(part[0] or part[1]).strip() for part in parts})
    if distributor:
        as_name, as_number = database.execute("SELECT folded($name), tax($name)", {"name": distributor}).fetchone()
        chosen = [part for part in parts if as_name in part[4:6] or (len(as_number) > 6 and as_number == part[6])]
        if not chosen:
            hint = suggestion(distributor, known)
            raise InputError(
                Message("{0}: has no distributor '{1}'.{2} It has {3}.", path, distributor, hint, some_of(known, 12))
            )
    else:
        ours = set(map(as_code, conjuntos))
        chosen = [part for part in parts if part[7] in ours] or parts * (len(known) == 1)
        if not parts:
            raise InputError(Message("{0}: has no rows below its header.", path))
        if not chosen:
            words = Message(
                "{0}: holds several distributors, so choose one with {1}: {2}.",
                path,
                Term("option", "distributor"),
                some_of(known, 120),
            )
            raise InputError(words)
    columns = ("distributor", "company", "tax_number", "conjunto")
    wanted = " AND ".join(f"{name} IN (SELECT unnest(${name}))" for name in columns)
    database.execute(
        f"{statement} WHERE {wanted}",
        {name: sorted({part[place] for part in chosen}) for place, name in enumerate(columns)},
    )
