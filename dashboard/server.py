"""Serves the dashboard and the HTTP API, and works through the queue meanwhile."""

import logging
import signal
import socket
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from waitress.server import create_server

from dashboard.access import Access, is_for_api, largest_request
from dashboard.api.routes import api_application
from dashboard.app import create_app
from dashboard.language import _
from dashboard.library import Library
from dashboard.people.guard import Guard
from sim.formats.cases import Case
from sim.model.messages import Message
from sim.model.problems import InputError
from store.database import Database
from store.people.accounts import has_accounts
from store.queue import serving

_THREADS = 16


def application(library: Library, access: Access) -> WSGIApplication:
    pages, api = (
        create_app(library).server,
        api_application(library, bool(access.secrets) or has_accounts(library.database)),
    )

    def either(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        chosen: WSGIApplication = api if is_for_api(environ) else pages
        return chosen(environ, start_response)

    return Guard(either, access, library.database)


def serve(database: Database, files: Sequence[Case | Mapping[str, Any]], access: Access, port: int) -> None:
    app = application(Library(database, files), access)
    # After each query, a thread waits this long for one that is drawing a chart. Python's default is 5 ms.
    sys.setswitchinterval(0.001)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = create_server(
            app,
            host=access.address,
            port=port,
            threads=_THREADS,
            connection_limit=400,  # A browser keeps six open. Windows can watch 512.
            # Waitress reads a whole request before the guard sees it, and so needs a cap of its own.
            max_request_body_size=largest_request(database.limits.upload_bytes) + 1,
            ident="gridclock",
        )
    except (OSError, ValueError) as error:
        cause = str(getattr(error, "strerror", error)).rstrip(".")
        raise InputError(
            Message(
                "Cannot listen on port {0} of {1}: {2}. Choose another with --port or --host.",
                port,
                access.address,
                cause,
            )
        ) from None
    if not access.local:
        print(_("Warning: without a TLS proxy, passwords cross the network unencrypted."), file=sys.stderr)
    address = socket.gethostname() if access.address in ("0.0.0.0", "::") else access.address
    shown = f"[{address}]" if ":" in address else address
    with _terminated_as_by_ctrl_c(), serving(database):
        url = f"http://{shown}:{getattr(server, 'effective_port', port)}/"
        print(_("gridclock is at {url} (Ctrl-C stops it)").format(url=url), flush=True)
        server.run()


@contextmanager
def _terminated_as_by_ctrl_c() -> Iterator[None]:
    """A service manager stops a server with SIGTERM. Only the main thread can have a handler."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
