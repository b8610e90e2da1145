"""Exchanging a key for a session, and ending one."""

import secrets
from contextlib import suppress

from fastapi import Request, Response

from ....schemas.access import Caller
from ....schemas.errors import Problem
from ...access.sign_in import close_session, open_session, session_caller
from ...runtime.refusals import Forbidden, Unauthenticated
from ..lanes import quick
from .forms import Form
from .rendering import render_page
from .route import OpenRoute, TheVisit, go_to, page_router
from .security import GUEST_COOKIE, SESSION_COOKIE, form_token, local_path, set_cookie
from .unsent import UnsentForm, read_unsent

open_router = page_router(OpenRoute)
router = page_router()


@open_router.get("/sign-in")
@quick
def sign_in_form(visit: TheVisit) -> Response:
    """It says so if somebody is signed in already."""
    current = None
    with suppress(Unauthenticated):
        current = session_caller(visit.service, visit.request.cookies.get(SESSION_COOKIE))
    return sign_in_page(visit.request, local_path(visit.form.values.get("next")), current=current)


@open_router.post("/sign-in")
@quick
def sign_in(visit: TheVisit) -> Response:
    """Exchange the typed key for a session, in place of any earlier one."""
    typed = visit.form.values
    key, destination = typed.get("key", "").strip(), local_path(typed.get("next"))
    unsent = read_unsent(typed.get("unsent", ""))
    try:
        if not key:
            raise Unauthenticated("no key was given", "paste yours here")
        session = open_session(visit.service, key)
    except (Unauthenticated, Forbidden) as refusal:
        # The one form that forgets what was typed: a key is never sent back.
        form = Form({"key": ""})
        form.refuse("key", Problem("", refusal.cause, refusal.remedy))
        response = sign_in_page(visit.request, destination, unsent, form)
        response.status_code = 403
        return response
    close_session(visit.service, visit.request.cookies.get(SESSION_COOKIE, ""))
    if unsent:
        me = session_caller(visit.service, session)
        response = visit.page("unsent.html", unsent=unsent, me=me, token=form_token(session))
    else:
        response = go_to(destination)
    set_cookie(visit.request, response, SESSION_COOKIE, session)
    return response


@router.post("/sign-out")
@quick
def sign_out(visit: TheVisit) -> Response:
    """End the session in the store as well as in the browser."""
    close_session(visit.service, visit.request.cookies[SESSION_COOKIE])
    response = go_to("/sign-in")
    response.delete_cookie(SESSION_COOKIE)
    return response


def sign_in_page(
    request: Request,
    destination: str = "/",
    unsent: UnsentForm | None = None,
    form: Form | None = None,
    current: Caller | None = None,
) -> Response:
    """Signing in leads on to the form that is `unsent`, or else to `destination`."""
    guest = request.cookies.get(GUEST_COOKIE) or secrets.token_urlsafe(32)
    context = {"form": form or Form(), "token": form_token(guest), "next": destination, "unsent": unsent}
    response = render_page(request, "sign_in.html", current=current, **context)
    set_cookie(request, response, GUEST_COOKIE, guest)
    return response
