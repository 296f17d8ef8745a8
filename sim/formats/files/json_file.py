"""Reads JSON with the line of each object. Numbers stay text until a field gives them a type."""

import json
import json.decoder
import json.scanner
import re
from bisect import bisect_left
from contextlib import suppress
from typing import Any

from sim.formats.files import limits
from sim.formats.files.limits import DEEPEST
from sim.model.messages import Message
from sim.model.problems import Findings, InputError, Placed, Problem, refusal


def read_json(text: str, findings: Findings) -> Any:
    if not text.strip():
        raise InputError(Message("{0}: is empty.", findings.file))
    limits.check_values(text, findings.file)
    _check_rows(text, findings.file)
    line_ends = [found.start() for found in re.finditer("\n", text)]

    depth = 0

    def parse_object(start: tuple[str, int], strict: bool, scan_once: Any, *_: Any) -> tuple[Placed, int]:
        value_lines = []

        def scan_value(string: str, position: int) -> Any:
            value_lines.append(bisect_left(line_ends, position) + 1)
            return scan_once(string, position)

        pairs, end = json.decoder.JSONObject(start, strict, scan_value, None, list)  # type: ignore[attr-defined]
        mapping = Placed(bisect_left(line_ends, start[1] - 1) + 1)
        for (key, value), line in zip(pairs, value_lines, strict=True):
            if key in mapping:
                findings.errors.append(Problem(Message("'{0}' is given twice.", key), findings.file, line))
            # As text, `true` is refused where a number belongs; as a boolean it would pass for 1.
            mapping[key], mapping.lines[key] = str(value).lower() if isinstance(value, bool) else value, line
        return mapping, end

    def limited(parse: Any) -> Any:
        def within_depth(start: tuple[str, int], *more: Any) -> Any:
            nonlocal depth
            if (depth := depth + 1) > DEEPEST:
                raise json.JSONDecodeError(Message("nested more than {0} levels deep", DEEPEST), text, start[1])
            found = parse(start, *more)
            depth -= 1
            return found

        return within_depth

    # Only the scanner written in Python lets a parser see positions.
    decoder: Any = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    decoder.parse_object, decoder.parse_array = limited(parse_object), limited(decoder.parse_array)
    decoder.scan_once = json.scanner.py_make_scanner(decoder)  # type: ignore[attr-defined]
    try:
        document = decoder.decode(text)
        json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        problem = Problem(
            Message("this is not valid JSON: {0} (column {1}).", error.msg, error.colno), findings.file, error.lineno
        )
    except UnicodeEncodeError:
        problem = Problem("a \\u escape is half of a surrogate pair.", findings.file)
    else:
        return document
    raise refusal([problem])


def _check_rows(text: str, file: str) -> None:
    """The parser written in C keeps no positions, but counts a large file's rows ten times sooner."""

    def count(pairs: list[tuple[str, Any]]) -> None:
        for key, rows in pairs:
            if type(rows) is list and len(rows) > limits.most_rows(key):
                raise limits.too_many_rows(file, key)

    if text.count(",") >= limits.MOST_BRANCHES:
        with suppress(json.JSONDecodeError, RecursionError):
            json.loads(text, object_pairs_hook=count, parse_float=len, parse_int=len)
