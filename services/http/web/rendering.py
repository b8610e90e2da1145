"""Templates, and what all of them are given."""

import secrets
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment

from ....schemas.errors import join_field
from ....schemas.units import engineering
from ....schemas.words import sentence
from ...presentation.html import templates_in
from ...presentation.tables.story import origin_text
from ...records.ancestry import each_revision_once
from ...store.columns import sha256
from .security import SESSION_COOKIE, form_token

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def render_page(request: Request, template: str, **context: Any) -> Response:
    """The `template` filled in from `context`, with the caller and the tokens that forms need."""
    shared = {
        "request": request,
        "me": getattr(request.state, "caller", None),
        "token": form_token(request.cookies.get(SESSION_COOKIE, "")),
        "once": secrets.token_hex(16),
        "largest_upload": request.app.state.service.settings.max_body_bytes,
    }
    return HTMLResponse(_environment().get_template(template).render(shared | context))


def picture_response(figure: "Figure") -> Response:
    """Records never change, so a browser may keep their pictures for as long as it keeps its session."""
    from ...presentation.plots.figure import render

    keep = {"Cache-Control": "private, max-age=3600", "Vary": "Cookie"}
    return Response(render(figure), headers=keep, media_type="image/svg+xml")


def _when(time: datetime) -> str:
    return f"{time.astimezone():%Y-%m-%d %H:%M %Z}"


@cache
def _environment() -> Environment:
    environment = templates_in(Path(__file__).with_name("templates"))
    environment.filters.update(engineering=engineering, sentence=sentence, sha256=sha256, when=_when)
    environment.filters.update(each_revision_once=each_revision_once, origin=origin_text)
    environment.globals.update(join_field=join_field)
    return environment
