"""Instruments' files, kept as they came, with what each was understood to be."""

import json
from collections import Counter
from typing import Any

from sqlalchemy import Connection, Row, func

from ...schemas.access import Caller
from ...schemas.errors import faults_within
from ...schemas.files import MeasuredFile, MeasuredFiles, ScopeRecords
from ...schemas.records import Page, Paging, Upload
from ...schemas.scope_manifest import ScopeManifest
from ...schemas.validation import UploadedFiles
from ..access.audit import audit
from ..bench.instrument_files import inspect_file
from ..runtime.refusals import named_by
from ..store.columns import new_id, now, sha256
from ..store.context import Service
from ..store.queries import fetch, find, from_row, owned, page
from ..store.tables import uploads

_ROLES = ("short", "open", "through", "readings")
_LARGEST_LISTED = 8000  # Characters of JSON.
_MOST_LISTED = 24


def save_upload(service: Service, caller: Caller, file: MeasuredFile) -> Upload:
    """A file that cannot be understood is refused, and not kept."""
    inspection = inspect_file(file.name, file.content)
    upload = Upload(
        id=new_id("upload"),
        created_at=now(),
        name=file.name,
        size=len(file.content),
        sha256=sha256(file.content),
        inspection=inspection,
    )
    row = upload.model_dump(exclude={"abridged"}) | {
        "group_name": caller.group,
        "inspection": inspection.model_dump_json(),
        "short_inspection": _short_form(inspection.model_dump_json()),
        "content": file.content,
    }
    with service.store.write() as db:
        db.execute(uploads.insert(), row)
        audit(db, caller, "upload.save", upload.id)
    return upload


def get_upload(service: Service, caller: Caller, upload_id: str) -> Upload:
    """What an uploaded file was understood to be, without its content."""
    row = fetch(service.store, uploads, owned(uploads, caller.group, without=("content",)), upload_id)
    return from_row(Upload, row, inspection=json.loads(row.inspection))


def list_uploads(service: Service, caller: Caller, paging: Paging) -> Page[Upload]:
    """An inspection that is large is abridged; `get_upload` gives all of it."""
    shortest = func.coalesce(uploads.c.short_inspection, uploads.c.inspection).label("inspection")
    rows = owned(uploads, caller.group, without=("content", "inspection")).add_columns(shortest)
    return page(service.store, uploads, rows, paging, _listed)


def uploaded_files(service: Service, caller: Caller, chosen: UploadedFiles) -> MeasuredFiles:
    """The contents of the `chosen` uploads, each in its role."""
    ids = {role: upload_id for role in _ROLES if (upload_id := getattr(chosen, role))}
    with faults_within("uploads"):
        with service.store.read() as db:
            files = {role: _file(db, caller, role, upload_id) for role, upload_id in ids.items()}
            records = chosen.records and _records(db, caller, chosen.records)
        return MeasuredFiles.parse(dict(chosen) | files | {"records": records})


def _records(db: Connection, caller: Caller, manifest: ScopeManifest) -> ScopeRecords:
    """Its steps name uploads by id, and get their files' names instead: with the id where two are alike."""
    files = {
        upload_id: _file(db, caller, f"records.steps[{index}].file", upload_id)
        for index, step in enumerate(manifest.steps)
        for upload_id in step.file
    }
    names = Counter(file.name for file in files.values())
    for upload_id, file in files.items():
        if names[file.name] > 1:
            files[upload_id] = file.model_copy(update={"name": f"{file.name[-150:]} ({upload_id})"})
    steps = [
        step.model_copy(update={"file": tuple(files[upload_id].name for upload_id in step.file)})
        for step in manifest.steps
    ]
    return ScopeRecords.of(manifest.model_copy(update={"steps": tuple(steps)}), files.values())


def _file(db: Connection, caller: Caller, role: str, upload_id: str) -> MeasuredFile:
    with named_by(role):
        return from_row(MeasuredFile, find(db, uploads, owned(uploads, caller.group), upload_id))


def _listed(row: Row[Any]) -> Upload:
    # The short form of an upload of the first formats is not stored.
    short = row.short_inspection or _short_form(row.inspection)
    return from_row(Upload, row, inspection=json.loads(short or row.inspection), abridged=short is not None)


def _short_form(inspection: str) -> str | None:
    """None for one that is short as it is."""
    if len(inspection) <= _LARGEST_LISTED:
        return None
    found = json.loads(inspection)
    for name, values in found.items():
        if isinstance(values, list) and len(values) > _MOST_LISTED:
            found[name] = [min(values), max(values)] if name == "frequency_hz" else values[:_MOST_LISTED]
    return json.dumps(found)
