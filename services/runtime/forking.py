"""How child processes begin: forked from one that has loaded the program, and has no threads or connections.

That makes a child in milliseconds, so that killing one costs little. Windows loads the program in each.
"""

import multiprocessing
import sys
from typing import Any


def process_context() -> Any:
    """How child processes start: from a fork server, except on Windows, which has none."""
    return multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")


def preload(*modules: str) -> None:
    """Start loading these modules for the children now, while this process loads its own."""
    if sys.platform != "win32":
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload([f"{__package__}.fork_server", *modules])
        forkserver.ensure_running()
