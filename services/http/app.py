"""The application: the API, its description and its probes."""

import asyncio
import logging
import warnings
from functools import cache

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.responses import HTMLResponse, JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic.warnings import UnsupportedFieldAttributeWarning
from starlette.types import Scope

from ..jobs.children import Children
from ..jobs.health import Health, Readiness, current_load
from ..store.context import SOFTWARE_VERSION, Service
from .api import access, bench_work, jobs, records
from .api.description import describe, reference_page
from .api.route import KeyedRouter, TheCaller, TheService
from .lanes import HELPERS, LanedRoute, Lanes, Reply, quick, replay
from .metrics import Metrics
from .middleware import BodyLimit, Observed
from .problems import answer_errors_as_problems
from .web.app import add_pages

probes = APIRouter(tags=["Operation"], route_class=LanedRoute)
# In no lane, so that it never waits behind a store that hangs.
signs_of_life = APIRouter(tags=["Operation"])
monitoring = KeyedRouter("Operation", prefix="")

# In a helper process, its own application and event loop.
_helper: tuple[FastAPI, asyncio.Runner]


def create_app(service: Service, helpers: Children | None = None) -> FastAPI:
    """`helpers`, from `helper_processes`, answer whatever may be slow."""
    app = _application(service, helpers)
    app.add_middleware(BodyLimit, limit=service.settings.max_body_bytes)
    app.add_middleware(Observed, metrics=app.state.metrics)
    return app


def helper_processes(service: Service) -> Children:
    """The pool that answers slow requests on the `service`'s store."""
    return Children(service, HELPERS, prepare=_become_helper)


def _become_helper(service: Service) -> None:
    global _helper
    _helper = _application(service, None), asyncio.Runner()
    # FastAPI sets up its routes on the first request, which should not be a user's.
    nowhere = {"type": "http", "method": "GET", "path": "/v1/", "query_string": b"", "headers": []}
    _answer_as_helper(service, nowhere, b"")


def _answer_as_helper(service: Service, scope: Scope, body: bytes) -> Reply:
    (app, runner), reply = _helper, Reply()
    try:
        runner.run(replay(app, scope, body, reply))
    except Exception:  # It has been answered with a 500, and raised again for the server to log.
        logging.getLogger("scaleline.api").exception("unexpected error")
    return reply


def _application(service: Service, helpers: Children | None) -> FastAPI:
    # FastAPI silences this warning about its own fields, but not for schemas that are built on first use.
    warnings.filterwarnings("ignore", "The 'alias' attribute", UnsupportedFieldAttributeWarning)
    app = FastAPI(
        title="scaleline",
        version=SOFTWARE_VERSION,
        summary="Design, measure and validate scale models of overhead lines.",
        # FastAPI's own pages load their scripts from the internet, which a laboratory may not reach.
        openapi_url=None,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service, app.state.metrics = service, Metrics()
    app.state.lanes, app.state.readiness = Lanes(helpers, _answer_as_helper), Readiness(service)
    for router in (
        jobs.submitting,
        jobs.router,
        records.router,
        access.router,
        bench_work.router,
        probes,
        signs_of_life,
        monitoring,
    ):
        app.include_router(router)
    app.openapi = cache(lambda: describe(app))
    answer_errors_as_problems(app)
    add_pages(app)
    return app


@probes.head("/health", include_in_schema=False)
@probes.get("/health")
@quick
def readiness(request: Request) -> Health:
    """200 when jobs can be accepted, 503 when the store does not answer or has no room. Needs no key."""
    return request.app.state.readiness.check()


@signs_of_life.get("/health/live")
async def liveness() -> Health:
    """200 while the process answers at all. Needs no key."""
    return Health(status="alive")


@probes.get("/openapi.json", include_in_schema=False)
def description(request: Request) -> JSONResponse:
    """The OpenAPI document."""
    return JSONResponse(request.app.openapi())


@probes.get("/docs", include_in_schema=False)
def reference(request: Request) -> HTMLResponse:
    """The same for people."""
    policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}
    return HTMLResponse(reference_page(request.app.openapi()), headers=policy)


@monitoring.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
@quick
def metrics(request: Request, service: TheService, caller: TheCaller) -> Response:
    """For Prometheus, with any key of the group `laboratory`."""
    return Response(
        request.app.state.metrics.exposition(current_load(service, caller)), media_type=CONTENT_TYPE_LATEST
    )
