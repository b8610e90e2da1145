"""Every error leaves the API as an RFC 9457 problem document."""

from collections.abc import Mapping

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.routing import Match

from ...schemas.base import MOST_PROBLEMS, problems_in
from ...schemas.errors import InputError, Problem, RunError
from ...schemas.job import ProblemDocument
from ..jobs.claims import ClaimLost
from ..runtime.problems import problem, problem_for
from ..runtime.refusals import Conflict, StoreUnavailable, TooMany, Unauthenticated

PROBLEM_JSON = "application/problem+json"

_REMEDIES = {404: "see /docs for the routes", 405: "use a method named in the header 'Allow'"}


def answer_errors_as_problems(app: FastAPI) -> None:
    """Have the `app` answer every error, foreseen or not, with a problem document."""
    for kind in (
        InputError,
        RunError,
        ClaimLost,
        MemoryError,
        RequestValidationError,
        HTTPException,
        Exception,
    ):
        app.add_exception_handler(kind, _handle)


def error_response(error: Exception) -> Response:
    """With its status and headers, and without what is only for the log."""
    headers = {}
    if isinstance(error, Unauthenticated):
        headers["WWW-Authenticate"] = "Bearer"
    elif isinstance(error, TooMany):
        headers["Retry-After"] = str(error.retry_seconds)
    elif isinstance(error, ClaimLost):
        error = Conflict("the job is no longer this worker's", "drop it")
    elif isinstance(error, StoreUnavailable):
        # Its own words name the database's host and user, which are for the log.
        error = RunError("the store does not answer, or has no room", "try again shortly")
        headers["Retry-After"] = "2"
    return _response(problem_for(error), headers)


async def _handle(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        # The first part of each location is only 'body', 'query' or 'header'.
        details = (
            {**detail, "loc": detail["loc"][1:] or detail["loc"]} for detail in error.errors()[:MOST_PROBLEMS]
        )
        faults = (fault for detail in details for fault in problems_in(detail))
        return _response(problem(422, *(_without_place(fault) for fault in faults)))
    if isinstance(error, HTTPException):
        cause = f"{request.method} {request.url.path[:200]}: {str(error.detail).lower()}"
        fault = Problem("", cause, _REMEDIES.get(error.status_code, "correct the request"))
        headers = {"Allow": _allowed(request)} if error.status_code == 405 else error.headers
        return _response(problem(error.status_code, fault), headers)
    return error_response(error)


def _allowed(request: Request) -> str:
    """Starlette names only the methods of the first route that has this path."""
    return ", ".join(
        method
        for method in ("GET", "POST")
        if any(
            route.matches({**request.scope, "method": method})[0] is Match.FULL
            for route in request.app.routes
        )
    )


def _without_place(fault: Problem) -> Problem:
    return Problem(fault.field.removeprefix("body.").removeprefix("query."), fault.cause, fault.remedy)


def _response(document: ProblemDocument, headers: Mapping[str, str] | None = None) -> Response:
    return Response(document.model_dump_json(), document.status, headers, PROBLEM_JSON)
