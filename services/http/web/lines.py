"""The group's lines, the form that makes one, and a line's own page."""

from fastapi import Response

from ....schemas.catalogue import catalogue
from ....schemas.design import Design
from ....schemas.errors import InputError
from ....schemas.inspection import TemplateRequest
from ....schemas.line import Line
from ....schemas.prediction import ConstantsRequest, PredictionRequest
from ....schemas.reading.documents import load_document
from ....schemas.records import Paging
from ...bench.instrument_files import blank_readings
from ...files import example_line
from ...importing import is_importable
from ...job_kinds.past_studies import latest_studies
from ...lines import compute_line, plotted_sweep, predict_line
from ...presentation.tables.constants import sequence_tables, series_tables, shunt_tables
from ...presentation.tables.protection import protection_tables
from ...records import history, lines
from ...runtime.refusals import NotFound
from ...studies import STUDIES
from . import line_form
from .forms import Form
from .importing import import_files
from .rendering import picture_response
from .route import XLSX, TheVisit, Visit, download, go_to, page_router

EXAMPLES = {
    "500kv-flat": "500 kV single circuit, flat",
    "400kv-double": "400 kV double circuit",
    "500-750kv-plate": "500/750 kV, plate phases",
    "220kv-catalogue": "220 kV, catalogue conductors",
    "132kv-cable": "132 kV cable, by sequence data",
}

router = page_router()


@router.get("/")
def list_lines(visit: TheVisit) -> Response:
    """The home page: the group's lines, and the ways to add one."""
    found = lines.list_lines(visit.service, visit.caller, visit.query(Paging))
    return visit.page("lines.html", lines=found, examples=EXAMPLES)


@router.post("/")
def open_spec(visit: TheVisit) -> Response:
    """A spec is shown in the form, as it was understood, before it is kept. A design is evaluated again."""
    visit.form.values["file"] = ""
    try:
        if imported := visit.form.values.get("spec"):
            document = load_document(imported.encode(), "spec.yaml")
        elif not visit.files:
            raise InputError("", "no file was chosen", "choose a line spec or a design")
        elif is_importable(visit.files[0].content):
            return import_files(visit)
        else:
            document = load_document(visit.files[0].content, visit.files[0].name)
        if isinstance(document, dict) and "build" in document:
            return visit.start("evaluation", Design.parse(document))
        return _form_page(visit, line_form.form_of(Line.parse(document)))
    except InputError as error:
        visit.form.errors["file"] = list(map(str, error.problems))
    return list_lines(visit)


@router.get("/lines/new")
def new_line(visit: TheVisit, example: str = "", like: str = "") -> Response:
    """The form: blank, or filled in from an `example` or from the stored line `like`."""
    if like:
        return _form_page(visit, line_form.form_of(lines.get_line(visit.service, visit.caller, like).line))
    if example and example not in EXAMPLES:
        raise NotFound("example", example)
    return _form_page(visit, line_form.form_of(example_line(example)) if example else line_form.blank_form())


@router.post("/lines/new")
def edit_line(visit: TheVisit) -> Response:
    """Every button of the form comes here, and so does the script that redraws the cross-section."""
    form = visit.form
    if name := form.values.get("add"):
        return _form_page(visit, form, focus=line_form.add_row(form, name))
    if row := form.values.get("remove"):
        form.remove_row(row)
        return _form_page(visit, form, focus=row.rpartition("[")[0])
    if line := line_form.read_line(form):
        with form.checking():
            warnings = lines.check_line(line).warnings
            if "save" in form.values:
                return go_to(f"/lines/{lines.save_line(visit.service, visit.caller, line).id}")
            return _form_page(visit, form, warnings=warnings)
    return _form_page(visit, form)


@router.get("/lines/{id}")
def show_line(id: str, visit: TheVisit) -> Response:
    """Its constants, models, studies and field tests."""
    from ...presentation.reports import setting

    service, caller = visit.service, visit.caller
    saved = lines.get_line(service, caller, id)
    prediction = predict_line(PredictionRequest(line=saved.line, protection=True))
    return visit.page(
        "line.html",
        saved=saved,
        description=list(setting.line(saved.line)),
        warnings=prediction.warnings,
        constants=list(sequence_tables(prediction)),
        protection=list(protection_tables(prediction.protection)),
        matrices=[*series_tables(prediction), *shunt_tables(prediction)],
        designs=lines.list_designs(service, caller, visit.query(Paging), id),
        field_tests=history.field_history(service, caller, id).runs,
        studies=STUDIES,
        studied=latest_studies(service, caller, saved.line),
    )


@router.get("/lines/{id}/spec.json")
def download_spec(id: str, visit: TheVisit) -> Response:
    """As JSON, which every command takes."""
    line = lines.get_line(visit.service, visit.caller, id).line
    return download(line.model_dump_json(indent=1), f"{id}.json", "application/json")


@router.get("/lines/{id}/readings.xlsx")
def download_blank_readings(id: str, visit: TheVisit) -> Response:
    """A workbook to fill in with every phase's voltage."""
    phases = lines.get_line(visit.service, visit.caller, id).line.phase_names
    return download(blank_readings(TemplateRequest(phases=phases, workbook=True)), "readings.xlsx", XLSX)


@router.get("/lines/{id}/frequency-response.svg")
def frequency_response(id: str, visit: TheVisit) -> Response:
    """Sequence R and L from 1 Hz to 100 kHz."""
    from ...presentation.plots import line as plots

    line = lines.get_line(visit.service, visit.caller, id).line
    sweep = plotted_sweep(compute_line(ConstantsRequest(line=line)))
    return picture_response(plots.frequency_response(line, sweep.constants))


def _form_page(
    visit: Visit, form: Form, focus: str | None = None, warnings: tuple[str, ...] | None = None
) -> Response:
    """`warnings` is None until the line has been checked and found sound."""
    from ...presentation.plots.line import cross_section
    from ...presentation.reports.document import picture

    tower = line_form.read_tower(form)
    return visit.page(
        "line_form.html",
        form=form,
        layout=line_form,
        focus=focus,
        warnings=warnings,
        drawing=tower and picture(cross_section(tower), "The line’s cross-section"),
        catalogue=catalogue(),
        in_use=line_form.catalogue_entries(form),
    )
