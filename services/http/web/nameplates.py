"""A model that the laboratory already has, entered from its nameplate."""

from fastapi import Response

from ....schemas.design import DesignRequest
from ...records import lines
from .forms import Field, Form
from .route import TheVisit, go_to, page_router

MODEL = (
    Field("name", "Name of the model", "e.g. Trainer in room 12", width="wide"),
    Field("model_frequency", "Model frequency", "the line’s"),
    Field("nameplate.sections", "Sections", "e.g. 4"),
    Field("nameplate.tolerance", "Its parts, ±", "5 %"),
)
SCALES = (
    Field("nameplate.voltage_scale", "Voltage", "e.g. 1:1000"),
    Field("nameplate.current_scale", "Current", "e.g. 1:1000"),
    Field("nameplate.impedance_scale", "Or impedance", "from the inductance"),
)
VALUES = (
    Field(
        "nameplate.values_for",
        "They are for",
        choices={"section": "each section", "whole": "the whole model"},
    ),
    Field("nameplate.resistance", "A phase’s resistance", "the line’s"),
    Field("nameplate.inductance", "Its inductance", "the line’s"),
    Field("nameplate.reactance", "Or its reactance"),
    Field("nameplate.capacitance", "Capacitance to earth", "none", "Both ends of a section together."),
    Field("nameplate.capacitance_between_phases", "Between two phases", "none"),
    Field("nameplate.earth_resistance", "Earth return’s resistance", "none"),
    Field("nameplate.earth_inductance", "Its inductance", "none"),
    Field("nameplate.earth_reactance", "Or its reactance"),
)
_GROUPS = {"The model": MODEL, "Scales, model : line": SCALES, "Its parts": VALUES}

router = page_router()


@router.get("/lines/{id}/nameplate")
def new_nameplate(id: str, visit: TheVisit) -> Response:
    """The form for a model of the line `id`."""
    saved = lines.get_line(visit.service, visit.caller, id)
    return visit.page("nameplate_form.html", saved=saved, form=Form(), groups=_GROUPS)


@router.post("/lines/{id}/nameplate")
def read_nameplate(id: str, visit: TheVisit) -> Response:
    """Start evaluating the model, or show the form again with its faults."""
    saved, form = lines.get_line(visit.service, visit.caller, id), visit.form
    with form.checking():
        typed = form.document((*MODEL, *SCALES, *VALUES))
        request = DesignRequest.parse({"line": saved.line, "nameplate": {}} | typed)
        return go_to(f"/lines/{id}/constructions", {"ladder": visit.submit("design", request)})
    return visit.page("nameplate_form.html", saved=saved, groups=_GROUPS)
