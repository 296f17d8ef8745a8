"""The guard stands before the whole application, so that no route or callback can miss it."""

import json
import secrets
from collections.abc import Iterable
from datetime import timedelta
from typing import Any
from urllib.parse import urlencode
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.http import dump_cookie
from werkzeug.utils import redirect
from werkzeug.wrappers import Request, Response

from dashboard.access import Access, is_for_api, largest_request
from dashboard.language import _, speaking, translate
from dashboard.people import pages
from dashboard.people.recognition import BROWSER_COOKIE, SIGN_IN_COOKIE, Recognition, browser_mark
from dashboard.wording.choosing_language import language_of
from store.database import Database, Unavailable
from store.people.credentials import TooManyAttempts
from store.people.person import Person, acting_as

_HEADERS = [
    ("X-Content-Type-Options", "nosniff"),
    ("X-Frame-Options", "SAMEORIGIN"),
    ("Referrer-Policy", "same-origin"),
]
_BROWSER_REMEMBERED = timedelta(days=400)


class Guard:
    def __init__(self, application: WSGIApplication, access: Access, database: Database) -> None:
        self._application, self._access, self._database = application, access, database
        self._recognition = Recognition(access, database)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        request, headers = Request(environ, populate_request=False), list(_HEADERS)
        browser, for_api = browser_mark(request), is_for_api(environ)
        if browser is None and not for_api and _opens_a_page(request):
            browser = secrets.token_urlsafe(24)
            cookie = dump_cookie(BROWSER_COOKIE, browser, max_age=_BROWSER_REMEMBERED, httponly=True, samesite="Lax")
            headers.append(("Set-Cookie", cookie))

        def start(status: str, given: list[tuple[str, str]], *more: Any) -> Any:
            return start_response(status, given + headers, *more)

        with speaking("en" if for_api else language_of(request)):
            try:
                answer = self._answer(request, browser)
            except TooManyAttempts as error:
                answer = _refusal(request, 429, translate(str(error)))
                answer.retry_after = error.seconds
            except Unavailable:  # Its message names the database, which is no stranger's business.
                answer = _refusal(request, 503, _("The database cannot be used now. Try again in a moment."))
            if isinstance(answer, Response):
                return answer(environ, start)
            with acting_as(answer):
                return self._application(environ, start)

    def _answer(self, request: Request, browser: str | None) -> Response | Person:
        """The guard's own answer, or the person for whom the application may give one."""
        access, upload_bytes = self._access, self._database.limits.upload_bytes
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if host and not access.knows_host(host):  # Every browser sends one.
            return _refusal(
                request, 400, _("The server does not go by this name. To use it, start the server with --allow-host.")
            )
        if origin is not None and not access.knows_origin(origin, host):
            return _refusal(request, 403, _("Pages of other sites may not use this server."))
        if request.path in pages.OPEN_TO_STRANGERS and self._recognition.uses_accounts():
            return pages.OPEN_TO_STRANGERS[request.path](request, self._database, access)
        if (person := self._recognition.person(request, browser)) is None:
            return self._to_stranger(request)
        if request.path == pages.ACCOUNT and person.account:
            return pages.account(request, self._database, person)
        if (request.content_length or 0) > (
            upload_bytes if is_for_api(request.environ) else largest_request(upload_bytes)
        ):
            return _refusal(
                request, 413, _("This server takes uploads of at most {size:g} MB.").format(size=upload_bytes / 1e6)
            )
        return person

    def _to_stranger(self, request: Request) -> Response:
        if not self._recognition.uses_accounts():
            response = _refusal(request, 401, _("This server needs its password or token."))
            response.headers["WWW-Authenticate"] = 'Basic realm="gridclock", charset="UTF-8"'
            return response
        if is_for_api(request.environ):
            response = _refusal(request, 401, _("This server needs a personal API token, sent as a bearer token."))
        elif _opens_a_page(request):
            return redirect(f"{pages.SIGN_IN}?{urlencode({'next': request.full_path.removesuffix('?')})}", 303)
        else:
            expired = SIGN_IN_COOKIE in request.cookies
            response = _refusal(request, 401, _("Your sign-in has expired.") if expired else _("You are signed out."))
        response.headers["WWW-Authenticate"] = 'Bearer realm="gridclock"'
        return response


def _opens_a_page(request: Request) -> bool:
    return request.method == "GET" and not request.path.startswith(("/_", "/assets/"))


def _refusal(request: Request, status: int, message: str) -> Response:
    if is_for_api(request.environ):
        return Response(json.dumps({"error": message}), status, mimetype="application/json")
    return Response(message, status, mimetype="text/plain")
