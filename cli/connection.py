"""Where commands get the store, a remote service, or the choice between them. All of it loads lazily."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from pydantic import BaseModel

if TYPE_CHECKING:
    from ..services.runtime.settings import Settings
    from ..services.store.context import Dispatcher, Service
    from .service_client import ServiceClient

Request = TypeVar("Request", bound=BaseModel)
Result = TypeVar("Result")

ServerOption = Annotated[
    str | None,
    typer.Option("--server", metavar="URL", help="Use this service, with the key in SCALELINE_API_KEY."),
]


@contextmanager
def open_service(
    settings: "Settings | None" = None, dispatcher: "Dispatcher | None" = None
) -> Iterator["Service"]:
    """The local store, by default with the environment's `settings`. `dispatcher` wakes workers."""
    from ..services.runtime.settings import read_settings
    from ..services.store.context import NoDispatcher, Service
    from ..services.store.migrate import open_store

    settings = settings or read_settings()
    store = open_store(settings)
    try:
        yield Service(settings, store, dispatcher or NoDispatcher())
    finally:
        store.close()


@contextmanager
def connect(server: str | None, key: str | None = None) -> Iterator["ServiceClient"]:
    """A client of the service at the URL `server` with this `key`, or of the local store if that is None."""
    if server is not None:
        from ..services.client import Client

        with Client(server, key) as client:
            yield client
    else:
        from ..workers.local_client import LocalClient

        with open_service() as service:
            yield LocalClient(service)


def compute(
    server: str | None, route: str, use_case: Callable[[Request], Result], request: Request, result: Any
) -> Result:
    """The use case's result: computed here, or by the job that `server` runs for /v1/`route`."""
    return use_case(request) if server is None else ask_server(server, route, request, result)


def ask_server(server: str, route: str, request: BaseModel, result: Any) -> Any:
    """Submit `request` to /v1/`route` at the URL `server`, and wait for its `result`."""
    with connect(server) as client:
        return client.run(route, request, result)
