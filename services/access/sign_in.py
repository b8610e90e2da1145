"""From a key, or a browser's session token, to the caller. Every request starts here."""

import getpass
import secrets
from datetime import timedelta
from typing import Any

from sqlalchemy import Row, bindparam, select

from ...schemas.access import HOST_GROUP, Caller
from ..runtime.refusals import Forbidden, Unauthenticated
from ..store.columns import now, sha256
from ..store.context import Service
from ..store.queries import from_row
from ..store.tables import keys, sessions
from .audit import audit

SESSION_LIFE = timedelta(hours=12)

_SINGLE_USER = Caller(name="SCALELINE_API_KEY", group=HOST_GROUP, role="admin")
_KEY_BY_HASH = select(keys).where(keys.c.sha256 == bindparam("hash"))


def authenticate(service: Service, key: str | None, *, as_bench: bool = False) -> Caller:
    """Also counts the request against the key's rate. A bench's key counts only `as_bench`, and no other."""
    if not key:
        raise Unauthenticated("no key was given", "send it as 'Authorization: Bearer KEY'")
    caller = _caller(service, _hashed(key))
    if caller.bench and not as_bench:
        raise Forbidden(f"the key is only for the worker of the bench '{caller.bench}'", "use your own key")
    if as_bench and not caller.bench:
        raise Forbidden(
            "the key is not a bench's", "make one with 'scaleline keys create NAME --bench BENCH'"
        )
    return caller


def is_still_valid(service: Service, caller: Caller) -> bool:
    """For an answer that goes on long after its request was let in."""
    if caller.key_id is None:
        return True
    with service.store.read() as db:
        return is_valid(db.execute(select(keys).where(keys.c.id == caller.key_id)).one())


def open_session(service: Service, key: str) -> str:
    """A token for a cookie, so that the browser never keeps the key. It dies with the key."""
    caller = authenticate(service, key)
    token = secrets.token_urlsafe(32)
    session = {"sha256": sha256(token), "key_sha256": _hashed(key), "expires_at": now() + SESSION_LIFE}
    with service.store.write() as db:
        db.execute(sessions.delete().where(sessions.c.expires_at < now()))
        db.execute(sessions.insert(), session)
        audit(db, caller, "session.open", caller.key_id or caller.name)
    return token


def session_caller(service: Service, token: str | None) -> Caller:
    """As `authenticate`, for a session's token."""
    current = (sessions.c.sha256 == _hashed(token or ""), sessions.c.expires_at > now())
    with service.store.read() as db:
        key_hash = db.scalar(select(sessions.c.key_sha256).where(*current))
    if key_hash is None:
        raise Unauthenticated("you are not signed in", "sign in with your key")
    return _caller(service, key_hash)


def close_session(service: Service, token: str) -> None:
    """Sign out. An unknown `token` is no error."""
    with service.store.write() as db:
        db.execute(sessions.delete().where(sessions.c.sha256 == _hashed(token)))


def local_caller() -> Caller:
    """Whoever runs a command that opens the store directly, and so could read all of it anyway."""
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = "unnamed user"
    return Caller(name=f"{user} (command line)", group=HOST_GROUP, role="admin")


def is_valid(key: Row[Any]) -> bool:
    """Whether a stored `key` is neither revoked nor expired."""
    return key.revoked_at is None and (key.expires_at is None or key.expires_at > now())


def _hashed(secret: str) -> str:
    return sha256(secret.strip().encode(errors="replace"))


def _caller(service: Service, key_hash: str) -> Caller:
    single = service.settings.api_key
    if single and secrets.compare_digest(key_hash, _hashed(single.get_secret_value())):
        caller = _SINGLE_USER
    else:
        key = service.store.first(_KEY_BY_HASH, {"hash": key_hash})
        if key is None or not is_valid(key):
            fault = "is not known" if key is None else "was revoked" if key.revoked_at else "has expired"
            raise Unauthenticated(f"the key {fault}", "ask an admin for a new one")
        caller = from_row(Caller, key, key_id=key.id)
    service.rate.spend(caller.key_id, service.settings.max_requests_per_minute)
    return caller
