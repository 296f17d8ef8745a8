"""The OpenAPI description, made from the same table as the routes."""

import re
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from dashboard.api import shapes
from dashboard.api.operations import OPERATIONS, Json, Operation, get_table, submit_scenario
from dashboard.api.studies import describe_studies
from store.exports import TABLES

PATH = "/api/openapi.json"
_SCHEMAS = "#/components/schemas/{model}"
_IN_PATH: dict[str, Json] = {
    "run": {"type": "integer", "minimum": 1},
    "study": {"type": "integer", "minimum": 1},
    "scenario": {"type": "string"},
    "table": {"type": "string", "enum": list(TABLES)},
}
_ERRORS = (
    "400: the request cannot be used. 401: the password or token is missing or wrong. 403: it comes from another"
    " site's page. 404: there is no such thing. 409: it does not fit the present status or version. 413: it is too"
    " large. 415: it is of the wrong type. 429: the queue is full. 503: the database cannot be used now."
)


def description(guarded: bool) -> Json:
    used = {shapes.Error} | {model for operation in OPERATIONS for model in (operation.gives, operation.body) if model}
    ordered = sorted(used, key=lambda model: model.__name__)
    _, schemas = models_json_schema([(model, "validation") for model in ordered], ref_template=_SCHEMAS)
    describe_studies(schemas["$defs"])
    itself = {"200": {"description": "OpenAPI 3.1.", "content": {"application/json": {"schema": {"type": "object"}}}}}
    paths: dict[str, Json] = {
        PATH: {"get": {"operationId": "describe", "summary": "Fetch this description.", "responses": itself}}
    }
    for operation in OPERATIONS:
        paths.setdefault(operation.path, {})[operation.method.lower()] = _described(operation)
    schemes = {"token": {"type": "http", "scheme": "bearer"}, "password": {"type": "http", "scheme": "basic"}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "gridclock", "version": version("gridclock")},
        "paths": paths,
        "components": {"schemas": schemas["$defs"], "securitySchemes": schemes},
        "security": [{name: []} for name in schemes if guarded],
    }


def _described(operation: Operation) -> Json:
    parameters: list[Json] = [
        {"name": name, "in": "path", "required": True, "schema": _IN_PATH[name]}
        for name in re.findall(r"{(\w+)}", operation.path)
    ]
    for name, schema in operation.query.model_json_schema()["properties"].items():
        parameters.append({"name": name, "in": "query", "schema": schema})
    given = _content(operation.gives)
    if operation.answer is get_table:
        given["text/csv"] = {"schema": {"type": "string"}}
    described: Json = {
        "operationId": operation.answer.__name__,
        "summary": operation.answer.__doc__,
        "parameters": parameters,
        "responses": {
            str(operation.status): {"description": "It went well.", "content": given},
            "default": {"description": _ERRORS, "content": _content(shapes.Error)},
        },
    }
    if operation.body:
        described["requestBody"] = {"required": True, "content": _content(operation.body)}
    elif operation.answer is submit_scenario:
        files = {"type": "array", "items": {"type": "string", "format": "binary"}}
        form = {"multipart/form-data": {"schema": {"type": "object", "properties": {"file": files}}}}
        described["requestBody"] = {"required": True, "content": _content(shapes.Document) | form}
    return described


def _content(model: type[BaseModel]) -> dict[str, Any]:
    return {"application/json": {"schema": {"$ref": _SCHEMAS.format(model=model.__name__)}}}
