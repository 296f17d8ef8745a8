"""Reads a utility's log of outages from a CSV file or a workbook."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from sim.formats.sheets.cells import Exact, fold
from sim.formats.sheets.dates import in_zone, read_times, repeated, spell, time_of_day
from sim.formats.sheets.decimals import UnreadableCell
from sim.formats.sheets.table import Table, read_table, truth
from sim.model.messages import Message, Term
from sim.model.problems import Findings, InputError, refusal, some_of


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


def _with_prefixes(prefixes: str, words: str) -> tuple[str, ...]:
    starts = _names(prefixes)
    return tuple(
        f"{start}{link}{word}" for start in starts for link in ("", "de", "do", "da") for word in _names(words)
    )


_BEGIN, _FINISH = "inicio, inicial, inicio da interrupcao", "fim, final, termino, fim da interrupcao"
_COLUMNS = {
    "component": _names(
        "component id, element, equipment, asset, asset id, device, branch, componente, equipamento, elemento, ativo,"
        "trecho, ramo, dispositivo, equipment id, element id, device id, branch id, codigo do equipamento,"
        "id do equipamento, codigo do componente, codigo do trecho"
    ),
    "type": _names("component type, equipment type, asset type, tipo, tipo de componente, tipo de equipamento"),
    "event": _names("event id, incident, outage id, ticket, evento, ocorrencia, numero da ocorrencia"),
    "start": (
        *_names(f"started, begin, start date, start datetime, outage start, failed at, from, {_BEGIN}"),
        *_with_prefixes("data, data hora, data e hora, dt", _BEGIN),
    ),
    "date": _names("data, outage date, data da ocorrencia, data da interrupcao"),
    "start_time": ("time", "hora", *_with_prefixes("hora, horario", _BEGIN)),
    "end": (
        *_names(f"ended, finish, end date, end datetime, outage end, repaired, repaired at, to, {_FINISH}"),
        *_with_prefixes("data, data hora, data e hora, dt", _FINISH),
    ),
    "end_time": _with_prefixes("hora, horario", _FINISH),
    "duration_hours": _names("duration h, hours, duracao h, duracao horas, duracao em horas, horas"),
    "duration_minutes": _names("duration min, minutes, duracao min, duracao minutos, duracao em minutos, minutos"),
    "arrival": _names("arrived, crew arrival, repair start, chegada, chegada da equipe, inicio do reparo"),
    "restored": _names("restored at, restoration, restabelecimento, religamento"),
    "customers": _names(
        "customers affected, customers interrupted, affected customers, ci, clientes, consumidores, ucs,"
        "clientes afetados, clientes atingidos, clientes interrompidos, consumidores afetados, consumidores atingidos,"
        "consumidores interrompidos, unidades consumidoras, numero de clientes, numero de consumidores,"
        "customers out, number of customers, qtd clientes, qtd consumidores, qtd ucs, no de clientes, no ucs"
    ),
    "customer_hours": _names("chi, cliente hora, clientes horas, consumidor hora"),
    "customer_minutes": _names("cmi, cliente minuto, clientes minutos"),
    "weather": _names("adverse, adverse weather, storm, clima, tempo, tempo adverso, condicao climatica, tempestade"),
    "planned": _names("scheduled, outage type, programada, programado, tipo de interrupcao, natureza"),
    "temporary": _names("momentary, temporaria, transitoria, momentanea"),
}
_ADVERSE = dict.fromkeys(
    map(
        fold,
        _names(
            "adverse, storm, stormy, thunderstorm, bad, severe, rain, heavy rain, wind, windy, lightning, snow, ice,"
            "hail, adverso, adversa, tempo adverso, tempestade, temporal, ruim, severo, chuva, chuva forte, chuvoso,"
            "vento, vento forte, vendaval, ventania, raio, raios, descarga atmosferica, granizo"
        ),
    ),
    True,
) | dict.fromkeys(
    map(
        fold,
        _names(
            "normal, fair, clear, good, fine, calm, dry, sunny, cloudy, tempo normal, bom, tempo bom, limpo, seco, sol,"
            "ensolarado, nublado, no rain, no storm, overcast, sem chuva, ceu claro, ceu limpo, tempo seco, encoberto"
        ),
    ),
    False,
)
_PLANNED = dict.fromkeys(
    map(fold, _names("planned, scheduled, maintenance, programada, programado, manutencao, planejada")), True
) | dict.fromkeys(
    map(
        fold,
        _names(
            "unplanned, unscheduled, forced, fault, failure, emergency, nao programada, nao programado, acidental,"
            "emergencial, falha, forcada, intempestiva"
        ),
    ),
    False,
)
_LONGEST_HOURS = 1e6
_LIKELY_A_SLIP = timedelta(days=180)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,]000")


@dataclass(frozen=True, slots=True)
class LogEntry:
    """One row of a log."""

    row: int
    """Its place in the table."""
    component: str
    type: str
    event: str
    start: datetime
    end: datetime | None
    arrival: datetime | None
    restored: datetime | None
    customers: float | None
    customer_hours: float | None
    adverse: bool | None
    planned: bool
    temporary: bool


@dataclass(frozen=True)
class OutageLog:
    entries: list[LogEntry]
    table: Table
    """For messages that name a row."""

    def lines(self, entries: Collection[LogEntry]) -> str:
        numbers = sorted(self.table.rows[entry.row][0] for entry in entries)
        return ", ".join(map(str, numbers[:5])) + (", ..." if len(numbers) > 5 else "")


def read_log(
    path: Path,
    findings: Findings,
    *,
    day_first: bool | None = None,
    time_zone: str | None = None,
    storms: Collection[str] = (),
) -> OutageLog:
    """`storms` are further words for adverse weather."""
    table = read_table(path, _COLUMNS, findings)
    _settle_columns(table)
    _drop_asides(table)
    findings.raise_errors()
    starts, ends, arrivals, restorations = read_times(
        table,
        ("start", "end", "arrival", "restored"),
        times={"start": "start_time", "end": "end_time"},
        day_first=day_first,
        zone=time_zone,
        advice=Message(
            "Say which comes first{0}, or write the dates as 2024-02-01.",
            Term("outside_pages", Message(" ({0} or {1})", Term("option", "day_first"), Term("option", "month_first"))),
        ),
    )
    if time_zone:
        moments = {"start": starts, "arrival": arrivals, "restored": restorations, "end": ends}
        _settle_repeated_hour(table, moments, time_zone)
    if table.positions.get("end") == table.positions["start"]:
        ends = _past_midnight(table, starts, ends, time_zone)
    hours = _amounts(table, "duration_hours", "duration_minutes")
    customers = _customers(table)
    customer_hours = _amounts(table, "customer_hours", "customer_minutes")
    weather = _flags(table, "weather", _ADVERSE | dict.fromkeys(map(fold, storms), True), "adverse", "normal")
    if False not in weather:  # Only the storms are marked.
        weather = [bool(flag) if True in weather else None for flag in weather]
    planned = _flags(table, "planned", _PLANNED, "planned", "unplanned")
    temporary = _flags(table, "temporary", {}, "yes", "no")
    names = zip(table.texts("component"), table.texts("type"), table.texts("event"), table.cells("start"), strict=True)
    entries = []
    for row, (component, kind, event, start_cell) in enumerate(names):
        start, end = starts[row], ends[row]
        if not start_cell:
            table.error("the start is missing.", row, "start")
        if not component and not kind:
            table.error("the row names neither a component nor a type.", row, "component")
        if start is None:
            continue
        if end is None and (length := hours[row]) is not None and 0 <= length <= _LONGEST_HOURS:
            end = start + timedelta(hours=length)
        entry = LogEntry(
            row, component, kind, event, start, end, arrivals[row], restorations[row], customers[row],
            customer_hours[row], weather[row], bool(planned[row]), bool(temporary[row]),
        )  # fmt: skip
        _check(entry, hours[row], table)
        entries.append(entry)
    findings.raise_errors()
    if not entries:
        raise InputError(Message("{0}: has no outages below its header.", path))
    timeless = all(not (m.hour or m.minute or m.second) for e in entries for m in (e.start, e.end or e.start))
    if timeless and any(e.start == e.end for e in entries) and not any(hours):
        raise InputError(
            Message("{0}: its dates have no time of day. Add the times, or a column duration_hours.", path)
        )
    if table.others:
        findings.warn(Message("these columns were not read: {0}.", some_of(list(table.others.values()), 12)))
    return OutageLog(entries, table)


def _settle_columns(table: Table) -> None:
    """A heading such as `Start time` or `Tipo` has two meanings, and the other columns or its cells tell which."""
    at = table.positions
    for position, heading in list(table.others.items()):
        if fold(heading) in ("duration", "duracao") and "duration_hours" not in at:
            cells = [cell for _, row in table.rows for cell in row[position : position + 1] if cell]
            if cells and all(":" in cell for cell in cells):  # 2:30 shows its unit, and 150 does not.
                at["duration_hours"] = position
                del table.others[position]
    if "date" in at:
        if "start" in at and "start_time" not in at and _holds_times(table, "start"):
            at["start_time"] = at.pop("start")
        if "start" in at:
            table.others[at["date"]] = table.header[at["date"]]
        at.setdefault("start", at.pop("date"))
    if "start_time" in at and "start" in at:
        if "end" in at and "end_time" not in at and _holds_times(table, "end"):
            at["end_time"] = at.pop("end")
        if _holds_times(table, "end_time") and not at.keys() & {"end", "duration_hours", "duration_minutes"}:
            at["end"] = at["start"]
    if "start_time" in at and "start" not in at:
        at["start"] = at.pop("start_time")
    if "end_time" in at and "end" not in at and all(len(cell) > 11 for cell in table.cells("end_time") if cell):
        at["end"] = at.pop("end_time")
    if "restored" in at and not at.keys() & {"end", "duration_hours", "duration_minutes"}:
        at["end"] = at.pop("restored")
    kinds = {fold(cell) for cell in table.cells("type") if cell}
    if "component" in at and "planned" not in at and kinds and kinds <= _PLANNED.keys():
        at["planned"] = at.pop("type")
    found = some_of([heading for heading in table.header if heading], 12)
    needs = (("component", "type"), ("start",), ("end", "duration_hours", "duration_minutes"))
    if missing := [" or ".join(f"'{name}'" for name in any_of) for any_of in needs if not at.keys() & set(any_of)]:
        problems = (Message("there is no column {0}; it has {1}.", names, found) for names in missing)
        raise refusal([table.sheet.problem(problem, table.header_line) for problem in problems])
    if "end" not in at:
        at.pop("end_time", None)


def _holds_times(table: Table, column: str) -> bool:
    """Times of day, without dates."""
    cells = [cell for cell in table.cells(column) if any(map(str.isdigit, cell))]
    try:
        return bool([time_of_day(cell) for cell in cells])
    except UnreadableCell:
        return False


def _settle_repeated_hour(table: Table, moments: dict[str, list[datetime | None]], zone: str) -> None:
    """A time that the clocks show twice is the first, unless that would put it before what it must follow."""
    follows = {"start": (), "arrival": ("start",), "restored": ("start",), "end": ("start", "arrival")}
    for row in range(len(table)):
        doubtful, settled = "", False
        for column, values in moments.items():
            if not (moment := values[row]) or not (second := repeated(moment, zone)):
                continue
            if any(spelled and spelled.tzinfo for spelled in spell(table.cell(row, column))):
                continue
            before = max(filter(None, (moments[other][row] for other in follows[column])), default=moment)
            if moment < before <= second:
                values[row], settled = second, True
            else:
                doubtful = doubtful or column
        if doubtful and not settled:
            message = "the clocks showed this time twice, and the first was taken. Add its offset from UTC if not."
            table.warn(message, row, doubtful)


def _past_midnight(
    table: Table, starts: list[datetime | None], ends: list[datetime | None], zone: str | None
) -> list[datetime | None]:
    """Where start and end share one date, an end before the start is on the next day."""
    table.findings.warn("the ends have no date, so every outage is taken to last less than a day.")
    moved: list[datetime | None] = []
    for start, end in zip(starts, ends, strict=True):
        if start and end and end < start:
            later = end + timedelta(days=1)
            moved.append(in_zone(later.replace(tzinfo=None), zone) if zone else later)
        else:
            moved.append(end)
    return moved


def _drop_asides(table: Table) -> None:
    """A row of totals or of units is no outage."""
    kept = []
    columns = zip(table.cells("start"), table.cells("component"), table.cells("type"), strict=True)
    for row, (start, component, kind) in enumerate(columns):
        words = fold(" ".join(table.rows[row][1]))
        units = not fold(component + kind) and not any(map(str.isdigit, words))
        if not any(map(str.isdigit, start)) and (units or words.startswith(("total", "soma"))):
            table.warn("this row holds totals or units, and was left out.", row)
        else:
            kept.append(table.rows[row])
    table.rows = kept


def _customers(table: Table) -> list[float | None]:
    """Beside a plain count, `1.000` is a thousand and not a count with three decimals."""
    if any(cell.isdigit() for cell in table.cells("customers")):
        at = table.positions["customers"]
        for _, cells in table.rows:
            if at < len(cells) and not isinstance(cells[at], Exact) and _THOUSANDS.fullmatch(cells[at]):
                cells[at] = f"{cells[at][:-4]}000"
    return table.numbers("customers", whole=True)


def _amounts(table: Table, in_hours: str, in_minutes: str) -> list[float | None]:
    if in_hours in table:
        return table.numbers(in_hours, hours=True)
    return [None if minutes is None else minutes / 60 for minutes in table.numbers(in_minutes)]


def _flags(table: Table, column: str, words: dict[str, bool], true: str, false: str) -> list[bool | None]:
    def flag(cell: str) -> bool:
        try:
            return words[fold(cell)] if fold(cell) in words else truth(cell)
        except UnreadableCell:
            raise UnreadableCell(
                Message("{0} is '{1}', but must be '{2}' or '{3}'.", column, cell[:40], true, false)
            ) from None

    return table.read(column, flag)


def _check(entry: LogEntry, hours: float | None, table: Table) -> None:
    for column in ("end", "arrival", "restored"):
        if (moment := getattr(entry, column)) and moment < entry.start:
            table.error(Message("{0} is {1}, before the start.", column, f"{moment:%Y-%m-%d %H:%M}"), entry.row, column)
    if entry.arrival and entry.end and entry.start <= entry.end < entry.arrival:
        table.error("the crew arrives after the end.", entry.row, "arrival")
    if entry.end and entry.end - entry.start > _LIKELY_A_SLIP:
        table.warn(Message("this outage lasts {0} days. Check its dates.", (entry.end - entry.start).days), entry.row)
    if hours is not None and not 0 <= hours <= _LONGEST_HOURS:
        column = "duration_hours" if "duration_hours" in table else "duration_minutes"
        table.error(Message("the duration must be from 0 to {0:,.0f} hours.", _LONGEST_HOURS), entry.row, column)
    if entry.customers is not None and not (0 <= entry.customers <= 1e9 and entry.customers.is_integer()):
        table.error("customers must be a whole number from 0 to a billion.", entry.row, "customers")
    if entry.customer_hours is not None and not 0 <= entry.customer_hours <= 1e15:
        column = "customer_hours" if "customer_hours" in table else "customer_minutes"
        table.error("the customers' time without supply is negative or too large.", entry.row, column)
