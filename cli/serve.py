"""`scaleline serve`"""

import ipaddress
import os
import socket
import sys
import threading
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..schemas.errors import InputError, RunError
from ..services.runtime.forking import preload
from ..services.runtime.garbage import collect_from_now_on
from .arguments import option
from .connection import open_service
from .output import say, warn

if TYPE_CHECKING:
    from ..services.store.context import Service

_SHORTEST_SAFE_KEY = 20


def command(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Put TLS before any other.")
    ] = "127.0.0.1",
    bench: Annotated[
        list[Path] | None, option("FILE", "Serve this bench from this process too; may be repeated.")
    ] = None,
) -> None:
    """Serve the API and the web pages.

    Jobs run in this process, or on `scaleline worker`s if SCALELINE_REDIS_URL is set.
    Without SCALELINE_API_KEY or an admin's key, it makes a key and prints a link that signs you in.
    """
    preload("scaleline.workers.supervised", "scaleline.services.http.app")
    from ..services.bench.measuring import read_bench, simulated_bench
    from ..services.jobs.benches import offer_benches
    from ..services.runtime.logs import start_logging
    from ..services.runtime.settings import read_settings
    from ..workers.bench_agent import off_if_it_fails
    from ..workers.embedded import Bell, embedded_workers
    from ..workers.termination import on_termination
    from ..workers.upkeep import upkeep

    settings, bell = read_settings(), Bell()
    benches = [read_bench(path, driver_files=False) for path in bench or ()]
    if settings.redis_url and benches:
        raise InputError(
            "--bench", "is for the embedded runner", "with Redis, run 'scaleline worker --bench FILE'"
        )
    if settings.redis_url:
        from ..workers.celery_app import CeleryDispatcher

        dispatcher = CeleryDispatcher(settings)
    else:
        dispatcher = bell
        # So that a guided measurement can be practised with no set-up.
        benches += [] if simulated_bench() in benches else [simulated_bench()]
    # A request waits this long, many times over, whenever another thread is busy.
    sys.setswitchinterval(0.001)
    stopping = threading.Event()
    with ExitStack() as running:
        with off_if_it_fails(benches):
            listener = running.enter_context(_listen(host, port))
            service = running.enter_context(open_service(settings, dispatcher))
            offer_benches(service, benches)
        start_logging(settings)
        running.enter_context(on_termination(stopping.set))
        with (
            upkeep(service)
            if settings.redis_url
            else embedded_workers(service, bell, benches, stopping, supervised=True)
        ):
            _serve(service, listener, stopping)


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except socket.gaierror:
        raise InputError("--host", f"'{host}' is not an address", "give one such as 127.0.0.1") from None
    except OSError as error:
        cause = f"cannot listen on {host}:{port} ({os.strerror(error.errno or 0)})"
        raise RunError(cause, "choose another --port or --host") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _serve(service: "Service", listener: socket.socket, stopping: threading.Event) -> None:
    import uvicorn

    from ..services.http.app import create_app, helper_processes

    class StoppableServer(uvicorn.Server):
        """Leaves the signals to us, so that the benches hear of them first."""

        def capture_signals(self) -> Any:
            return nullcontext()

        async def on_tick(self, counter: int) -> bool:
            return await super().on_tick(counter) or stopping.is_set()

    config = uvicorn.Config(
        create_app(service, helpers := helper_processes(service)),
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=3,
    )
    with helpers:
        _announce(service, *listener.getsockname()[:2])
        collect_from_now_on()
        StoppableServer(config).run([listener])


def _announce(service: "Service", host: str, port: int) -> None:
    from ..services.access.keys import key_for_serving

    address, set_key = ipaddress.ip_address(host), service.settings.api_key
    shown = "localhost" if address.is_unspecified else f"[{host}]" if address.version == 6 else host
    url = f"http://{shown}:{port}"
    runner = "Celery workers" if service.settings.redis_url else "this process"
    say(f"Serving {url}, with the API described at /docs. Jobs run in {runner}; the store is {service.store}")
    if key := key_for_serving(service):
        say(f"Sign in: {url}/sign-in#key={key.secret}", "What follows 'key=' is also your key for the API.")
    if not address.is_loopback:
        warn("other machines can reach this port, and keys cross it unencrypted; put a TLS proxy before it")
        if set_key and len(set_key.get_secret_value()) < _SHORTEST_SAFE_KEY:
            warn("SCALELINE_API_KEY is short enough to guess; make keys with 'scaleline keys create'")
