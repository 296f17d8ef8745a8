"""Who may talk to the server. The guard stands before the whole application, so that no route can miss it."""

import hmac
import ipaddress
import json
import os
import re
import socket
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wrappers import Request, Response

from sim.model.problems import InputError

_HOST = re.compile(r"(?P<name>[a-z0-9_.-]+|\[[0-9a-f:.]+\])(:[0-9]{1,5})?")
_HEADERS = [
    ("X-Content-Type-Options", "nosniff"),
    ("X-Frame-Options", "SAMEORIGIN"),
    ("Referrer-Policy", "same-origin"),
]


@dataclass(frozen=True)
class Access:
    address: str = "127.0.0.1"
    """To listen on."""
    allowed: tuple[str, ...] = ()
    """The names by which the server is reached, each with a port or without."""
    secrets: tuple[str, ...] = field(default=(), repr=False)

    @property
    def local(self) -> bool:
        return _is_loopback(self.address)

    def knows_host(self, host: str) -> bool:
        """A web page can point a name of its own at this computer. Its requests then carry that name."""
        if (name := _name_in(host)) is None:
            return False
        if _is_loopback(name) or name in map(_name_in, self.allowed):
            return True
        return not self.local and (_address(name) is not None or name in (self.address, socket.gethostname().lower()))

    def knows_origin(self, origin: str, host: str) -> bool:
        """A browser names the site whose page sends a request. Behind a proxy, that is one of the allowed names."""
        scheme, _, site = origin.lower().partition("://")
        return scheme in ("http", "https") and (site == host.lower() or site in self.allowed)

    def admits(self, request: Request) -> bool:
        """Either secret serves as a bearer token, or as the password of any user name."""
        if not self.secrets:
            return True
        given = request.authorization
        offered = (given.password if given.type == "basic" else _bearer_token(request)) if given else None
        return any(hmac.compare_digest(_bytes(offered or ""), _bytes(secret)) for secret in self.secrets)


def access_for(host: str, allowed: Sequence[str], password: str | None, token: str | None) -> Access:
    """Refuses a server that others could reach without a secret."""
    given = (password or os.environ.get("GRIDCLOCK_PASSWORD"), token or os.environ.get("GRIDCLOCK_TOKEN"))
    secrets = tuple(secret for secret in given if secret and secret.strip())
    names = tuple(name.lower() for name in ([allowed] if isinstance(allowed, str) else allowed))
    for name in names:
        if _name_in(name) is None:
            raise InputError(f"allow-host is '{name}', but must be a name such as grid.example.com, without https://.")
    for name in (host, *(_name_in(own) or own for own in names)):
        if not secrets and not _is_loopback(name):
            raise InputError(
                f"Without a password or token the server is for this computer only: use 127.0.0.1, not '{name}', or"
                " set GRIDCLOCK_PASSWORD or GRIDCLOCK_TOKEN."
            )
    return Access("127.0.0.1" if host == "localhost" else host.lower().strip("[]"), names, secrets)


def guarded(application: WSGIApplication, access: Access, upload_bytes: int) -> WSGIApplication:
    def guard(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *more: Any) -> Any:
            return start_response(status, headers + _HEADERS, *more)

        return (_refusal(Request(environ, populate_request=False), access, upload_bytes) or application)(environ, start)

    return guard


def is_for_api(environ: WSGIEnvironment) -> bool:
    return f"{environ.get('PATH_INFO')}/".startswith("/api/")


def largest_request(upload_bytes: int) -> int:
    """The dashboard sends a file in base64, four bytes for three, beside the state of its page."""
    return upload_bytes * 4 // 3 + 1_000_000


def _refusal(request: Request, access: Access, upload_bytes: int) -> Response | None:
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    for_api = is_for_api(request.environ)

    def refuse(status: int, message: str) -> Response:
        if for_api:
            return Response(json.dumps({"error": message}), status, mimetype="application/json")
        return Response(message, status, mimetype="text/plain")

    if host and not access.knows_host(host):  # Every browser sends one.
        return refuse(400, "The server does not go by this name. To use it, start the server with --allow-host.")
    if origin is not None and not access.knows_origin(origin, host):
        return refuse(403, "Pages of other sites may not use this server.")
    if not access.admits(request):
        response = refuse(401, "This server needs its password or token.")
        response.headers["WWW-Authenticate"] = 'Basic realm="gridclock", charset="UTF-8"'
        return response
    if (request.content_length or 0) > (upload_bytes if for_api else largest_request(upload_bytes)):
        return refuse(413, f"This server takes uploads of at most {upload_bytes / 1e6:g} MB.")
    return None


def _bearer_token(request: Request) -> str | None:
    """Werkzeug would read a token with = inside it as parameters."""
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _bytes(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def _name_in(host: str) -> str | None:
    return found["name"].strip("[]") if (found := _HOST.fullmatch(host.lower())) else None


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    return name == "localhost" or ((address := _address(name)) is not None and address.is_loopback)
