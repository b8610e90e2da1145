"""One model through its revisions and runs."""

import json
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, select

from ...schemas.access import Caller
from ...schemas.records import DesignSummary, MeasurementSummary, Voiding
from ...schemas.story import Chapter, Deviation, Story, StoryRun
from ..store.context import Service
from ..store.queries import find, from_row, owned
from ..store.tables import compared_values, comparisons, designs, jobs, measurements, reports
from .ancestry import ancestors, descendants, each_revision_once, summaries
from .runs import of_models, stored_runs
from .voidings import voiding_of, with_voiding


def model_story(service: Service, caller: Caller, design_id: str) -> Story:
    """The design with its ancestors and descendants, and every run on them.

    `design_id` may also be the fingerprint that stands on its build sheet.
    """
    group = caller.group
    with service.store.read() as db:
        design = _design(db, caller, design_id)
        family = ancestors(db, group, design) + descendants(db, group, design)
        revisions = sorted(each_revision_once(summaries(db, group, family)), key=lambda one: one.revision)
        runs = stored_runs(db, of_models(group, [row.fingerprint for row in family]))
        deviations = _deviations(db, runs)
        runs_of = defaultdict(list)
        for run in runs:
            story_run = from_row(
                StoryRun, run, voided=voiding_of(run), deviations=deviations[run.comparison_id]
            )
            runs_of[_revision_of(run, revisions).id].append(story_run)
        chapters = (
            Chapter(
                design=one,
                changes=_changes(db, one),
                runs=tuple(runs_of[one.id]),
                warnings=void_trim_warnings(_void_source(db, one, family)),
            )
            for one in revisions
        )
        return Story(chapters=tuple(chapters))


def void_trim_warnings(voiding: Voiding | None) -> tuple[str, ...]:
    """For a trim whose run has been given this `voiding` since."""
    return (f"This trim was worked out from a run that is now void ({voiding.reason}).",) if voiding else ()


def earlier_measurements(service: Service, caller: Caller, latest: MeasurementSummary) -> list[str]:
    """The ids of the runs before `latest` on the same piece of hardware, oldest first.

    They are those of its design and that design's ancestors, without void runs and repeats of the same data.
    Simulated data never stands beside real data, and a simulated bench builds another model for each seed.
    """

    def hardware(run: Row[Any] | MeasurementSummary) -> object:
        return (run.bench, run.seed) if run.simulated and run.bench else run.simulated

    with service.store.read() as db:
        line = ancestors(db, caller.group, _design(db, caller, latest.design_id or ""))
        runs = stored_runs(db, of_models(caller.group, [row.fingerprint for row in line]))
    by_data = {
        run.sha256: run.measurement_id
        for run in runs
        if run.measurement_id < latest.id and run.voided_at is None and hardware(run) == hardware(latest)
    }
    return sorted(measurement_id for data, measurement_id in by_data.items() if data != latest.sha256)


def _design(db: Connection, caller: Caller, design_id: str) -> Row[Any]:
    rows = owned(designs, caller.group, without=("document",))
    if re.fullmatch("[0-9a-f]+", fingerprint := design_id.lower()):
        on_a_sheet = rows.where(designs.c.fingerprint == fingerprint).order_by(designs.c.id.desc())
        if row := db.execute(on_a_sheet).first():
            return row
    return find(db, designs, rows, design_id)


def _revision_of(run: Row[Any], revisions: Sequence[DesignSummary]) -> DesignSummary:
    """A build that was changed and changed back stands in the story twice."""
    alike = (one for one in revisions if one.fingerprint == run.fingerprint)
    return min(alike, key=lambda one: abs(one.revision - run.revision))


def _changes(db: Connection, design: DesignSummary) -> tuple[str, ...]:
    if design.parent is None:
        return ()
    document = db.execute(select(designs.c.document).where(designs.c.id == design.id)).scalar_one()
    return tuple(json.loads(document)["revision"]["changes"])


def _void_source(db: Connection, design: DesignSummary, family: Sequence[Row[Any]]) -> Voiding | None:
    """Of the run that it was trimmed from, unless a run that stands gave the same trim."""
    if design.origin != "trim":
        return None
    its_own = [row.id for row in family if row.fingerprint == design.fingerprint]
    trims = select(jobs.c.request).where(jobs.c.kind == "trim", jobs.c.design_id.in_(its_own))
    asked = [json.loads(request)["report_id"] for request in db.execute(trims).scalars()]
    # A trim that changes nothing names the design that was measured.
    of_parents = reports.c.id.in_(asked) & measurements.c.design_id.not_in(its_own)
    sources = select(reports.c.id).select_from(measurements.join(comparisons).join(reports)).where(of_parents)
    voidings = [voiding_of(row) for row in db.execute(with_voiding(sources))]
    return voidings[0] if voidings and all(voidings) else None


def _deviations(db: Connection, runs: Sequence[Row[Any]]) -> dict[str, list[Deviation]]:
    judged = select(compared_values).where(
        compared_values.c.comparison_id.in_([run.comparison_id for run in runs]),
        compared_values.c.value_group == "sequence",
        compared_values.c.verdict.is_not(None),
    )
    found = defaultdict(list)
    for value in db.execute(judged.order_by(compared_values.c.position)):
        found[value.comparison_id].append(from_row(Deviation, value))
    return found
