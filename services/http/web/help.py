"""The manual. It holds nobody's data, so it needs no session."""

from contextlib import suppress

from fastapi import HTTPException, Response

from ...access.sign_in import session_caller
from ...jobs.source_alarms import list_alarms
from ...runtime.refusals import Unauthenticated
from ..lanes import quick
from .route import OpenRoute, TheVisit, page_router
from .security import SESSION_COOKIE

_MEDIA_TYPES = {".png": "image/png", ".svg": "image/svg+xml"}

open_router = page_router(OpenRoute)


@open_router.get("/help")
@open_router.get("/help/{name:path}")
@quick
def help_page(visit: TheVisit) -> Response:
    """A page, picture or example. Whoever is signed in keeps their menu and the alarms."""
    from .manual import manual_page, served_files

    request = visit.request
    if not (path := served_files().get(f"/help/{request.path_params.get('name', '')}".rstrip("/"))):
        raise HTTPException(404)
    if path.suffix != ".md":
        return Response(path.read_bytes(), media_type=_MEDIA_TYPES.get(path.suffix, "text/plain"))
    with suppress(Unauthenticated):
        request.state.caller = session_caller(visit.service, request.cookies.get(SESSION_COOKIE))
        request.state.alarms = list_alarms(visit.service)
    return visit.page("help.html", page=manual_page(path))
