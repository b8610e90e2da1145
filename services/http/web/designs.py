"""Designing a line's model, the constructions side by side, and a design's own page."""

from fastapi import Response

from ....physics.design.constructions import CONSTRUCTIONS
from ....schemas.design import Design, Laboratory
from ....schemas.inspection import TemplateRequest
from ....schemas.reading.documents import load_document
from ....schemas.records import SavedDesign
from ....schemas.revisions import AsBuiltRequest
from ....schemas.similarity import SimilarityRequest
from ...bench.instrument_files import blank_readings
from ...designs import spice_netlist
from ...job_kinds import KINDS
from ...jobs.lookup import job_without_result
from ...presentation.reports.build_sheet import build_sheet
from ...presentation.tables import design as design_tables
from ...presentation.tables.design import constructions_table
from ...presentation.tables.hardware import materials_table
from ...presentation.tables.history import drift_table
from ...presentation.tables.similarity import derivation_tables
from ...presentation.tables.story import progress_table
from ...records import history, lines
from ...records.laboratories import remember_laboratory, remembered_laboratory
from ...records.story import model_story
from ...runtime.refusals import NotFound
from ...similarity import derive_similarity
from . import built_form, design_form
from .forms import Form
from .rendering import picture_response
from .route import XLSX, TheVisit, Visit, download, go_to, page_router
from .security import document_page

router = page_router()


@router.get("/lines/{id}/design")
def new_design(id: str, visit: TheVisit, like: str = "", defaults: str = "") -> Response:
    """The form for the line `id`, with the limits of the design `like`, the `defaults` or the group's."""
    saved = lines.get_line(visit.service, visit.caller, id)
    if like:
        earlier = _design(visit, like)
        form, remembered = design_form.first_form(earlier.laboratory, earlier.model.frequency_hz), False
    else:
        laboratory = Laboratory() if defaults else remembered_laboratory(visit.service, visit.caller)
        form, remembered = design_form.first_form(laboratory), laboratory != Laboratory()
    return visit.page("design_form.html", saved=saved, form=form, layout=design_form, remembered=remembered)


@router.post("/lines/{id}/design")
def design_models(id: str, visit: TheVisit) -> Response:
    """One job for each construction that is ticked. None starts unless all can."""
    saved, form = lines.get_line(visit.service, visit.caller, id), visit.form
    with form.checking():
        requests = design_form.read_requests(form, saved.line)
        for request in requests:
            KINDS["design"].check(visit.service, visit.caller, request)
        jobs = {request.construction: visit.submit("design", request) for request in requests}
        remember_laboratory(visit.service, visit.caller, requests[0].laboratory)
        return go_to(f"/lines/{id}/constructions", jobs)
    return visit.page("design_form.html", saved=saved, layout=design_form, remembered=False)


@router.get("/lines/{id}/constructions")
def compare_constructions(id: str, visit: TheVisit) -> Response:
    """The designs of the line `id` side by side. The query names each construction's job."""
    service, caller, asked = visit.service, visit.caller, visit.form.values
    saved = lines.get_line(service, caller, id)
    jobs = {name: job_without_result(service, caller, asked[name]) for name in CONSTRUCTIONS if name in asked}
    if not jobs:
        return go_to(f"/lines/{id}/design")
    designs = {
        name: lines.get_design(service, caller, job.design_id) for name, job in jobs.items() if job.design_id
    }
    titled = {one.title: designs[name].design for name, one in CONSTRUCTIONS.items() if name in designs}
    return visit.page(
        "constructions.html",
        saved=saved,
        constructions=CONSTRUCTIONS,
        jobs=jobs,
        designs=designs,
        table=constructions_table(titled),
    )


@router.get("/designs/{id}")
def show_design(id: str, visit: TheVisit) -> Response:
    """How well it stands for its line, what to build, and its runs."""
    return _design_page(visit, lines.get_design(visit.service, visit.caller, id), Form())


def _design_page(visit: Visit, saved: SavedDesign, form: Form) -> Response:
    from ...presentation.plots.model import drawings
    from ...presentation.reports.fitness import fitness

    design, runs = saved.design, history.model_history(visit.service, visit.caller, saved.id)
    chapters = model_story(visit.service, visit.caller, saved.id).chapters
    derivation = derive_similarity(SimilarityRequest())
    return visit.page(
        "design.html",
        saved=saved,
        design=design,
        construction=CONSTRUCTIONS[design.build.construction].title,
        tables=design_tables,
        fitness=fitness(design),
        drawings=drawings(design),
        materials=materials_table(design),
        derivation=derivation,
        derivation_tables=derivation_tables(derivation),
        history=runs,
        drift=drift_table(runs),
        later=[chapter.design for chapter in chapters if chapter.design.revision > saved.revision],
        form=form,
        built=built_form.BuiltForm(design.build),
    )


@router.get("/designs/{id}/story")
def show_story(id: str, visit: TheVisit) -> Response:
    """The model through its revisions and runs."""
    saved = lines.get_design(visit.service, visit.caller, id)
    story = model_story(visit.service, visit.caller, id)
    return visit.page("story.html", saved=saved, story=story, progress=progress_table(story))


@router.post("/designs/{id}/built")
def record_as_built(id: str, visit: TheVisit) -> Response:
    """From the form's fields, or from an uploaded as-built file."""
    saved, form = lines.get_design(visit.service, visit.caller, id), visit.form
    layout = built_form.BuiltForm(saved.design.build)
    if "add" in form.values:
        form.values[f"{built_form.STATIONS}[{len(form.rows(built_form.STATIONS))}]"] = ""
        return _design_page(visit, saved, form)
    with form.checking({} if visit.files else layout.field_names(form)):
        built = (
            load_document(visit.files[0].content, visit.files[0].name) if visit.files else layout.read(form)
        )
        request = AsBuiltRequest.parse({"design_id": id, "built": built})
        return visit.start("as-built", request)
    return _design_page(visit, saved, form)


@router.get("/designs/{id}/build-sheet")
def show_build_sheet(id: str, visit: TheVisit) -> Response:
    """As a page of its own, for printing."""
    saved = lines.get_design(visit.service, visit.caller, id)
    return document_page(build_sheet(saved.design, saved.created_at.astimezone().date()))


@router.get("/designs/{id}/design.json")
def download_design(id: str, visit: TheVisit) -> Response:
    """As `scaleline design --out` saves it."""
    return download(_design(visit, id).model_dump_json(indent=1), f"{id}.json", "application/json")


@router.get("/designs/{id}/netlist.cir")
def download_netlist(id: str, visit: TheVisit) -> Response:
    """For ngspice."""
    return download(spice_netlist(_design(visit, id)), f"{id}.cir", "text/plain")


@router.get("/designs/{id}/readings.xlsx")
def download_blank_readings(id: str, visit: TheVisit) -> Response:
    """A workbook to fill in, at the model frequency."""
    design = _design(visit, id)
    blank = TemplateRequest(phases=design.line.phase_names, workbook=True)
    at_model_frequency = blank.model_copy(update={"frequencies": (design.model.frequency_hz,)})
    return download(blank_readings(at_model_frequency), "readings.xlsx", XLSX)


@router.get("/designs/{id}/{view}.svg")
def design_drawing(id: str, view: str, visit: TheVisit) -> Response:
    """`view` is one of those that the build has, such as `side-view`."""
    from ...presentation.plots import model

    design = _design(visit, id)
    if view not in (drawings := model.drawings(design)):
        raise NotFound("drawing", view)
    draw, _ = drawings[view]
    return picture_response(draw(design))


def _design(visit: Visit, design_id: str) -> Design:
    return lines.get_design(visit.service, visit.caller, design_id).design
