"""Raw data, with the line and design that it was taken on. None of it ever changes."""

from dataclasses import dataclass
from typing import Any, Self

from sqlalchemy import Connection, Row, Select, select

from ...physics.extraction.terminals import Observation
from ...physics.field.readings import LoopObservation
from ...schemas.access import Caller
from ...schemas.design import Design
from ...schemas.editions import CURRENT_EDITION
from ...schemas.files import MeasuredFiles
from ...schemas.line import Line
from ...schemas.measurement import BenchRun
from ...schemas.records import MeasurementSummary, Page, Paging, VoidRequest
from ..access.audit import audit
from ..bench.instrument_files import observe_field_test, observe_files
from ..bench.measuring import observe_run
from ..runtime.refusals import Conflict
from ..store.columns import new_id, now, sha256
from ..store.context import SOFTWARE_VERSION, Service
from ..store.database import insert_once
from ..store.queries import fetch, find, from_row, owned, page
from ..store.tables import designs, lines, measurements, voidings
from .lines import store_design, store_line
from .voidings import IN_FORCE, voiding_of, with_voiding

Raw = BenchRun | MeasuredFiles


@dataclass(frozen=True)
class Measurement:
    """All that a comparison is made from. `hashes` are of the documents as they are, or will be, stored."""

    id: str
    line: Line
    design: Design | None
    raw: Raw
    hashes: dict[str, str]

    @classmethod
    def new(cls, line: Line, design: Design | None, raw: Raw) -> Self:
        documents = {"line": line, "design": design, "raw data": raw}
        texts = {name: document.model_dump_json() for name, document in documents.items() if document}
        return cls(new_id("measurement"), line, design, raw, _hashes(texts, raw))

    def observe(self, edition: int = CURRENT_EDITION) -> Observation | LoopObservation:
        if isinstance(self.raw, BenchRun):
            return observe_run(self.raw, edition)
        if self.design is None:
            return observe_field_test(self.raw, self.line, edition)
        return observe_files(self.raw, self.line.phase_names, edition, self.design)


def store_measurement(
    db: Connection, owner: Caller, measurement: Measurement, *, job_id: str, simulated: bool, seed: int
) -> None:
    """Keep the raw data, within the open transaction `db`. Safe to repeat."""
    design, raw = measurement.design, measurement.raw
    document = raw.model_dump_json()
    insert_once(
        db,
        measurements,
        id=measurement.id,
        group_name=owner.group,
        created_at=now(),
        job_id=job_id,
        line_id=store_line(db, owner, measurement.line).id,
        design_id=store_design(db, owner, design).id if design else None,
        source="bench" if isinstance(raw, BenchRun) else "files",
        bench=raw.bench if isinstance(raw, BenchRun) else None,
        simulated=simulated,
        seed=seed,
        software_version=SOFTWARE_VERSION,
        sha256=sha256(document),
        document=document,
    )


def load_measurement(service: Service, caller: Caller, measurement_id: str) -> Measurement:
    """Its hashes are computed from what is stored now, so that they can be held against a report's."""
    with service.store.read() as db:
        row = find(db, measurements, owned(measurements, caller.group), measurement_id)
        line = db.execute(select(lines.c.document).where(lines.c.id == row.line_id)).scalar_one()
        design = db.scalar(select(designs.c.document).where(designs.c.id == row.design_id))
    raw = (BenchRun if row.source == "bench" else MeasuredFiles).model_validate_json(row.document)
    texts = {"line": line, "design": design, "raw data": row.document}
    return Measurement(
        id=row.id,
        line=Line.model_validate_json(line),
        design=Design.model_validate_json(design) if design else None,
        raw=raw,
        hashes=_hashes({name: text for name, text in texts.items() if text}, raw),
    )


def measurement_of_job(service: Service, caller: Caller, job_id: str) -> Measurement | None:
    """The raw data that a job has stored, if it has."""
    found = service.store.first(select(measurements.c.id).where(measurements.c.job_id == job_id))
    return load_measurement(service, caller, found.id) if found else None


def get_measurement(service: Service, caller: Caller, measurement_id: str) -> MeasurementSummary:
    """Its summary. Raises `NotFound` unless the `caller`'s group owns `measurement_id`."""
    return _summary(fetch(service.store, measurements, _summaries(caller), measurement_id))


def list_measurements(service: Service, caller: Caller, paging: Paging) -> Page[MeasurementSummary]:
    """One page of the group's measurements, without their data."""
    return page(service.store, measurements, _summaries(caller), paging, _summary)


def void_run(
    service: Service, caller: Caller, measurement_id: str, request: VoidRequest
) -> MeasurementSummary:
    """Leave a measurement out of drift and of trims, for the reason given."""
    mark = {"voided_at": now(), "voided_by": caller.name, "void_reason": request.reason}
    with service.store.write() as db:
        find(db, measurements, _summaries(caller), measurement_id)
        if not insert_once(db, voidings, id=new_id("voiding"), measurement_id=measurement_id, **mark):
            raise Conflict("the run is already void", "restore it first, to give another reason")
        audit(db, caller, "measurement.void", measurement_id)
    return get_measurement(service, caller, measurement_id)


def restore_run(service: Service, caller: Caller, measurement_id: str) -> MeasurementSummary:
    """Let a run that was voided by mistake count again. The store keeps the old mark and its reason."""
    lift = voidings.update().where(voidings.c.measurement_id == measurement_id, IN_FORCE)
    with service.store.write() as db:
        find(db, measurements, _summaries(caller), measurement_id)
        if not db.execute(lift.values(restored_at=now())).rowcount:
            raise Conflict("the run is not void", "there is nothing to restore")
        audit(db, caller, "measurement.restore", measurement_id)
    return get_measurement(service, caller, measurement_id)


def raw_data(service: Service, caller: Caller, measurement_id: str) -> str:
    """A measurement's JSON, exactly as it was stored and hashed."""
    return fetch(service.store, measurements, owned(measurements, caller.group), measurement_id).document


def _summaries(caller: Caller) -> Select[Any]:
    return with_voiding(owned(measurements, caller.group, without=("document",)))


def _summary(row: Row[Any]) -> MeasurementSummary:
    return from_row(MeasurementSummary, row, voided=voiding_of(row))


def _hashes(texts: dict[str, str], raw: Raw) -> dict[str, str]:
    """Each file has a hash of its own too, which `sha256sum` on the original gives."""
    files = raw.given if isinstance(raw, MeasuredFiles) else {}
    contents = texts | {f"{role} file": file.content for role, file in files.items()}
    return {name: sha256(content) for name, content in contents.items()}
