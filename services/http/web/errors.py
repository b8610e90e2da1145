"""Errors as pages for browsers. The API's routes, and programs, keep their problem documents."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import FastAPI, Request, Response

from ....schemas.job import ProblemDocument
from ..problems import PROBLEM_JSON
from .rendering import render_page
from .route import go_to
from .security import secured
from .sign_in import sign_in_page
from .unsent import address_of


def answer_browsers_with_pages(app: FastAPI) -> None:
    """Wrap each error handler that the `app` has by now."""
    for kind, handler in list(app.exception_handlers.items()):
        app.add_exception_handler(kind, partial(_handle, handler))


async def _handle(as_problem: Callable[..., Any], request: Request, error: Exception) -> Response:
    """Starting from the API's answer keeps its status, and hides what it hides."""
    response: Response = await as_problem(request, error)
    if not (_wants_page(request) and response.media_type == PROBLEM_JSON):
        return response
    unsent = getattr(request.state, "unsent", None)
    if response.status_code == 401:
        return secured(sign_in_page(request, unsent=unsent) if unsent else _to_sign_in(request))
    problem = ProblemDocument.model_validate_json(bytes(response.body))
    page = render_page(request, "unsent.html" if unsent else "error.html", problem=problem, unsent=unsent)
    page.status_code = response.status_code
    page.headers.update(
        {name: response.headers[name] for name in ("Allow", "Retry-After") if name in response.headers}
    )
    return secured(page)


def _wants_page(request: Request) -> bool:
    """Where no route was reached, the address and the `Accept` header decide."""
    if getattr(request.state, "is_page", False):
        return True
    is_api = request.url.path.startswith(("/v1/", "/health", "/metrics"))
    return not is_api and "text/html" in request.headers.get("accept", "")


def _to_sign_in(request: Request) -> Response:
    """And then on to the page that was asked for, or back to the one whose button was pressed."""
    page = address_of(str(request.url) if request.method == "GET" else request.headers.get("referer", "/"))
    return go_to("/sign-in", None if page == "/" else {"next": page})
