"""Finding and listing records. Both start from the caller's group, which is the wall between groups."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection, Row, Select, Table, select

from ...schemas.errors import InputError
from ...schemas.records import Page, Paging
from ..runtime.refusals import NotFound
from .columns import is_id
from .database import Store

M = TypeVar("M", bound=BaseModel)


def owned(table: Table, group: str, *, without: tuple[str, ...] = ()) -> Select[Any]:
    """A group's rows of `table`, leaving out some large columns."""
    return select(*(c for c in table.c if c.name not in without)).where(table.c.group_name == group)


def find(db: Connection, table: Table, rows: Select[Any], record_id: str) -> Row[Any]:
    """The one of `rows` that has this id in `table`."""
    row = db.execute(rows.where(table.c.id == record_id)).first() if is_id(record_id) else None
    if row is None:
        raise NotFound(table.name.rpartition("_")[2].removesuffix("s"), record_id)
    return row


def fetch(store: Store, table: Table, rows: Select[Any], record_id: str) -> Row[Any]:
    """As `find`, where nothing else is to be read."""
    with store.read() as db:
        return find(db, table, rows, record_id)


def page(
    store: Store, table: Table, rows: Select[Any], paging: Paging, convert: Callable[[Row[Any]], M]
) -> Page[M]:
    """Newest first, each row converted."""
    with store.read() as db:
        shown, next_cursor = page_of_rows(db, table, rows, paging)
    return Page(items=tuple(map(convert, shown)), next_cursor=next_cursor)


def page_of_rows(
    db: Connection, table: Table, rows: Select[Any], paging: Paging
) -> tuple[Sequence[Row[Any]], str | None]:
    """With the next cursor. That is the last id seen, so a page costs the same however deep it lies."""
    if paging.cursor is not None:
        if not is_id(paging.cursor):
            raise InputError("cursor", "is not a cursor", "pass the 'next_cursor' of the page before")
        rows = rows.where(table.c.id < paging.cursor)
    found = db.execute(rows.order_by(table.c.id.desc()).limit(paging.limit + 1)).all()
    shown = found[: paging.limit]
    return shown, shown[-1].id if found[paging.limit :] else None


def from_row(schema: type[M], row: Row[Any], **others: Any) -> M:
    """A document from the row's columns of the same names, and `others`."""
    columns = {"group" if name == "group_name" else name: v for name, v in row._asdict().items()}
    return schema(**{name: v for name, v in columns.items() if name in schema.model_fields} | others)
