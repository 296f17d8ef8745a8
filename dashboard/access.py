"""From where the server may be reached, and with which shared secrets."""

import ipaddress
import os
import re
import socket
from collections.abc import Sequence
from dataclasses import dataclass, field
from wsgiref.types import WSGIEnvironment

from sim.model.messages import Message
from sim.model.problems import InputError

_HOST = re.compile(r"(?P<name>[a-z0-9_.-]+|\[[0-9a-f:.]+\])(:[0-9]{1,5})?")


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

    @property
    def for_one_computer(self) -> bool:
        return self.local and all(_is_loopback(_name_in(name) or name) for name in self.allowed)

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


def access_for(
    host: str, allowed: Sequence[str], password: str | None, token: str | None, *, accounts: bool = False
) -> Access:
    """Refuses a server that others could reach without a secret or an account."""
    given = (password or os.environ.get("GRIDCLOCK_PASSWORD"), token or os.environ.get("GRIDCLOCK_TOKEN"))
    if any(secret and not secret.strip() for secret in given):
        raise InputError(
            "GRIDCLOCK_PASSWORD or GRIDCLOCK_TOKEN, or its option, holds only spaces. Give a real secret or none."
        )
    secrets = tuple(filter(None, given))
    names = tuple(name.lower() for name in ([allowed] if isinstance(allowed, str) else allowed))
    for name in names:
        if _name_in(name) is None:
            raise InputError(
                Message("allow-host is '{0}', but must be a name such as grid.example.com, without https://.", name)
            )
    for name in (host, *(_name_in(name) or name for name in names)):
        if not secrets and not accounts and not _is_loopback(name):
            raise InputError(
                Message(
                    "Without a password, a token or accounts the server is for this computer only: use 127.0.0.1,"
                    " not '{0}', or set GRIDCLOCK_PASSWORD or GRIDCLOCK_TOKEN, or add an account with `gridclock"
                    " users add`.",
                    name,
                )
            )
    return Access("127.0.0.1" if host == "localhost" else host.lower().strip("[]"), names, secrets)


def is_for_api(environ: WSGIEnvironment) -> bool:
    return f"{environ.get('PATH_INFO')}/".startswith("/api/")


def largest_request(upload_bytes: int) -> int:
    """The dashboard sends a file in base64, four bytes for three, beside the state of its page."""
    return upload_bytes * 4 // 3 + 1_000_000


def _name_in(host: str) -> str | None:
    return found["name"].strip("[]") if (found := _HOST.fullmatch(host.lower())) else None


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name.strip("[]"))
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    return name == "localhost" or ((address := _address(name)) is not None and address.is_loopback)
