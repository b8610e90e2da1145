"""A group's lines and designs. Each is stored once however often it is saved, and never changes."""

from functools import partial
from typing import Any

from sqlalchemy import Connection, Row, Table

from ...schemas.access import Caller
from ...schemas.design import Design
from ...schemas.line import Line
from ...schemas.prediction import ConstantsRequest
from ...schemas.records import DesignSummary, LineCheck, LineSummary, Page, Paging, SavedDesign, SavedLine
from ...schemas.units import engineering
from ..access.audit import audit
from ..lines import compute_line
from ..store.columns import new_id, now, sha256
from ..store.context import Service
from ..store.database import insert_once
from ..store.queries import fetch, find, from_row, owned, page, page_of_rows
from ..store.tables import designs, lines
from .ancestry import summaries


def check_line(line: Line) -> LineCheck:
    """What is impossible was refused when the spec was read; this adds what is only implausible."""
    return LineCheck(line=line, warnings=compute_line(ConstantsRequest(line=line)).warnings)


def save_line(service: Service, caller: Caller, line: Line) -> SavedLine:
    """Keep the `line` for the `caller`'s group. The same line is kept only once."""
    with service.store.write() as db:
        return from_row(SavedLine, store_line(db, caller, line), line=line)


def get_line(service: Service, caller: Caller, line_id: str) -> SavedLine:
    """Raises `NotFound` unless the `caller`'s group owns `line_id`."""
    row = fetch(service.store, lines, owned(lines, caller.group), line_id)
    return from_row(SavedLine, row, line=Line.model_validate_json(row.document))


def list_lines(service: Service, caller: Caller, paging: Paging) -> Page[LineSummary]:
    """One page of the group's lines, without their specs."""
    rows = owned(lines, caller.group, without=("document",))
    return page(service.store, lines, rows, paging, partial(from_row, LineSummary))


def get_design(service: Service, caller: Caller, design_id: str) -> SavedDesign:
    """Raises `NotFound` unless the `caller`'s group owns `design_id`."""
    with service.store.read() as db:
        row = find(db, designs, owned(designs, caller.group), design_id)
        [summary] = summaries(db, caller.group, [row])
    return SavedDesign(**dict(summary), design=Design.model_validate_json(row.document))


def list_designs(
    service: Service, caller: Caller, paging: Paging, line_id: str | None = None
) -> Page[DesignSummary]:
    """One page of the group's designs; with `line_id`, only that line's."""
    rows = owned(designs, caller.group, without=("document",))
    with service.store.read() as db:
        if line_id is not None:
            rows = rows.where(designs.c.line_id == find(db, lines, owned(lines, caller.group), line_id).id)
        found, next_cursor = page_of_rows(db, designs, rows, paging)
        return Page(items=tuple(summaries(db, caller.group, found)), next_cursor=next_cursor)


def store_line(db: Connection, caller: Caller, line: Line) -> Row[Any]:
    """As `save_line`, within the open transaction `db`."""
    return _store(db, caller, lines, line.model_dump_json(), name=line.name)


def store_design(db: Connection, caller: Caller, design: Design) -> Row[Any]:
    """For a design that this program has just computed."""
    revision = design.revision
    return _store(
        db,
        caller,
        designs,
        design.model_dump_json(),
        name=model_name(design),
        line_id=store_line(db, caller, design.line).id,
        model_sha256=sha256(design.definition),
        fingerprint=design.fingerprint,
        label=_label(design),
        given_name=design.name,
        similar=design.similar,
        revision=revision.number if revision else 1,
        origin=revision.reason if revision else "design",
        parent=revision.parent if revision else None,
    )


def model_name(design: Design) -> str:
    """Such as `Feeder: Hall model (wires, 10 m at 5 MHz), revision 2`."""
    revision = f", revision {design.revision.number}" if design.revision else ""
    return f"{design.line.name}: {_label(design)}{revision}"


def _label(design: Design) -> str:
    size = f"{design.size} at {engineering(design.model.frequency_hz, 'Hz')}"
    kind = f"{design.build.construction}, {size}"
    return f"{design.name} ({kind})" if design.name else kind


def _store(db: Connection, caller: Caller, table: Table, document: str, **columns: Any) -> Row[Any]:
    noun, digest = table.name.removesuffix("s"), sha256(document)
    record = {"id": new_id(noun), "group_name": caller.group, "created_at": now()}
    if insert_once(db, table, **record, **columns, sha256=digest, document=document):
        audit(db, caller, f"{noun}.save", record["id"])
    return db.execute(owned(table, caller.group, without=("document",)).where(table.c.sha256 == digest)).one()
