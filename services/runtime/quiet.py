"""Keeping a compiled library's chatter out of a command's JSON."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_STDOUT = 1
_ONE_AT_A_TIME = threading.Lock()


@contextmanager
def stdout_muted() -> Iterator[None]:
    """Meanwhile the whole process's standard output, if it has one, goes nowhere."""
    with _ONE_AT_A_TIME, ExitStack() as undo:
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
            kept = os.dup(_STDOUT)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, _STDOUT)
            os.dup2(nowhere.fileno(), _STDOUT)
        yield
