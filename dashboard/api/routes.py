"""Puts the operations on the server, and turns their requests and errors into JSON."""

import json
import logging
from collections.abc import Callable
from functools import partial
from typing import Any

import flask
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException, MethodNotAllowed, NotFound, UnsupportedMediaType

from dashboard.api import shapes
from dashboard.api.description import PATH, description
from dashboard.api.operations import OPERATIONS, Json, Operation
from dashboard.library import Library
from sim.model.problems import InputError, suggestion
from store.database import Unavailable
from store.limits import QueueFull
from store.people.person import Forbidden
from store.runs import NoSuchRun, WrongStatus
from store.saved import NoSuchScenario, Overtaken
from store.studies import NoSuchStudy

_STATUSES = {
    Forbidden: 403,
    NoSuchRun: 404,
    NoSuchStudy: 404,
    NoSuchScenario: 404,
    WrongStatus: 409,
    Overtaken: 409,
    QueueFull: 429,
    Unavailable: 503,
}


def api_application(library: Library, guarded: bool) -> flask.Flask:
    """It stands apart from the dashboard's, which answers any address with its page."""
    app = flask.Flask(__name__, static_folder=None)
    app.add_url_rule(PATH, "describe", lambda: _json(description(guarded)))
    for operation in OPERATIONS:
        rule = (
            operation.path.replace("{run}", "{int:run}")
            .replace("{study}", "{int:study}")
            .replace("{", "<")
            .replace("}", ">")
        )
        view = partial(_answer, operation, library)
        app.add_url_rule(rule, operation.answer.__name__, view, methods=[operation.method])
    app.register_error_handler(Exception, _failure)
    return app


def _answer(operation: Operation, library: Library, **arguments: Any) -> flask.Response:
    request = flask.request
    lists = {name for name, field in operation.query.model_fields.items() if field.annotation == list[str]}
    given = {name: values if name in lists else values[0] for name, values in request.args.lists()}
    query = _checked(operation.query, lambda model: model.model_validate(given))
    if operation.query is not shapes.NoQuery:
        arguments["query"] = query
    if operation.body:
        if not request.is_json:
            raise UnsupportedMediaType("Send the request as JSON, with the header Content-Type: application/json.")
        arguments["body"] = _checked(operation.body, lambda model: model.model_validate_json(request.get_data()))
    answer = operation.answer(library, **arguments)
    return answer if isinstance(answer, flask.Response) else _json(answer, operation.status)


def _checked(model: type[BaseModel], read: Callable[[type[BaseModel]], BaseModel]) -> BaseModel:
    try:
        return read(model)
    except ValidationError as error:
        problems = []
        for found in error.errors()[:20]:
            name = ".".join(map(str, found["loc"]))[:80]
            if found["type"] == "extra_forbidden":
                problems.append(f"'{name}' is not known here.{suggestion(name, model.model_fields)}")
            else:
                problems.append(f"{name or 'The request'}: {found['msg']}.")
        raise InputError(" ".join(problems)) from None


def _failure(error: Exception) -> flask.Response:
    if isinstance(error, InputError):
        status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 400)
        response = _json({"error": str(error)}, status)
        if isinstance(error, QueueFull | Unavailable):
            response.retry_after = 30
        return response
    if not isinstance(error, HTTPException):
        logging.getLogger("gridclock").error("A request to the API failed.", exc_info=error)
        return _json({"error": "Something went wrong in gridclock. The server's log has the details."}, 500)
    unknown = isinstance(error, NotFound) and flask.request.url_rule is None
    message = f"There is no such route. {PATH} lists them." if unknown else error.description
    response = _json({"error": message}, error.code or 500)
    if isinstance(error, MethodNotAllowed):
        response.allow.update(error.valid_methods or ())
    return response


def _json(value: Json, status: int = 200) -> flask.Response:
    return flask.Response(json.dumps(value, allow_nan=False), status, {"Cache-Control": "no-store"}, "application/json")
