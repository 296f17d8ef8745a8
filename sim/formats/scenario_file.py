"""Writes a scenario's data as YAML or JSON."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from sim.model.problems import InputError


class _Dumper(yaml.SafeDumper):
    """Values were read as text, and the reader types them by field. Only text that would be read as blank is quoted."""

    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith(("null", "merge"))]
    for first, resolvers in yaml.SafeDumper.yaml_implicit_resolvers.items()
}


def check_suffix(path: Path) -> None:
    if not re.fullmatch(r"\.(ya?ml|json)", path.suffix.lower()):
        raise InputError(f"{path}: a scenario is written as .yaml or .json.")


def scenario_text(document: Mapping[str, Any], suffix: str) -> str:
    if suffix.lower() == ".json":
        return json.dumps(document, indent=1, ensure_ascii=False) + "\n"
    plain = json.loads(json.dumps(document), parse_float=str, parse_int=str, object_pairs_hook=_plain)
    return yaml.dump(plain, Dumper=_Dumper, default_flow_style=None, sort_keys=False, allow_unicode=True, width=200)


def _plain(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: str(value).lower() if isinstance(value, bool) else value for key, value in pairs if value is not None}
