"""Keeps Ctrl-C out of a transaction. SQLAlchemy turns one that arrives during a commit into an AssertionError."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def ctrl_c_postponed() -> Iterator[None]:
    """It takes effect at the end, as does a SIGTERM that is handled as Ctrl-C. A second one does not wait."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.default_int_handler
    signals = [own for own in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(own) is usual]
    pressed: list[object] = []
    for own in signals:
        signal.signal(own, lambda number, _: pressed.append(signal.signal(number, usual)))
    try:
        yield
    finally:
        for own in signals:
            signal.signal(own, usual)
        if pressed:
            raise KeyboardInterrupt
