"""The pages, added to the API's application."""

from functools import cache
from pathlib import Path

from fastapi import APIRouter, FastAPI, Response

from . import (
    admin,
    benches,
    designs,
    field_tests,
    files,
    help,
    importing,
    jobs,
    lines,
    nameplates,
    reports,
    sign_in,
    studies,
    trims,
)
from .errors import answer_browsers_with_pages

_STATIC = Path(__file__).with_name("static")
_REPORT_STYLE = Path(__file__).parents[2] / "presentation" / "reports" / "report.css"

# All that needs a session.
PAGES = tuple(
    one.router
    for one in (
        sign_in,
        lines,
        importing,
        field_tests,
        studies,
        designs,
        nameplates,
        benches,
        files,
        jobs,
        reports,
        trims,
        admin,
    )
)

assets = APIRouter(include_in_schema=False)


def add_pages(app: FastAPI) -> None:
    """Call it once the API has its error handlers, which go on answering everyone but browsers."""
    for router in (assets, sign_in.open_router, help.open_router, *PAGES):
        app.include_router(router)
    answer_browsers_with_pages(app)


@assets.get("/static/pages.css")
async def stylesheet() -> Response:
    """The pages build on the report's own style, so that the two look alike."""
    return _asset("text/css", _REPORT_STYLE, _STATIC / "pages.css")


@assets.get("/static/pages.js")
async def script() -> Response:
    """Every page works without it."""
    return _asset("text/javascript", _STATIC / "pages.js")


@assets.get("/favicon.ico")
async def icon() -> Response:
    """At the address where browsers look for one unasked."""
    return _asset("image/svg+xml", _STATIC / "icon.svg")


def _asset(media_type: str, *parts: Path) -> Response:
    return Response(b"".join(map(_content, parts)), media_type=media_type)


@cache
def _content(path: Path) -> bytes:
    return path.read_bytes()
