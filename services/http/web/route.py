"""What every page's route shares: the session is checked, then the form's token, and only then the rest."""

import secrets
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse, StreamingResponse
from fastapi.routing import APIRoute
from pydantic import BaseModel

from ....schemas.access import Caller
from ....schemas.base import Schema
from ....schemas.files import MeasuredFile
from ...access.sign_in import session_caller
from ...job_kinds import submit
from ...jobs.source_alarms import list_alarms
from ...runtime.refusals import Forbidden, Unauthenticated
from ...store.columns import sha256
from ...store.context import Service
from ..lanes import Handler, LanedRoute, declared_size
from .forms import Form
from .rendering import render_page
from .security import GUEST_COOKIE, SESSION_COOKIE, check_form, is_our_form, secured
from .unsent import unsent_form

S = TypeVar("S", bound=Schema)

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_MOST_FIELDS = 5000
_MOST_FILES = 200  # An oscilloscope may save one for each channel of each step.
_LARGEST_TYPED_FORM = 2**20


@dataclass(frozen=True)
class Visit:
    """One request for a page. `form` holds what was posted, or else the address's query."""

    request: Request
    form: Form
    files: tuple[MeasuredFile, ...]

    @property
    def service(self) -> Service:
        return self.request.app.state.service

    @property
    def caller(self) -> Caller:
        return self.request.state.caller

    def query(self, schema: type[S]) -> S:
        given = self.request.query_params
        return schema.parse(
            {name: given[name] for name in schema.model_fields if given.get(name, "").strip()}
        )

    def page(self, template: str, **context: Any) -> Response:
        return render_page(self.request, template, **{"form": self.form, **context})

    def submit(self, kind: str, request: BaseModel) -> str:
        """The job's id. The same form sent twice, as by a double click, makes one job."""
        once = self.form.values.get("once") or secrets.token_hex()
        key = sha256(f"{once} {kind} {request.model_dump_json()}")
        self.request.state.job_id = submit(self.service, self.caller, kind, request, key).id
        return self.request.state.job_id

    def start(self, kind: str, request: BaseModel) -> Response:
        """Submit a job, and lead on to its page."""
        return go_to(f"/jobs/{self.submit(kind, request)}")


class OpenRoute(LanedRoute):
    """Needs no session."""

    cookie = GUEST_COOKIE

    def admit(self, request: Request) -> None:
        pass

    def identify(self, request: Request) -> None:
        """A form whose sign-in has ended goes on as a stranger's, so that the answer can keep it."""
        request.state.is_page = True
        try:
            self.admit(request)
        except Unauthenticated:
            if not _may_be_kept(request):
                raise

    async def answer(self, request: Request, handle: Handler) -> Response:
        request.state.is_page = True
        if request.method == "POST":
            request.state.visit = await self._admit_form(request)
        else:
            await run_in_threadpool(self.admit, request)
            request.state.visit = Visit(request, Form(dict(request.query_params)), ())
        return secured(await handle(request))

    async def _admit_form(self, request: Request) -> Visit:
        """A form of ours that is refused for its sign-in is noted, so that the answer can keep it."""
        cookie, visit = request.cookies.get(self.cookie, ""), None
        try:
            await run_in_threadpool(self.admit, request)
            visit = await _posted(request)
            check_form(request, cookie, visit.form.values.get("token", ""))
        except (Unauthenticated, Forbidden):
            if self.cookie == SESSION_COOKIE and _may_be_kept(request):
                values = (visit or await _posted(request)).form.values
                if is_our_form(request, cookie, values.get("token", "")):
                    request.state.unsent = unsent_form(request, values)
            raise
        return visit


class SignedInRoute(OpenRoute):
    cookie = SESSION_COOKIE

    def admit(self, request: Request) -> None:
        if hasattr(request.state, "caller"):
            return
        request.state.caller = session_caller(request.app.state.service, request.cookies.get(SESSION_COOKIE))
        request.state.alarms = list_alarms(request.app.state.service)


def page_router(route_class: type[APIRoute] = SignedInRoute) -> APIRouter:
    """For pages, which need a session unless `route_class` says otherwise."""
    return APIRouter(route_class=route_class, include_in_schema=False)


def go_to(path: str, query: Mapping[str, str | list[str]] | None = None) -> Response:
    """Have the browser get `path`, so that reloading never sends a form again."""
    return RedirectResponse(f"{path}?{urlencode(query, doseq=True)}" if query else path, 303)


def download(content: str | bytes | Iterator[bytes], name: str, media_type: str) -> Response:
    """`name` is made of ids, never of users' text."""
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    if isinstance(content, Iterator):
        return StreamingResponse(content, 200, headers, media_type)
    return Response(content, 200, headers, media_type)


def _may_be_kept(request: Request) -> bool:
    """Whether it is a typed form. An upload's files are still on their owner's disk."""
    has_files = request.headers.get("content-type", "").startswith("multipart/")
    return request.method == "POST" and not has_files and declared_size(request) <= _LARGEST_TYPED_FORM


async def _posted(request: Request) -> Visit:
    values, files = {}, []
    async with request.form(max_fields=_MOST_FIELDS, max_files=_MOST_FILES) as posted:
        for name, value in posted.multi_items():
            if isinstance(value, str):
                values[name] = value.encode(errors="replace").decode()
            elif value.filename:
                shown = "".join(filter(str.isprintable, value.filename)).strip()[-200:]
                files.append(MeasuredFile(name=shown or "file", content=await value.read()))
    return Visit(request, Form(values), tuple(files))


async def _visit(request: Request) -> Visit:
    return request.state.visit


TheVisit = Annotated[Visit, Depends(_visit)]
