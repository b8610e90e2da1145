"""A service to test against: inside this process, or as the real commands."""

import os
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from tempfile import TemporaryDirectory

import httpx
import uvicorn
from sqlalchemy import text

from scaleline.schemas.access import KeyRequest
from scaleline.services.access.keys import create_key
from scaleline.services.access.sign_in import local_caller
from scaleline.services.http.app import create_app
from scaleline.services.jobs.claims import Worker
from scaleline.services.runtime.settings import Settings
from scaleline.services.store.context import Service
from scaleline.services.store.database import Store, store_url
from scaleline.services.store.migrate import upgrade
from scaleline.workers.run import run_job

from .cases import example_line
from .forked import Forked
from .programs import free_port
from .servers import Process, Redis, wait_for

FLAT = example_line("500kv-flat").model_dump(mode="json", exclude_defaults=True)
# One phase: the quickest line to design, measure and report on.
SINGLE = FLAT | {
    "name": "One phase",
    "circuits": [FLAT["circuits"][0] | {"phases": FLAT["circuits"][0]["phases"][:1]}],
}


@cache
def _empty_store():
    """Migrating takes longer than most tests, so it is done once."""
    with TemporaryDirectory() as folder:
        store = Store(store_url(Settings(home=folder, database_url=None)))
        upgrade(store)
        store.close()
        return store.file.read_bytes()


@contextmanager
def new_service(**settings):
    """On a new store, or the one that `settings` name. Nothing runs its jobs."""
    settings = Settings(**settings)
    store = Store(store_url(settings))
    try:
        if store.file and not store.file.exists():
            store.file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            store.file.write_bytes(_empty_store())
        upgrade(store)
        yield Service(settings, store)
    finally:
        store.close()


def new_key(service, group="laboratory", role="researcher"):
    request = KeyRequest(name=f"{role} of {group}", group=group, role=role)
    return create_key(service, local_caller(), request).secret


def bench_key(service, bench):
    return create_key(service, local_caller(), KeyRequest(name=f"PC of {bench}", bench=bench)).secret


def run_queued(service, bench=None):
    """Runs every queued job in this thread, and says how many there were."""
    worker = Worker(service, bench)
    return sum(1 for _ in iter(lambda: run_job(worker), False))


def sql(service, statement, **values):
    with service.store.read() as db:
        result = db.execute(text(statement), values)
        return [tuple(row) for row in result] if result.returns_rows else None


class Api(httpx.Client):
    """Plain HTTP, as an outside program would speak it."""

    def __init__(self, url, key):
        super().__init__(base_url=url, headers={"Authorization": f"Bearer {key}"}, timeout=60, verify=False)
        self.key = key

    def submit(self, route, body, **options):
        response = self.post(f"/v1/{route}", json=body, **options)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.get(f"/v1/jobs/{job_id}").raise_for_status().json()

    def job_when(self, job_id, condition):
        """The job once `condition` holds of it. It must not end first."""

        def look():
            job = self.job(job_id)
            assert condition(job) or job["state"] in ("queued", "running", "waiting"), job
            return condition(job) and job

        return wait_for(look, f"the job {job_id}")

    def result(self, job_id):
        return self.job_when(job_id, lambda job: job["state"] == "succeeded")["result"]


@contextmanager
def serving(service):
    """The URL of the service's application, served by a thread."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = uvicorn.Server(
            uvicorn.Config(create_app(service), log_config=None, timeout_graceful_shutdown=1)
        )
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


class Installation(ExitStack):
    """`scaleline serve` and its workers as real processes. With `postgres` it has a Redis too."""

    def __init__(self, folder, postgres=None, python=sys.executable, forked=False, **settings):
        """`python` may be that of another version's installation. `forked` processes need not load ours."""
        super().__init__()
        self._python = python
        self._launch = Forked if forked and sys.platform == "linux" else subprocess.Popen
        self.folder, self._port, self._started = folder, free_port(), 0
        self.url = f"http://127.0.0.1:{self._port}"
        self.settings = {"home": folder / "home", "log_format": "json", **settings}
        self.redis = Redis(folder) if postgres else None
        if postgres:
            self.settings |= {"database_url": postgres.new_database(), "redis_url": self.redis.url}

    def __enter__(self):
        if self.redis:
            self.callback(self.redis.stop)
            self.redis.start()
        if self._python == sys.executable:
            self.service = self.enter_context(new_service(**self.settings))
        else:
            assert self.start("db", "upgrade").wait() == 0
            self.service = Service(settings := Settings(**self.settings), Store(store_url(settings)))
            self.callback(self.service.store.close)
        return self

    def start(self, *arguments, own=None):
        """A process that is given its `own` environment variables gets none of the installation's."""
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SCALELINE_")}
        environment |= own or {
            f"SCALELINE_{name.upper()}": str(value) for name, value in self.settings.items()
        }
        self._started += 1
        log = self.folder / f"{arguments[0]}-{self._started}.log"
        command = [self._python, "-m", "scaleline.cli", *arguments]
        process = Process(command, log, self._launch, env=environment, cwd=self.folder)
        self.callback(process.stop)
        return process.start()

    def serve(self, *options):
        return self.wait_ready(self.start("serve", "--port", self._port, *options))

    def wait_ready(self, server):
        server.wait_until(self._ready, "the API")
        return server

    def api(self, group="laboratory", role="researcher"):
        return self.enter_context(Api(self.url, new_key(self.service, group, role)))

    def _ready(self):
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/health", verify=False).is_success
