"""How child processes begin: forked from one that has loaded the program, and has no threads or connections.

That makes a child in milliseconds, so that killing one costs little. Windows loads the program in each.
"""

import multiprocessing
import os
import sys
import threading
import traceback
from collections.abc import Collection, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any


def process_context() -> Any:
    """How child processes start: from a fork server, except on Windows, which has none."""
    return multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")


def preload(*modules: str) -> None:
    """Start the fork server with these modules. Call it before anything is opened.

    Python would start it as a new program. Where it is safe, the modules are loaded here and the server is a
    copy of this process instead, which saves their time and memory once over.
    """
    if sys.platform == "win32":
        return
    from multiprocessing import forkserver, resource_tracker, util

    forkserver.set_forkserver_preload([f"{__package__}.fork_server", *modules])
    if not _may_be_copied():
        forkserver.ensure_running()
        return
    resource_tracker.ensure_running()
    for module in modules:
        import_module(module)
    # Python has no option for this. Should it ever start the server otherwise, only the saving is lost.
    as_new_program = util.spawnv_passfds
    util.spawnv_passfds = lambda path, args, passfds: (_as_copy if args[-2] == "-c" else as_new_program)(
        path, args, passfds
    )
    try:
        forkserver.ensure_running()
    finally:
        util.spawnv_passfds = as_new_program


def _may_be_copied() -> bool:
    """Not on macOS, whose libraries may not survive it, nor inside somebody else's program."""
    main = getattr(sys.modules["__main__"], "main", None)
    is_ours = getattr(main, "__module__", "") == "scaleline.cli.main"
    return sys.platform == "linux" and is_ours and threading.active_count() == 1


def _as_copy(path: Any, args: Sequence[Any], passfds: Collection[int]) -> int:
    """Run the command `python -c CODE` in a fork that keeps only those files open, and give its id."""
    if process_id := os.fork():
        return process_id
    try:
        for file in {int(entry.name) for entry in Path("/proc/self/fd").iterdir()} - {0, 1, 2, *passfds}:
            with suppress(OSError):  # The listing's own is closed already.
                os.close(file)
        exec(args[-1], {})
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(0)
