"""Instruments' files: upload them, see what each was understood to be, and only then use them."""

from fastapi import Response

from ....schemas.errors import InputError
from ....schemas.records import DesignSummary, Paging, Upload
from ....schemas.validation import ValidationRequest
from ...presentation.tables.inspection import describe_contents, first_values
from ...presentation.tables.story import status_text
from ...records import lines, uploads
from . import judging, scope_form
from .forms import Field, Form
from .route import TheVisit, Visit, go_to, page_router

_ROLES = {
    "short": "Far ends earthed",
    "open": "Far ends open",
    "through": "Or both ends, as a 2n-port",
    "readings": "Or a table of readings",
}
_PORT_ORDER = Field(
    "uploads.port_order",
    "Port order",
    "near-first",
    hint="Each conductor’s near and far port, like 1-2,3-4; or odd-even, or far-reversed.",
    width="wide",
)
OPTIONS = (
    Field("length", "Length measured", "as specified"),
    Field("uploads.simulated", "Computed data, not measured", kind="check", width="wide"),
)
_TABLE = "uploads.readings"
_CARRIED = ("subject", _TABLE)
_MOST_SHOWN = 80  # Three phases, saved channel by channel from two channels, make 42 files.
_ALL = Paging(limit=500)

router = page_router()


@router.get("/files")
def show_files(visit: TheVisit) -> Response:
    """The group's uploads, and the form that compares them with a line."""
    return _page(visit, _fresh_form(visit))


@router.post("/files")
def upload_files(visit: TheVisit) -> Response:
    """A file that cannot be understood is named, and the others are kept."""
    refused = [] if visit.files else ["no file was chosen; choose or drop at least one"]
    saved = []
    for file in visit.files:
        try:
            saved.append(uploads.save_upload(visit.service, visit.caller, file))
        except InputError as error:
            refused += map(str, error.problems)
    form = _fresh_form(visit)
    if not refused:
        if [upload.inspection.kind for upload in saved] == ["readings"]:  # A table has only one use.
            form.values[_TABLE] = saved[0].id
        return go_to("/files", {name: form.values[name] for name in _CARRIED if form.values[name]})
    form.errors["file"] = refused
    return _page(visit, form)


@router.post("/files/compare")
def compare_files(visit: TheVisit) -> Response:
    """Start a validation from the chosen uploads, or show the form again with its faults."""
    form, subject = visit.form, visit.form.values.get("subject", "")
    manifest, steps = scope_form.typed_manifest(form)
    with form.checking({"design_id": "subject", "line": "subject", **steps}):
        if subject.startswith("line_"):
            measured = {"line": lines.get_line(visit.service, visit.caller, subject).line}
        elif subject:
            measured = {"design_id": subject}
        else:
            raise InputError("subject", "is missing", "choose the model or the line that was measured")
        chosen = {"uploads": {}} | form.document((*_role_fields(()), *OPTIONS, *judging.FIELDS))
        chosen["uploads"]["records"] = manifest
        return visit.start("validation", ValidationRequest.parse(chosen | measured))
    return _page(visit, form)


def _fresh_form(visit: Visit) -> Form:
    form = Form({name: visit.form.values.get(name, "") for name in _CARRIED})
    judging.fill_defaults(form)
    return form


def _role_fields(offered: tuple[Upload, ...]) -> list[Field]:
    """Files of one name are told apart by when they came."""
    names = [upload.name for upload in offered]
    choices = {"": "–"} | {
        one.id: one.name + f" ({one.created_at.astimezone():%Y-%m-%d %H:%M:%S})" * (names.count(one.name) > 1)
        for one in offered
        if one.inspection.kind != "waveform"
    }
    roles = [Field(f"uploads.{role}", label, choices=choices, width="wide") for role, label in _ROLES.items()]
    return [*roles, _PORT_ORDER]


def _described(design: DesignSummary) -> str:
    dated = f"{design.created_at.astimezone():%Y-%m-%d}"
    return " · ".join((f"Model of {design.name}", design.fingerprint, dated, status_text(design)))


def _page(visit: Visit, form: Form) -> Response:
    """Only the files that the page describes can be chosen."""
    service, caller = visit.service, visit.caller
    shown = uploads.list_uploads(
        service, caller, visit.query(Paging).model_copy(update={"limit": _MOST_SHOWN})
    )
    subjects = {design.id: _described(design) for design in lines.list_designs(service, caller, _ALL).items}
    subjects |= {
        line.id: f"Full-scale {line.name} (field test)"
        for line in lines.list_lines(service, caller, _ALL).items
    }
    return visit.page(
        "files.html",
        form=form,
        uploads=shown,
        describe_contents=describe_contents,
        first_values=first_values,
        subject=Field("subject", "What was measured", choices={"": "–"} | subjects, width="full"),
        roles=_role_fields(shown.items),
        scope=scope_form,
        steps=scope_form.step_rows(shown.items),
        options=OPTIONS,
        judging=judging,
    )
