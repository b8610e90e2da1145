"""`scaleline worker`"""

import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..schemas.access import HOST_GROUP
from ..schemas.errors import InputError
from ..services.runtime.forking import preload
from ..services.runtime.garbage import collect_from_now_on
from .arguments import option
from .connection import open_service
from .output import warn

if TYPE_CHECKING:
    from ..schemas.bench import Bench
    from ..services.runtime.settings import Settings
    from ..workers.bench_agent import BenchQueue

_THIS_PC = ("localhost", "127.0.0.1", "::1")


def command(
    bench: Annotated[Path | None, option("FILE", "Measure on this bench instead of computing.")] = None,
    server: Annotated[
        str | None, option("URL", "With --bench: the service, with its key in SCALELINE_API_KEY.")
    ] = None,
    group: Annotated[
        str | None,
        typer.Option(help=f"With --bench and no --server: whose operators run it. Default: {HOST_GROUP}."),
    ] = None,
) -> None:
    """Run a service's jobs, one at a time. Start one for each core, and one beside each bench.

    scaleline worker --bench hall.yaml --server https://lines.example.org

    Without --server it needs the same SCALELINE_REDIS_URL and SCALELINE_DATABASE_URL as `scaleline serve`.
    """
    if server is not None and bench is None:
        raise InputError("--server", "is only for a bench's worker", "add --bench FILE, or leave it out")
    if server is not None and group is not None:
        raise InputError("--group", "is fixed by the bench's key", "leave it out")
    if bench is None:
        _compute()
    else:
        _measure(bench, server, group or HOST_GROUP)


def _compute() -> None:
    preload("scaleline.workers.supervised")
    from ..services.jobs.claims import Worker
    from ..services.runtime.logs import start_logging
    from ..services.runtime.settings import read_settings
    from ..workers.celery_app import CeleryDispatcher, run_worker

    settings = read_settings()
    with open_service(settings, CeleryDispatcher(settings)) as service:
        start_logging(settings)
        collect_from_now_on()
        run_worker(Worker(service))


def _measure(file: Path, server: str | None, group: str) -> None:
    from ..services.bench.measuring import read_bench
    from ..services.runtime.logs import start_logging
    from ..services.runtime.settings import read_settings
    from ..workers.bench_agent import bench_agent, off_if_it_fails
    from ..workers.termination import on_termination

    bench, stopping = read_bench(file), threading.Event()
    with ExitStack() as running:
        with off_if_it_fails([bench]):
            settings = read_settings()
            if server is None:
                queue = _stored_queue(running, settings, bench, group, stopping)
            else:
                queue = _remote_queue(running, settings, bench, server, stopping)
        start_logging(settings)
        collect_from_now_on()
        with on_termination(stopping.set), bench_agent(bench, queue, stopping):
            # Not `wait`: the signal's handler runs in this thread, and must find the event's lock free.
            while not stopping.is_set():
                time.sleep(0.1)


def _stored_queue(
    running: ExitStack, settings: "Settings", bench: "Bench", group: str, stopping: threading.Event
) -> "BenchQueue":
    from ..services.jobs.benches import offer_benches
    from ..services.jobs.claims import Worker
    from ..workers.bench_agent import StoredBenchQueue
    from ..workers.celery_app import CeleryDispatcher
    from ..workers.upkeep import upkeep

    service = running.enter_context(open_service(settings, CeleryDispatcher(settings)))
    offer_benches(service, [bench], group)
    running.enter_context(upkeep(service))
    return StoredBenchQueue(Worker(service, bench, stopping), bench.name)


def _remote_queue(
    running: ExitStack, settings: "Settings", bench: "Bench", server: str, stopping: threading.Event
) -> "BenchQueue":
    """A wrong key ends the command; a service that is away is waited for."""
    from ..services.client import connection
    from ..services.runtime.refusals import StoreUnavailable
    from ..services.store.columns import sha256
    from ..workers.remote_bench import RemoteBenchQueue

    http = running.enter_context(connection(server))
    if http.base_url.scheme == "http" and http.base_url.host not in _THIS_PC:
        warn("the key and the readings cross the network unencrypted; use https://")
    queue = RemoteBenchQueue(http, bench, settings.folder / "unsent" / sha256(bench.name)[:12], stopping)
    with suppress(StoreUnavailable):
        queue.offer()
    return queue
