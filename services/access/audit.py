"""Who did what. An event is written in the same transaction as the deed, and never changes."""

from functools import partial

from sqlalchemy import Connection, select

from ...schemas.access import AuditEvent, Caller
from ...schemas.records import Page, Paging
from ..store.columns import new_id, now
from ..store.context import Service
from ..store.queries import from_row, owned, page
from ..store.tables import audit_events
from .roles import require_role

_ADD_EVENT = audit_events.insert()


def audit(db: Connection, caller: Caller, action: str, subject: str, group: str | None = None) -> None:
    """Record the `caller`'s `action` on the record named `subject`, in the open transaction `db`."""
    db.execute(_ADD_EVENT, audit_event(caller, action, group) | {"subject": subject})


def audit_event(caller: Caller, action: str, group: str | None = None) -> dict[str, object]:
    """An event's columns but for its subject. `group` owns the subject, when that is not the caller's."""
    event = {"id": new_id("event"), "created_at": now(), "group_name": group or caller.group}
    actor = {"actor": caller.name, "actor_group": caller.group, "key_id": caller.key_id}
    return {**event, **actor, "action": action}


def list_audit_events(service: Service, caller: Caller, paging: Paging) -> Page[AuditEvent]:
    """An admin reads their group's trail; the host's admins read all of it. It holds ids, never content."""
    require_role(caller, "admin", "read the audit trail")
    rows = select(audit_events) if caller.is_host else owned(audit_events, caller.group)
    return page(service.store, audit_events, rows, paging, partial(from_row, AuditEvent))
