"""Gathers every text that a user of the dashboard can meet. `python -m tests.catalogue` updates the catalogue."""

import ast
import re
from functools import cache
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import write_po
from typer.main import get_command

from dashboard.editing.words import model_texts
from dashboard.language import CATALOGUE, catalogue_key, translations
from gridclock._cli import app
from gridclock._cli.language import REPEATED, documented, paragraphs
from sim.formats.cases import list_bundled
from sim.formats.sheets.english import in_english
from sim.studies.requests import STUDIES

ROOT = Path(__file__).parents[1]
# Their words are for programs, for whoever starts the server, or those that a file's own cells may hold.
ENGLISH_ONLY = (
    "dashboard/api/",
    "gridclock/_shadowing.py",
    "store/migrations/",
    "store/postgresql.py",
    "store/urls.py",
)
PROSE = re.compile(r"[A-Za-z] [a-z]{2}|[a-z]{2} [A-Z]|[a-z]{3} '?{\d|{\d[^}]*}'? [a-z]{2}")
NOT_PROSE = re.compile(
    r"^(SELECT|PRAGMA|SET|BEGIN|LOCK|<|\(|@)|\b(SELECT|CREATE|INSERT|CASE WHEN)\b|"
    r"\\[bsdw]|\(\?|^\W*$|^[^.:']*,[^.:']*,[^.:']*,[^.:']*$"
)
# What releases before templates put together from smaller pieces.
JOINED = (
    "{0} (column {1})",
    "{0} '{1}' is not in any branch or in nodes.{2}",
    "{0} and {1}",
    "{0} ({1}).",
    "{0} is '{1}', but must be {2}.",
)
# Typer's own.
USAGE_ERRORS = (
    "Missing argument '{0}'.",
    "Missing option '{0}'.",
    "No such option: {0}",
    "No such command '{0}'.",
    "Invalid value for '{0}': {1}",
    "Missing command.",
    "Input should be a valid integer, unable to parse string as an integer",
    "Input should be a valid number, unable to parse string as a number",
    "'{0}' is not a valid int.",
    "'{0}' is not a valid float.",
    "Option '{0}' requires an argument.",
)
CODE = ("className", "style", "mode", "kind", "font", "family")


def _pattern(node):
    text, count = "", 0
    for part in node.values:
        if isinstance(part, ast.Constant):
            text += part.value.replace("{", "{{").replace("}", "}}")
        else:
            numeric = part.format_spec is not None and re.search(r"[,fge%]'$", ast.unparse(part.format_spec))
            text, count = text + f"{{{count}{':n' if numeric else ''}}}", count + 1
    return text


def _texts(tree, messages):
    """Those given to `_` or `N_`, and with `messages`, or where it is raised, all else that reads as prose."""
    skipped, raised = set(), set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr | ast.Assert):
            skipped.add(node.value if isinstance(node, ast.Expr) else node.msg)
        elif isinstance(node, ast.JoinedStr):
            skipped.update(node.values)
        elif isinstance(node, ast.Raise):
            raised.update(ast.walk(node))
        elif isinstance(node, ast.keyword) and node.arg in CODE:
            skipped.add(node.value)
        elif isinstance(node, ast.Call) and node.args:
            name = ast.unparse(node.func)
            if name in ("_", "N_") and isinstance(node.args[0], ast.Constant):
                skipped.add(node.args[0])
                yield node.args[0].value
            elif name == "Message" and isinstance(node.args[0], ast.Constant):
                skipped.add(node.args[0])
                if re.search("[A-Za-z]{2}", re.sub("{.*?}", "", node.args[0].value)):
                    yield catalogue_key(node.args[0].value)
            elif name.startswith(("re.", "logging.")) or name in ("cast", "ast.parse"):
                skipped.add(node.args[0])
        if node not in skipped and (messages or node in raised):
            text = _pattern(node) if isinstance(node, ast.JoinedStr) else getattr(node, "value", None)
            if isinstance(node, ast.Constant) and isinstance(text, str) and re.search(r"{\d+:", text):
                text = catalogue_key(text)  # A template that is given a name before it is used.
            if isinstance(text, str) and not NOT_PROSE.search(text):
                lines = (line.strip().removeprefix("- ") for line in text.split("\n"))
                yield from filter(PROSE.search, lines)


@cache
def source_texts():
    """By text, the first file that has it."""
    found = {}
    for path in sorted(
        path for package in ("dashboard", "gridclock", "sim", "store") for path in (ROOT / package).rglob("*.py")
    ):
        name = path.relative_to(ROOT).as_posix()
        if not name.startswith(ENGLISH_ONLY) and not name.endswith(
            ("portuguese.py", "portuguese_choices.py", "english.py", "vocabulary.py", "plurals.py")
        ):
            for text in _texts(ast.parse(path.read_text(encoding="utf-8")), name.startswith(("sim/", "store/"))):
                found.setdefault(text, name)
    descriptions = [case["description"] for case in list_bundled()]
    helps = [text.removesuffix(REPEATED) for part in documented(get_command(app)) for text in paragraphs(part.help)]
    counted = [study.counts for study in STUDIES.values() if study.counts]
    options = [in_english(p.name) for study in STUDIES.values() for p in study.parameters()]
    of_terminal = [*options, *helps, REPEATED.strip(), *counted, *USAGE_ERRORS]
    for origin, texts in (("sim/model", model_texts()), ("scenarios", descriptions), ("gridclock", of_terminal)):
        for text in texts:
            found.setdefault(text, origin)
    return {
        text: name for text, name in found.items() if re.search("[A-Za-z]", re.sub("{.*?}", "", text))
    } | dict.fromkeys(JOINED, "sim")


def write(known):
    catalogue = Catalog("pt_BR", project="gridclock", fuzzy=False)
    for text in source_texts():
        catalogue.add(text, known.get(text, "")).flags.clear()
    with CATALOGUE.open("wb") as file:
        file.write(b'msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\nLanguage: pt_BR\\n"\n\n')
        write_po(file, catalogue, width=0, omit_header=True)


if __name__ == "__main__":
    write(translations())
