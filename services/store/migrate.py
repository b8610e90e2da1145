"""Opening a store, and bringing it to this program's format."""

import sqlite3
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy import Connection, inspect, text

from ...schemas.errors import RunError
from ..runtime.refusals import StoreUnavailable
from ..runtime.settings import Settings
from .columns import now
from .database import Store, store_url
from .tables import metadata

if TYPE_CHECKING:
    from alembic.config import Config

# Every format so far, oldest first. Listed here so that opening a current store need not load Alembic.
FORMATS = ("0001", "0002", "0003", "0004", "0005")

_MIGRATION_LOCK = 0x5CA1E


def open_store(settings: Settings) -> Store:
    """The configured store, ready for use. SQLite is made or migrated here; PostgreSQL only by `upgrade`."""
    store = Store(store_url(settings))
    if store.file:
        upgrade(store)
    elif stored_format(store) != FORMATS[-1]:
        raise RunError(f"the store {store} is empty or of an older format", "run 'scaleline db upgrade'")
    return store


def stored_format(store: Store) -> str | None:
    """None for an empty store. One newer than this program is refused before anything is written."""
    if store.file and not store.file.exists():
        return None
    with store.read() as db:
        return _checked_format(store, db)


def upgrade(store: Store) -> Path | None:
    """Migrate in one transaction. An SQLite store that needs it is first copied; the copy is returned."""
    if stored_format(store) == FORMATS[-1]:
        _use_write_ahead_log(store)
        return None
    from alembic import command

    if store.file:
        _make_folder(store.file.parent)
    with store.write() as db:
        if not store.file:
            db.execute(text("SELECT pg_advisory_xact_lock(:key)"), {"key": _MIGRATION_LOCK})
        # Read again: another process may have been first.
        found = _checked_format(store, db)
        copy = None
        if store.file and found not in (None, FORMATS[-1]):
            copy = back_up(store.file, store.file.with_suffix(f".format-{found}.{now():%Y%m%dT%H%M%S}.db"))
        command.upgrade(alembic_config(db), "head")
    _use_write_ahead_log(store)
    return copy


def back_up(file: Path, copy: Path) -> Path:
    """A consistent copy of an SQLite store, which may be in use."""
    try:
        with closing(sqlite3.connect(file)) as source, closing(sqlite3.connect(copy)) as target:
            source.backup(target)
    except sqlite3.Error as error:
        raise RunError(f"{copy} cannot be written ({error})", "choose another place") from None
    return copy


def alembic_config(db: Connection) -> "Config":
    """For running this package's migrations on the open connection `db`."""
    from alembic.config import Config

    config = Config(attributes={"connection": db, "target_metadata": metadata})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    return config


def _checked_format(store: Store, db: Connection) -> str | None:
    if not inspect(db).has_table("alembic_version"):
        return None
    found = db.scalar(text("SELECT version_num FROM alembic_version"))
    if found is not None and found not in FORMATS:
        raise RunError(
            f"the store {store} has format {found}, newer than this program's {FORMATS[-1]}",
            "upgrade scaleline; the store is untouched",
        )
    return found


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise RunError(
            f"{folder} cannot be made ({error.strerror})", "set SCALELINE_HOME to a folder you may write in"
        ) from None


def _use_write_ahead_log(store: Store) -> None:
    """Lets readers and a writer work at once. SQLite does not wait for this change's lock, so we do."""
    deadline = time.monotonic() + 10
    while store.file:
        try:
            with store.read() as db:
                db.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except StoreUnavailable as error:
            if "locked" not in error.cause or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
