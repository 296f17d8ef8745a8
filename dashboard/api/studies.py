"""The routes for studies, and their part of the description. Both are made from the studies' requests."""

from typing import Any

from werkzeug.exceptions import NotFound

from dashboard.api import shapes
from dashboard.api.schemas import Schemas
from dashboard.library import Library
from sim.model.problems import InputError, suggestion
from sim.studies.declaring import Parameter, Request, SentFile
from sim.studies.declaring.options import alternatives
from sim.studies.requests import PUBLIC_STUDIES
from store import studies

Json = dict[str, Any]
_SCENARIO = {"type": "string", "description": "An id from /api/scenarios. Never a path."}
_TEXT = {"type": "string"}
_SENT_FILE = {
    "type": "object",
    "description": "A file itself: its name, whose ending tells its format, and either its text or its bytes.",
    "properties": {"name": _TEXT, "text": _TEXT, "base64": _TEXT | {"contentEncoding": "base64"}},
    "oneOf": [{"required": ["name", "text"]}, {"required": ["name", "base64"]}],
    "additionalProperties": False,
}


def list_studies(library: Library) -> Json:
    """List the stored studies."""
    keys = _keys(library)
    return {"studies": [s.listing() | {"scenario": keys.get(s.origin)} for s in studies.list_studies(library.database)]}


def start_study(library: Library, body: shapes.NewStudy) -> Json:
    """Queue a study, with the options of its Python function."""
    if (study := PUBLIC_STUDIES.get(body.study)) is None:
        known, hint = ", ".join(PUBLIC_STUDIES), suggestion(body.study, PUBLIC_STUDIES)
        raise InputError(f"study is '{body.study[:80]}', but must be one of {known}.{hint}")
    options, keys = dict(body.model_extra or {}), [body.scenario]
    if study.case.several:
        variants = options.pop("variants", None)
        if not (isinstance(variants, list) and 0 < len(variants) < 100 and all(isinstance(v, str) for v in variants)):
            raise InputError(f"{study.name} needs variants: a list of the later scenarios' ids.")
        keys += variants
    request = study.from_json(options)
    if not library.origins.keys() >= set(keys):
        raise NotFound("There is no scenario with that id. /api/scenarios lists them.")
    return follow_study(library, studies.start_study(library.database, request, library.subject(*keys)))


def follow_study(library: Library, study: int) -> Json:
    """Tell how far a study is, and give its result once it is finished."""
    found = studies.describe_study(library.database, study)
    return found | {"scenario": _keys(library).get(found["scenario"])}


def cancel_study(library: Library, study: int) -> Json:
    """Stop a study that waits or is under way."""
    studies.cancel_study(library.database, study)
    return follow_study(library, study)


def delete_study(library: Library, study: int) -> Json:
    """Delete a study and its result, and list the others."""
    studies.delete_study(library.database, study)
    return list_studies(library)


def _keys(library: Library) -> dict[str, str]:
    """By origin, which may be a path and so is not shown."""
    return {origin: key for key, origin in library.origins.items()}


def describe_studies(named: dict[str, Json]) -> None:
    """Adds each study's request and result to the description's schemas."""
    schemas = Schemas(named)
    named["SentFile"] = _SENT_FILE
    requests = {}
    for name, study in PUBLIC_STUDIES.items():
        named[_request_name(study)] = _request_schema(study, schemas)
        requests[name] = schemas.reference(_request_name(study))
    mapping = {name: reference["$ref"] for name, reference in requests.items()}
    named["NewStudy"] = {
        "oneOf": list(requests.values()),
        "discriminator": {"propertyName": "study", "mapping": mapping},
    }
    results = [schemas.of(study.result_type()) for study in PUBLIC_STUDIES.values()]
    result = named["Study"]["properties"]["result"]
    result["anyOf"] = [
        *results,
        {"type": "object", "description": "Of a study that only a page asks for."},
        {"type": "null"},
    ]


def _request_schema(study: type[Request], schemas: Schemas) -> Json:
    about: Json = {"study": {"type": "string", "const": study.name}, "scenario": _SCENARIO}
    if study.case.several:
        about["variants"] = {"type": "array", "items": _SCENARIO, "minItems": 1, "description": "The later scenarios."}
    offered = [parameter for parameter in study.parameters() if parameter.over_http]
    return {
        "type": "object",
        "description": (study.__doc__ or "").partition("\n")[0],
        "properties": about | {parameter.name: _option_schema(parameter, schemas) for parameter in offered},
        "required": [*about, *(parameter.name for parameter in offered if parameter.required)],
        "additionalProperties": False,
    }


def _option_schema(parameter: Parameter, schemas: Schemas) -> Json:
    option = parameter.option
    if parameter.takes_sent_file and parameter.item:
        schema: Json = {"anyOf": [one := schemas.any_of([SentFile]), {"type": "array", "items": one}]}
    elif parameter.takes_sent_file:
        schema = schemas.any_of([kind for kind in alternatives(parameter.kind) if kind in (SentFile, type(None))])
    else:
        schema = schemas.of(parameter.kind)
    schema |= {"description": option.help} | ({} if parameter.required else {"default": parameter.default})
    if option.share:
        schema |= {"exclusiveMinimum": 0, "exclusiveMaximum": 1}
    return schema if option.least is None else schema | {"minimum": option.least}


def _request_name(study: type[Request]) -> str:
    return f"{study.name.title().replace('_', '')}Request"
