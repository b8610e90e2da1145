"""Every way in which a process is asked to end, so that each of them turns the source off."""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
_CONSOLE_CLOSED = (2, 6)  # CTRL_CLOSE_EVENT and CTRL_SHUTDOWN_EVENT


def on_termination(stop: Callable[[], object]) -> AbstractContextManager[None]:
    """Call `stop` in the main thread on Ctrl-C, `kill`, or the closing of the terminal or Windows console."""
    return _handled_by(lambda number: stop())


def interrupt() -> None:
    """The `stop` of a command that drives a bench itself: it winds down as after Ctrl-C."""
    raise KeyboardInterrupt


@contextmanager
def winding_down_first() -> Iterator[None]:
    """Inside someone else's program: wind down as after Ctrl-C, then let the signal do what it would have."""
    received: list[int] = []

    def note_and_interrupt(number: int) -> None:
        received.append(number)
        interrupt()

    try:
        with _handled_by(note_and_interrupt):
            yield
    finally:
        for number in set(received) - {signal.SIGINT}:
            signal.raise_signal(number)


@contextmanager
def _handled_by(handler: Callable[[int], object]) -> Iterator[None]:
    with ExitStack() as handlers:
        for name in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
            number = getattr(signal, name, None)
            # Under `nohup`, closing the terminal is meant to change nothing.
            if number and (name, signal.getsignal(number)) != ("SIGHUP", signal.SIG_IGN):
                handlers.callback(signal.signal, number, signal.signal(number, lambda n, _: handler(n)))
        handlers.enter_context(_console_closing_as_sigterm())
        yield


@contextmanager
def _console_closing_as_sigterm() -> Iterator[None]:
    """Windows ends the process as soon as its handler returns, and after five seconds in any case."""
    if sys.platform != "win32":
        yield
        return
    wound_down = threading.Event()

    @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
    def handler(event: int) -> bool:
        if event in _CONSOLE_CLOSED:
            signal.raise_signal(signal.SIGTERM)
            wound_down.wait()
        return event in _CONSOLE_CLOSED

    ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
    try:
        yield
    finally:
        wound_down.set()
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
