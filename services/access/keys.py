"""Groups and their keys. An admin manages their own group; the host's admins manage every group."""

import secrets
from datetime import timedelta
from functools import partial
from typing import Any

from sqlalchemy import Connection, Select, select

from ...schemas.access import HOST_GROUP, Caller, Group, GroupRequest, IssuedKey, Key, KeyRequest
from ...schemas.records import Page, Paging
from ..store.columns import new_id, now, sha256
from ..store.context import Service
from ..store.database import insert_once
from ..store.queries import find, from_row, owned, page
from ..store.tables import groups, keys
from .audit import audit
from .roles import SERVICE, require_host, require_role
from .sign_in import is_valid

_FIRST_KEY = KeyRequest(name="made by serve", role="admin", days=90)


def create_group(service: Service, caller: Caller, request: GroupRequest) -> Group:
    """Asking for one that exists changes nothing."""
    require_host(caller, "admin", "make groups")
    with service.store.write() as db:
        ensure_group(db, caller, request.name)
        return from_row(Group, db.execute(select(groups).where(groups.c.name == request.name)).one())


def ensure_group(db: Connection, caller: Caller, name: str) -> None:
    """Make the group of this `name` unless it exists."""
    if insert_once(db, groups, name=name, created_at=now()):
        audit(db, caller, "group.create", name, name)


def list_groups(service: Service, caller: Caller) -> tuple[Group, ...]:
    """An admin's own group, or for the host's admins all of them."""
    require_role(caller, "admin", "list groups")
    rows = select(groups) if caller.is_host else select(groups).where(groups.c.name == caller.group)
    return tuple(from_row(Group, row) for row in service.store.rows(rows.order_by(groups.c.name)))


def create_key(service: Service, caller: Caller, request: KeyRequest) -> IssuedKey:
    """A group that does not exist yet is made with its first key. No key outlasts its maker's."""
    require_role(caller, "admin", "make keys")
    group = request.group or caller.group
    if group != caller.group:
        require_host(caller, "admin", "make keys for another group")
    if request.bench:
        # Whoever serves a bench sees the designs of every group that measures on it.
        require_host(caller, "admin", "make a bench's key")
    ends = [end for end in (request.days and now() + timedelta(days=request.days), caller.expires_at) if end]
    # 256 random bits cannot be guessed, so a fast hash protects them as well as a slow one would.
    secret = f"sl_{secrets.token_hex(32)}"
    statement = keys.insert().values(
        id=new_id("key"),
        group_name=group,
        created_at=now(),
        name=request.name,
        role="bench" if request.bench else request.role,
        bench=request.bench,
        prefix=secret[:11],
        sha256=sha256(secret),
        expires_at=min(ends, default=None),
    )
    with service.store.write() as db:
        ensure_group(db, caller, group)
        row = db.execute(statement.returning(keys)).one()
        audit(db, caller, "key.create", row.id, group)
    return from_row(IssuedKey, row, secret=secret)


def list_keys(service: Service, caller: Caller, paging: Paging) -> Page[Key]:
    """The keys that the `caller`, an admin, manages; never their secrets."""
    require_role(caller, "admin", "list keys")
    return page(service.store, keys, _managed_by(caller), paging, partial(from_row, Key))


def revoke_key(service: Service, caller: Caller, key_id: str) -> Key:
    """Takes effect at the key's next request, and ends its browser sessions too."""
    require_role(caller, "admin", "revoke keys")
    with service.store.write() as db:
        row = find(db, keys, _managed_by(caller), key_id)
        if row.revoked_at is None:
            row = db.execute(
                keys.update().where(keys.c.id == key_id).values(revoked_at=now()).returning(keys)
            ).one()
            audit(db, caller, "key.revoke", key_id, row.group_name)
    return from_row(Key, row)


def key_for_serving(service: Service) -> IssuedKey | None:
    """A new admin key for `serve` to show, unless one was set or made on purpose.

    Only hashes are kept, so an earlier start's key cannot be shown again; it stays valid.
    """
    if service.settings.api_key:
        return None
    admins = owned(keys, HOST_GROUP).where(keys.c.role == "admin", keys.c.name != _FIRST_KEY.name)
    if any(map(is_valid, service.store.rows(admins))):
        return None
    return create_key(service, SERVICE, _FIRST_KEY)


def _managed_by(caller: Caller) -> Select[Any]:
    return select(keys) if caller.is_host else owned(keys, caller.group)
