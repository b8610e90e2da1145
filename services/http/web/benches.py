"""The benches with their queues, and starting a measurement on one."""

from contextlib import suppress

from fastapi import Response

from ....schemas.access import Caller
from ....schemas.job import BenchState
from ....schemas.records import SavedDesign
from ....schemas.validation import SIMULATED_BENCH, ValidationRequest
from ...jobs.benches import list_benches
from ...jobs.source_alarms import record_switched_off
from ...records.lines import get_design
from ...records.measurements import get_measurement
from ...records.reports import get_comparison
from ...records.story import model_story
from ...runtime.refusals import NotFound
from ..lanes import quick
from . import judging
from .forms import Field, Form, whole
from .route import TheVisit, Visit, go_to, page_router

_YES_OR_NO = {"true": "yes", "false": "no"}
PLAN = (
    Field("plan.repeats", "Repeats", "3"),
    Field("plan.drive", "Drive, r.m.s.", "highest allowed"),
    Field(
        "plan.method",
        "Method",
        choices={
            "": "the bench’s own",
            "oscilloscope": "oscilloscope",
            "network_analyser": "network analyser",
        },
    ),
    Field("plan.both_ends", "Read from both ends", choices={"": "if the model is long", **_YES_OR_NO}),
    Field("plan.others_earthed", "Each phase alone too", choices={"": "after a trim", **_YES_OR_NO}),
    Field("seed", "Seed", "0", "It fixes a simulation’s random errors.", read=whole),
    Field("plan.sweep.start", "Also sweep from", "no sweep"),
    Field("plan.sweep.stop", "Sweep to"),
    Field("plan.sweep.points", "Sweep points", "21"),
)
GUIDED = Field(
    "plan.guided", "Guide me through the wiring, as a real bench always does", kind="check", width="full"
)

router = page_router()


def operated_by(caller: Caller, benches: tuple[BenchState, ...]) -> set[str]:
    """The benches whose buttons are worth showing. The use cases decide who may press them."""
    return {bench.name for bench in benches if caller.holds("operator") and bench.group == caller.group}


@router.get("/benches")
@quick
def show_benches(visit: TheVisit) -> Response:
    """Each bench with its state and its queue."""
    benches = list_benches(visit.service, visit.caller)
    return visit.page("benches.html", benches=benches, operated=operated_by(visit.caller, benches))


@router.post("/source-alarms/{id}/switched-off")
@quick
def switched_off(id: str, visit: TheVisit) -> Response:
    """The instrument may have confirmed meanwhile, which leaves nothing to record."""
    with suppress(NotFound):
        record_switched_off(visit.service, visit.caller, id)
    return go_to("/benches")


@router.get("/designs/{id}/measure")
def measure_form(id: str, visit: TheVisit) -> Response:
    """For the design `id`. A revision's is filled in as for its last run."""
    form = Form({"bench": SIMULATED_BENCH})
    saved = get_design(visit.service, visit.caller, id)
    judging.fill_defaults(form)
    if saved.parent:
        _fill_as_last_time(visit, saved, form)
    return _form_page(visit, saved, form)


def _fill_as_last_time(visit: Visit, saved: SavedDesign, form: Form) -> None:
    """A revision is the same model as before. On a simulated bench, only the same seed makes it so."""
    service, caller = visit.service, visit.caller
    chapters = model_story(service, caller, saved.id).chapters
    runs = [run for chapter in chapters for run in chapter.runs if not run.voided]
    if last := max(runs, key=lambda run: run.measurement_id, default=None):
        measured = get_measurement(service, caller, last.measurement_id)
        settings = get_comparison(service, caller, last.comparison_id).settings
        form.fill(judging.TOLERANCES, {"settings": settings.model_dump(mode="json")})
        if measured.bench:
            form.values |= {"bench": measured.bench, "seed": str(measured.seed or "")}


@router.post("/designs/{id}/measure")
def measure(id: str, visit: TheVisit) -> Response:
    """Start a validation of the design `id`, or show the form again with its faults."""
    saved, form = get_design(visit.service, visit.caller, id), visit.form
    with form.checking():
        chosen = form.document((Field("bench", "Bench"), GUIDED, *PLAN, *judging.FIELDS))
        request = ValidationRequest.parse(chosen | {"design_id": id}).for_a_person()
        return visit.start("validation", request)
    return _form_page(visit, saved, form)


def _form_page(visit: Visit, saved: SavedDesign, form: Form) -> Response:
    benches = list_benches(visit.service, visit.caller)
    return visit.page(
        "measure.html",
        saved=saved,
        form=form,
        benches=benches,
        may_practise=SIMULATED_BENCH in operated_by(visit.caller, benches),
        guided=GUIDED,
        plan=PLAN,
        judging=judging,
    )
