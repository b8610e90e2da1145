"""For admins: groups, keys and the audit trail."""

from fastapi import Response

from ....schemas.access import ROLES, GroupRequest, IssuedKey, KeyRequest
from ....schemas.records import Paging
from ...access import audit, keys
from ...access.sign_in import is_valid
from ..lanes import quick
from .forms import Field, options
from .route import TheVisit, Visit, go_to, page_router

NEW_GROUP = Field("new_group", "New group", hint="Lower-case letters, digits, dots and dashes.", width="wide")

router = page_router()


@router.get("/keys")
@quick
def show_keys(visit: TheVisit) -> Response:
    """The keys that the admin manages, and the forms for a new key or group."""
    return _page(visit)


@router.post("/keys")
def create_key(visit: TheVisit) -> Response:
    """The answer is the only place where the key ever appears."""
    with visit.form.checking():
        request = KeyRequest.parse(visit.form.document(_key_fields(())))
        issued = keys.create_key(visit.service, visit.caller, request)
        visit.form.values.clear()
        return _page(visit, issued)
    return _page(visit)


@router.post("/keys/{id}/revoke")
@quick
def revoke_key(id: str, visit: TheVisit) -> Response:
    """Ends the key, and the sessions opened with it."""
    keys.revoke_key(visit.service, visit.caller, id)
    return go_to("/keys")


@router.post("/groups")
def create_group(visit: TheVisit) -> Response:
    """The new group is then chosen in the form for a key."""
    with visit.form.checking({"name": NEW_GROUP.name}):
        request = GroupRequest.parse({"name": visit.form.values.get(NEW_GROUP.name, "").strip()})
        return go_to("/keys", {"group": keys.create_group(visit.service, visit.caller, request).name})
    return _page(visit)


@router.get("/audit")
def show_audit_trail(visit: TheVisit) -> Response:
    """Who did what, newest first."""
    events = audit.list_audit_events(visit.service, visit.caller, visit.query(Paging))
    return visit.page("audit.html", events=events)


def _key_fields(groups: tuple[str, ...]) -> tuple[Field, ...]:
    return (
        Field("name", "Who will use it"),
        Field("group", "Group", choices=options(*groups)),
        Field("role", "Role", choices=options(*ROLES)),
        Field("days", "Days valid", "365", "It never outlasts your own key."),
        Field("bench", "Only for a bench’s worker", "the bench’s name"),
    )


def _page(visit: Visit, issued: IssuedKey | None = None) -> Response:
    groups = tuple(group.name for group in keys.list_groups(visit.service, visit.caller))
    visit.form.values.setdefault("group", visit.caller.group)
    return visit.page(
        "keys.html",
        keys=keys.list_keys(visit.service, visit.caller, visit.query(Paging)),
        is_valid=is_valid,
        groups=groups,
        issued=issued,
        key_fields=_key_fields(groups),
        new_group=NEW_GROUP,
    )
