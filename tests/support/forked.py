"""`scaleline` commands as real processes, forked from one that has loaded the program once for all of them.

Run as a script, this is that process. Linux only, like the copy that `scaleline serve` makes of itself.
"""

import atexit
import gc
import json
import os
import runpy
import select
import socket
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module

_OURS = (
    *("cli.main", "services.http.app", "services.presentation.reports.contents"),
    *("workers.celery_app", "workers.embedded", "workers.remote_bench"),
)
_LIBRARIES = ("celery.apps.worker", "kombu.transport.redis", "psycopg", "pyvisa_py", "uvicorn")


class Forked:
    """As much of `subprocess.Popen` as the tests use, for the command `python -m MODULE ...`."""

    def __init__(self, arguments, *, stdin, stdout, stderr, env, cwd):
        assert (arguments[:2], stdin, stderr) == ([sys.executable, "-m"], subprocess.DEVNULL, stdout)
        ours, theirs = socket.socketpair()
        with ours, theirs:
            socket.send_fds(_loaded_program(), [b"."], [theirs.fileno(), stdout.fileno()])
            ours.sendall(json.dumps([arguments[2:], env, str(cwd)]).encode() + b"\n")
            self._news = ours.makefile("rb", buffering=0)
        self.pid, self._status = int(self._news.readline()), None

    def poll(self, seconds=0):
        if self._status is None and select.select([self._news], [], [], seconds)[0]:
            with self._news:
                self._status = int(self._news.readline())
        return self._status

    def wait(self, seconds):
        assert self.poll(seconds) is not None, f"waited {seconds} s for process {self.pid} to end"
        return self._status

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)


@cache
def _loaded_program():
    """The socket on which it takes orders. It ends when that is closed."""
    ours, theirs = socket.socketpair()
    with theirs:
        command = [sys.executable, "-P", __file__, str(theirs.fileno())]
        program = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=[theirs.fileno()])
    atexit.register(program.wait)
    atexit.register(ours.close)
    return ours


def _fork_for_each_order(orders):
    """Returns only in a fork, with the files of its order."""
    while files := socket.recv_fds(orders, 1, 2)[1]:
        if not os.fork():
            return files
        for file in files:
            os.close(file)
    with suppress(ChildProcessError):  # So that their processor time counts as the tests'.
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    os._exit(0)


def _become_command(connection, log):
    """Its parent stays behind to tell its id, and then its exit status."""
    with socket.socket(fileno=connection) as news, news.makefile() as order:
        arguments, environment, folder = json.loads(order.readline())
        if command := os.fork():
            with suppress(BrokenPipeError):
                news.sendall(b"%d\n" % command)
                news.sendall(b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(command, 0)[1]))
            os._exit(0)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(log, stream.fileno())
    os.close(log)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = arguments
    gc.enable()
    runpy.run_module(arguments[0], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    gc.disable()
    for name in (*(f"scaleline.{name}" for name in _OURS), *_LIBRARIES):
        import_module(name)
    gc.freeze()
    with socket.socket(fileno=int(sys.argv[1])) as orders:
        files = _fork_for_each_order(orders)
    _become_command(*files)
