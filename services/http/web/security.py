"""The session's cookie, the token that forms carry, and what a browser may do with a page."""

import base64
import hashlib
import hmac
import re

from fastapi import Request, Response
from fastapi.responses import HTMLResponse

from ...runtime.refusals import Forbidden

SESSION_COOKIE = "scaleline_session"
# Before there is a session, the sign-in form's token is tied to this one.
GUEST_COOKIE = "scaleline_guest"

_POLICY = "default-src 'none'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"
_PAGE_POLICY = f"{_POLICY}; style-src 'self'; script-src 'self'; connect-src 'self'; form-action 'self'"
_LOCAL_PATH = re.compile(r"/(?!/)[\w/.?&=%+~-]*", re.ASCII)


def secured(response: Response) -> Response:
    """The `response` with the pages' policy, and not to be cached, unless it has rules of its own."""
    response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY)
    response.headers.setdefault("Cache-Control", "no-store")
    response.headers["Referrer-Policy"] = "same-origin"
    return response


def document_page(html: str) -> Response:
    """A self-contained document of ours: it may use its one style sheet, and run nothing."""
    style = html.partition("<style>")[2].partition("</style>")[0]
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    policy = f"{_POLICY}; style-src 'sha256-{digest}'; form-action 'none'"
    return HTMLResponse(html, headers={"Content-Security-Policy": policy})


def set_cookie(request: Request, response: Response, name: str, value: str) -> None:
    """It ends with the browser, at the latest. `Lax` lets a link in an e-mail open its page."""
    over_tls = "https" in (request.url.scheme, request.headers.get("x-forwarded-proto"))
    response.set_cookie(name, value, httponly=True, samesite="lax", secure=over_tls)


def form_token(cookie: str) -> str:
    """Only a page that was sent for this cookie can know it, and it gives nothing of the cookie away."""
    return hmac.new(cookie.encode(errors="replace"), b"form", "sha256").hexdigest()


def check_form(request: Request, cookie: str, token: str) -> None:
    """Raises `Forbidden` unless the form came from here, with the `token` of this `cookie`."""
    if not _has_its_token(request, cookie, token):
        raise Forbidden(
            "the form came from another site, or from an earlier sign-in",
            "open its page again, with cookies allowed",
        )


def is_our_form(request: Request, cookie: str, token: str) -> bool:
    """Whether one of these pages sent it, under whichever sign-in. Over plain HTTP only `Origin` tells."""
    headers = request.headers
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] == "same-origin"
    if "origin" in headers:
        return headers["origin"].partition("://")[2] == request.url.netloc
    return _has_its_token(request, cookie, token)


def _has_its_token(request: Request, cookie: str, token: str) -> bool:
    """Another port of this host can set our cookies, so the browser's word on the sender counts too."""
    from_here = request.headers.get("sec-fetch-site", "same-origin") in ("same-origin", "none")
    return from_here and bool(cookie) and hmac.compare_digest(form_token(cookie).encode(), token.encode())


def local_path(target: str | None) -> str:
    """Where to go after signing in: never to another site."""
    return target if target and _LOCAL_PATH.fullmatch(target) else "/"
