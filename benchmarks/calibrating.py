"""Calibration: a real utility, and a regulator's log of gigabytes."""

import json
from collections.abc import Iterator
from pathlib import Path

import duckdb

from benchmarks.measuring import Figure, command, seconds

_UTILITIES = Path(__file__).parents[2] / "shared/formats/bdgd"
_LOG_ROWS = 17_000_000


def calibration(_: Path) -> Iterator[Figure]:
    """The utilities' files are not ours to ship, so this needs them in a folder `shared` beside the repository."""
    for utility in sorted(_UTILITIES.glob("*.zip")):
        baseline, whole = command("analyze", utility)[0], command("calibrate", utility)[0]
        yield Figure(f"{utility.name.partition('_')[0]}: seconds to calibrate from its zip", whole)
        yield Figure("  over the time to read and analyse it", whole / baseline, 6)


def regulators_log(folder: Path) -> Iterator[Figure]:
    """Made-up rows in ANEEL's layout, of 50 distributors."""
    log, case = folder / "interruptions.csv", folder / "feeder.json"
    duckdb.execute(
        f"""COPY (SELECT 'D' || n % 50 AS SigAgente, 10000000000100 + n % 50 AS NumCPFCNPJ,
            n % 50 AS IdeConjuntoUnidadeConsumidora, 'F' AS DscAlimentadorSubestacao, n AS NumOrdemInterrupcao,
            TIMESTAMP '2024-01-01' + to_minutes(n * 7 % 527000) AS DatInicioInterrupcao,
            DatInicioInterrupcao + to_minutes(90) AS DatFimInterrupcao, 1 + n % 19 AS NumUnidadeConsumidora,
            1000000 AS NumConsumidorConjunto, 'Não Programada' AS DscTipoInterrupcao, 0 AS IdeMotivoInterrupcao,
            'INTERNA - NAO PROGRAMADA - MEIO AMBIENTE - ARVORE OU VEGETACAO - ' || n % 37 AS DscFatoGeradorInterrupcao
            FROM range({_LOG_ROWS}) AS numbers(n)) TO ? (DELIMITER ';')""",
        [str(log)],
    )
    feeder = {
        "name": "Feeder",
        "sources": [{"id": "S", "node": "S"}],
        "branches": [{"id": "L", "from": "S", "to": "N", "failures_per_year": 1, "repair_hours": 2}],
        "devices": [{"id": "B", "kind": "breaker", "branch": "L", "at": "S"}],
        "loads": [{"id": "N", "node": "N", "customers": 1_000_000, "average_kw": 1000, "feeder": "F"}],
    }
    case.write_text(json.dumps(feeder))

    def read_lines() -> None:
        with log.open(encoding="utf-8") as file:
            sum(1 for _ in file)

    baseline, (elapsed, megabytes) = (
        seconds(read_lines),
        command("calibrate", case, "--log", log, "--distributor", "D7"),
    )
    yield Figure("a regulator's log: gigabytes", log.stat().st_size / 1e9)
    yield Figure("  seconds to calibrate one distributor", elapsed)
    yield Figure("  over the time for Python to read its lines", elapsed / baseline)
    yield Figure("  peak memory, in MB", megabytes, 1000)
    log.unlink()


BENCHMARKS = (calibration, regulators_log)
