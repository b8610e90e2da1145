"""Connections and transactions, on SQLite or PostgreSQL."""

import math
import selectors
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from sqlalchemy import (
    URL,
    Connection,
    Engine,
    Executable,
    Insert,
    Row,
    Table,
    UpdateBase,
    bindparam,
    create_engine,
    event,
    make_url,
    select,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DBAPIError, DisconnectionError, IntegrityError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from ...schemas.errors import InputError
from ..runtime.refusals import StoreUnavailable
from ..runtime.settings import Settings

# One system call, where the default selector needs four.
_OneSocketSelector = getattr(selectors, "PollSelector", selectors.SelectSelector)


@dataclass(frozen=True)
class NotedChange:
    """A `statement` that returns one row's id, which a new row of `notes` holds in its column `link`."""

    statement: UpdateBase
    notes: Table
    link: str

    @cached_property
    def in_one_statement(self) -> Executable:
        """Only PostgreSQL can. It saves three round trips, which are much of a small job's cost."""
        (changed,) = self.statement.cte().c
        row = [
            changed if c.name == self.link else bindparam(f"note_{c.name}", type_=c.type)
            for c in self.notes.c
        ]
        return (
            self.notes.insert()
            .from_select(self.notes.c.keys(), select(*row))
            .returning(self.notes.c[self.link])
        )


class Store:
    def __init__(self, url: URL) -> None:
        self.url = url
        self.file = Path(url.database or "") if url.get_backend_name() == "sqlite" else None
        self.engine = _sqlite_engine(url) if self.file else _postgresql_engine(url)
        # SQLite's writers poll for their turn; threads of one process can queue instead.
        self._writer: AbstractContextManager[Any] = threading.RLock() if self.file else nullcontext()
        # By the monotonic clock, in this process.
        self.failed_at = -math.inf

    def __str__(self) -> str:
        return str(self.file or self.url.set(query={}).render_as_string(hide_password=True))

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection on which each statement stands alone."""
        try:
            with self.engine.connect() as db:
                yield db
        except IntegrityError:
            raise
        except (DBAPIError, PoolTimeout) as error:
            self.failed_at = time.monotonic()
            reason = str(getattr(error, "orig", error)).partition("\n")[0]
            raise StoreUnavailable(
                f"the store {self} cannot be used ({reason})", "check that it is there and has room"
            ) from error

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction: all of it is stored, or none."""
        with self._writer, self.read() as db:
            # Without IMMEDIATE, SQLite fails a transaction that reads first and then meets another writer.
            db.exec_driver_sql("BEGIN IMMEDIATE" if self.file else "BEGIN")
            yield db
            db.commit()

    def rows(self, query: Executable) -> Sequence[Row[Any]]:
        """All that a single `query` finds."""
        with self.read() as db:
            return db.execute(query).all()

    def first(self, query: Executable, values: dict[str, Any] | None = None) -> Row[Any] | None:
        with self.read() as db:
            return db.execute(query, values).first()

    def write_one(self, statement: Executable, values: dict[str, Any]) -> Row[Any] | None:
        """The row that a single UPDATE returns. It needs no transaction, which saves two round trips."""
        with self._writer, self.read() as db:
            return db.execute(statement, values).one_or_none()

    def write_with_note(self, change: NotedChange, values: dict[str, Any], note: dict[str, Any]) -> bool:
        """Make the change and add its note, or do neither. False if the change found nothing to do."""
        if self.file is None:
            both = values | {f"note_{name}": value for name, value in note.items()}
            return self.write_one(change.in_one_statement, both) is not None
        with self.write() as db:
            if changed := db.scalar(change.statement, values):
                db.execute(change.notes.insert(), note | {change.link: changed})
            return changed is not None

    def close(self) -> None:
        self.engine.dispose()


def insert_once(db: Connection, table: Table, **values: Any) -> bool:
    """Insert a row unless one with the same unique columns exists. Says whether it did."""
    statement = insert_unless_present(db.dialect.name, table).returning(*table.primary_key)
    return db.execute(statement, values).first() is not None


def insert_unless_present(dialect_name: str, table: Table) -> Insert:
    """An INSERT into `table` that does nothing where a unique key is taken."""
    dialect = sqlite if dialect_name == "sqlite" else postgresql
    return dialect.insert(table).on_conflict_do_nothing()


def store_url(settings: Settings) -> URL:
    """The database of these `settings`: PostgreSQL if they name one, else a file in their folder."""
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.folder / "scaleline.db"))
    try:
        url = make_url(settings.database_url.get_secret_value())
    except (ArgumentError, ValueError):
        url = None
    if url and url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    raise InputError(
        "SCALELINE_DATABASE_URL",
        "is not a PostgreSQL URL",
        "write postgresql://user:password@host/database, or unset it to use SQLite in SCALELINE_HOME",
    )


def _sqlite_engine(url: URL) -> Engine:
    engine = create_engine(url, isolation_level="AUTOCOMMIT", max_overflow=-1, connect_args={"timeout": 30})

    @event.listens_for(engine, "connect")
    def configure(connection: Any, record: Any) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")

    return engine


def _postgresql_engine(url: URL) -> Engine:
    options = {
        "connect_timeout": 5,
        "keepalives_idle": 30,
        "tcp_user_timeout": 30_000,
        # A worker frozen inside a transaction must not keep its job's row locked.
        "options": "-c idle_in_transaction_session_timeout=60s",
    }
    engine = create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        pool_size=10,
        connect_args={name: value for name, value in options.items() if name not in url.query},
    )

    @event.listens_for(engine, "checkout")
    def replace_if_dropped(connection: Any, record: Any, proxy: Any) -> None:
        """An idle connection has something to read only if the server hung up. A ping would cost a trip."""
        with _OneSocketSelector() as selector:
            selector.register(connection.fileno(), selectors.EVENT_READ)
            if selector.select(0):
                raise DisconnectionError

    return engine
