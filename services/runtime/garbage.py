"""When Python searches for cycles of garbage. Left to itself, that takes a third of the time to start."""

import atexit
import gc


def collect_seldom() -> None:
    """For a process that is starting: its objects are mostly its libraries', which stay."""
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)


def collect_from_now_on() -> None:
    """For a process that has loaded the program and runs for long: search often, but only what is new."""
    gc.freeze()
    gc.set_threshold(5_000)
    gc.enable()
