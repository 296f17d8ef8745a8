"""Serves the dashboard on loopback."""

import ipaddress
import logging
from collections.abc import Sequence
from urllib.parse import urlsplit

import flask
from waitress.server import create_server

from dashboard.app import create_app
from dashboard.library import Library
from sim.formats.cases import Case
from sim.model.problems import InputError
from store.database import Database


def serve(database: Database, files: Sequence[Case], host: str, port: int) -> None:
    if not _is_loopback(host):
        raise InputError(
            f"The dashboard has no password, so it serves only this computer: use 127.0.0.1, not '{host}'."
        )
    app = create_app(Library(database, files)).server
    app.before_request(_refuse_other_hosts)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    address = "127.0.0.1" if host == "localhost" else host
    try:
        server = create_server(app, host=address, port=port, threads=8)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on port {port}: {getattr(error, 'strerror', error)}. Choose another with --port."
        ) from None
    shown = f"[{address}]" if ":" in address else address
    print(f"gridclock is at http://{shown}:{getattr(server, 'effective_port', port)}/ (Ctrl-C stops it)", flush=True)
    server.run()


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def _refuse_other_hosts() -> None:
    """A web page can point a name of its own at this computer. Its requests then carry that name."""
    if not _is_loopback(urlsplit(f"//{flask.request.host}").hostname):
        flask.abort(400)
