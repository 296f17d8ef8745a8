"""Writes a scenario's data as YAML or JSON."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from sim.formats.plain import plain_document
from sim.model.messages import Message
from sim.model.problems import InputError

_Base: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Dumper(_Base):  # type: ignore[misc]
    def ignore_aliases(self, data: object) -> bool:
        return True


def _text(dumper: Any, text: str) -> Any:
    """Whatever some version of YAML might take for a number is quoted. A no-break space survives only escaped."""
    style = '"' if "\xa0" in text or "\n" in text or re.fullmatch(r"[-+.\d][\w.+-]*", text) else None
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)


def _fields(dumper: Any, fields: dict[str, Any]) -> Any:
    """Each row stands on a line of its own."""
    return dumper.represent_mapping("tag:yaml.org,2002:map", fields, flow_style=True)


_Dumper.add_representer(str, _text)
_Dumper.add_representer(dict, _fields)


def check_suffix(path: Path) -> None:
    if not re.fullmatch(r"\.(ya?ml|json)", path.suffix.lower()):
        raise InputError(Message("{0}: a scenario is written as .yaml or .json.", path))


def scenario_text(document: Mapping[str, Any], suffix: str) -> str:
    plain = plain_document(document)
    if suffix.lower() == ".json":
        return json.dumps(plain, indent=1, ensure_ascii=False) + "\n"
    return str(yaml.dump(_Top(plain), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=200))


class _Top(dict[str, Any]):
    """The one mapping that is written with a line for each key."""


_Dumper.add_representer(_Top, lambda dumper, top: dumper.represent_mapping("tag:yaml.org,2002:map", top, False))
