"""Writes a file so that a failure leaves what was there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from sim.model.messages import Message
from sim.model.problems import InputError


@contextmanager
def replacing(path: Path, *sources: Path) -> Iterator[TextIO]:
    """It refuses to write over one of the files that the output is made from."""
    if os.path.exists(path) and any(os.path.exists(source) and path.samefile(source) for source in sources):
        raise InputError(Message("{0}: the output would overwrite its own source.", path))
    target = Path(os.path.realpath(path))
    # A device or a pipe is written to, never replaced.
    draft = (
        path
        if os.path.exists(path) and not os.path.isfile(path)
        else target.with_name(f".{target.name}.{os.getpid()}.tmp")
    )
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        if draft != path:
            draft.replace(target)
    except OSError as error:
        raise InputError(Message("{0}: cannot be written: {1}.", path, error.strerror or error)) from None
    finally:
        if draft != path and os.path.exists(draft):
            draft.unlink()
