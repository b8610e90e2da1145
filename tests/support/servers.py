"""Real Redis and PostgreSQL servers on free loopback ports, and waiting for things to happen."""

import os
import shutil
import signal
import subprocess
import tempfile
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
import redis

from .programs import free_port, require_program


def wait_for(condition, what, seconds=90):
    """The first true value of `condition()`. The longer that takes, the less often it is asked."""
    started = time.monotonic()
    while not (value := condition()):
        waited = time.monotonic() - started
        assert waited < seconds, f"waited {seconds} s for {what}"
        time.sleep(min(0.02 + waited / 8, 0.25))
    return value


class Process:
    """A program whose output goes to `log`, and which can be started again after it is killed."""

    def __init__(self, arguments, log, launch=subprocess.Popen, **options):
        self.arguments, self.log, self._options = [str(a) for a in arguments], log, options
        self._launch, self._child = launch, None

    @property
    def id(self):
        return self._child.pid

    @property
    def running(self):
        return self._child is not None and self._child.poll() is None

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def start(self):
        with self.log.open("ab") as log:
            self._child = self._launch(
                self.arguments, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self._options
            )
        return self

    def send(self, signal_number):
        self._child.send_signal(signal_number)

    def stop(self, signal_number=signal.SIGKILL):
        """Its exit status."""
        if self.running:
            self.send(signal_number)
        return self.wait() if self._child else None

    def wait(self):
        return self._child.wait(60)

    def wait_until(self, condition, what):
        def met():
            assert self.running, f"{self.arguments[0]} ended while waiting for {what}:\n{self.output}"
            return condition()

        return wait_for(met, what)


class Redis(Process):
    """Keeps nothing on disk, so it comes back empty."""

    def __init__(self, folder):
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        options = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", folder]
        super().__init__([require_program("redis-server"), *options], folder / "redis.log")

    def start(self):
        super().start().wait_until(self._answers, "Redis")
        return self

    def _answers(self):
        with suppress(redis.RedisError), redis.Redis.from_url(self.url, retry=None) as client:
            return client.ping()


class Postgres(Process):
    def __init__(self, folder, durable):
        installed = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), reverse=True)
        programs = Path(require_program("initdb", *installed)).resolve().parent
        owner, self._port, data = _unprivileged(folder), free_port(), folder / "data"
        initdb = [programs / "initdb", "-U", "scaleline", "-A", "trust", "-E", "UTF8", "--no-sync", data]
        subprocess.run(initdb, check=True, capture_output=True, **owner)
        options = ["-D", data, "-h", "127.0.0.1", "-p", self._port, "-k", "", *([] if durable else ["-F"])]
        super().__init__([programs / "postgres", *options], folder / "postgres.log", **owner)

    def start(self):
        super().start().wait_until(self._answers, "PostgreSQL")
        return self

    def stop(self, signal_number=signal.SIGQUIT):
        """By default as in a crash: it drops every connection, and recovers from its log when it starts."""
        return super().stop(signal_number)

    def new_database(self):
        name = f"store_{uuid.uuid4().hex}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as db:
            db.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def _url(self, database):
        return f"postgresql://scaleline@127.0.0.1:{self._port}/{database}"

    def _answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self._url("postgres")):
            return True


@contextmanager
def postgres_server(durable=False):
    # Not under pytest's own folder, which another user may not enter.
    with tempfile.TemporaryDirectory(prefix="scaleline-postgres-") as folder:
        server = Postgres(Path(folder), durable)
        try:
            yield server.start()
        finally:
            server.stop()


def _unprivileged(folder):
    """PostgreSQL refuses to run as root."""
    if os.geteuid() != 0:
        return {"cwd": folder}
    shutil.chown(folder, "nobody")
    return {"cwd": folder, "user": "nobody"}
