"""Makes Ctrl-C a clean stop.

Its exception can arise on any line of any library. A finalizer drops it, and clean-up that finds its work half done
raises another in its place, as zipfile, threading and SQLAlchemy do. So the key press itself is remembered.
"""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass
class _Listener:
    presses: int = 0
    postponing: bool = False

    def __call__(self, *_: object) -> None:
        self.presses += 1
        if not self.postponing:
            raise KeyboardInterrupt
        self.postponing = False


@contextmanager
def ctrl_c_heeded() -> Iterator[None]:
    """After Ctrl-C, any error comes out as KeyboardInterrupt, and `stop_if_asked` raises one."""
    with _listening():
        try:
            yield
        except Exception:
            stop_if_asked()
            raise


@contextmanager
def ctrl_c_ends_program() -> Iterator[None]:
    """With the status that shells expect, and without the complaints of finalizers about what it left half done."""
    complain = sys.unraisablehook
    with _listening() as listener:
        try:
            sys.unraisablehook = lambda problem: None if listener.presses else complain(problem)
            with ctrl_c_heeded():
                yield
        except KeyboardInterrupt:
            sys.exit(130)
        finally:
            if not listener.presses:
                sys.unraisablehook = complain


def stop_if_asked() -> None:
    """Call it before a result is kept or shown. One worked out after a lost Ctrl-C may lack a step."""
    if _in_main_thread() and isinstance(handler := signal.getsignal(signal.SIGINT), _Listener) and handler.presses:
        raise KeyboardInterrupt from None


@contextmanager
def ctrl_c_postponed() -> Iterator[None]:
    """It takes effect at the end. A second one does not wait."""
    with _listening() as listener:
        if listener.postponing:
            yield
            return
        presses = listener.presses
        try:
            listener.postponing = True
            yield
        finally:
            listener.postponing = False
            if listener.presses > presses:
                raise KeyboardInterrupt


@contextmanager
def _listening() -> Iterator[_Listener]:
    """Another thread, or a program with a handler of its own, gets a listener that hears nothing."""
    handler = signal.getsignal(signal.SIGINT) if _in_main_thread() else None
    listener = handler if isinstance(handler, _Listener) else _Listener()
    if handler is not signal.default_int_handler:
        yield listener
        return
    try:
        signal.signal(signal.SIGINT, listener)
        yield listener
    finally:
        if signal.getsignal(signal.SIGINT) is listener:
            signal.signal(signal.SIGINT, handler)


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
