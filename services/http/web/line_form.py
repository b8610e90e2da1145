"""The line spec as a form, and back. Whatever a spec can say, the form can."""

import json
import re
from typing import Any, get_args

from ....schemas.catalogue import CatalogueEntry
from ....schemas.conductor import MATERIALS
from ....schemas.conductor_names import find_conductor
from ....schemas.errors import InputError
from ....schemas.line import Line
from ....schemas.line_parts import EarthModel
from .forms import Field, Form, listed, options


def _read_offsets(text: str) -> list[list[str]]:
    return [[part.strip() for part in wire.split("/")] for wire in listed(text)]


def _show_offsets(offsets: list[list[str]]) -> str:
    return "; ".join(" / ".join(wire) for wire in offsets)


def _read_json(text: str) -> Any:
    """What is no JSON stays text, which the schema then refuses beside its field."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text


GENERAL = (
    Field("name", "Name", width="full"),
    Field("frequency", "Frequency", "e.g. 50 Hz"),
    Field("length", "Length", "e.g. 400 km"),
)
EARTH = (
    Field("earth.resistivity", "Soil resistivity", "e.g. 100 ohm*m"),
    Field("earth.model", "Earth model", choices=options(*get_args(EarthModel))),
    Field("earth.depth", "Image plane’s depth", hint="For image-plane only."),
)
CIRCUIT = (Field("name", "Circuit name"), Field("voltage", "Voltage, line to line", "e.g. 500 kV"))
CIRCUIT_IN_AIR = (
    Field("leakage_conductance", "Leakage to earth", "none"),
    Field("transposed", "Transposed", kind="check"),
)
SEQUENCE = (
    Field("sequence.r", "R, positive", "e.g. 0.04 ohm/km"),
    Field("sequence.x", "X, positive", "e.g. 0.3 ohm/km"),
    Field("sequence.b", "B, positive", "e.g. 3.8 uS/km"),
    Field("sequence.g", "G, positive", "none"),
    Field("sequence.r0", "R, zero", "as positive"),
    Field("sequence.x0", "X, zero", "as positive"),
    Field("sequence.b0", "B, zero", "as positive"),
    Field("sequence.g0", "G, zero", "as positive"),
)
SEQUENCE_MORE = (
    Field("sequence.l", "L, positive"),
    Field("sequence.c", "C, positive"),
    Field("sequence.l0", "L, zero"),
    Field("sequence.c0", "C, zero"),
    Field("sequence.phases", "Phase names", "e.g. R; S; T", read=listed, show="; ".join),
)
_SPAN = (
    Field("conductor", "Conductor", "e.g. Drake", suggestions="conductor-names"),
    Field("x", "x", "e.g. -12 m", width="narrow"),
    Field("height", "Height", "e.g. 27 m", width="narrow"),
    Field("sag", "Sag", "0 m", width="narrow"),
)
PHASE = (
    Field("name", "Phase", width="tiny"),
    *_SPAN,
    Field("bundle.count", "Wires", "1", width="tiny"),
    Field("bundle.spacing", "Spacing", "e.g. 40 cm", width="narrow"),
)
PHASE_MORE = (
    Field("bundle.shape", "Shape", choices={"": "–"} | options("ring", "row")),
    Field(
        "bundle.offsets",
        "Or each wire’s dx / dy",
        "e.g. -20 cm / 0 cm; 20 cm / 0 cm",
        width="wide",
        read=_read_offsets,
        show=_show_offsets,
    ),
)
SHIELD_WIRE = (*_SPAN, Field("segmented", "Segmented", kind="check"))
_TOWERS = (
    Field("earthing.tower", "Tower footing", "e.g. 15 ohm"),
    Field("earthing.span", "Span", "e.g. 400 m"),
)
EARTHING = (
    Field("earthing.near", "Near station", "e.g. 0.2 ohm"),
    Field("earthing.far", "Far station", "e.g. 0.5 ohm"),
    *_TOWERS,
)
SECTION = (
    Field("length", "Length", "e.g. 130 km"),
    Field("order", "Order of the phases", "e.g. b; c; a", read=listed, show="; ".join),
    Field("earth.resistivity", "Its soil resistivity", "as the line’s"),
)
SECTION_MORE = (
    Field("earth.model", "Earth model", choices={"": "–"} | options(*get_args(EarthModel))),
    EARTH[-1],
    *_TOWERS,
    *(
        Field(
            key,
            f"Its {words}, as a spec’s JSON",
            width="full",
            read=_read_json,
            show=json.dumps,
        )
        for key, words in (("circuits", "circuits"), ("shield_wires", "shield wires"))
    ),
)
CONDUCTOR = (
    Field("name", "Conductor name"),
    Field("diameter", "Diameter", "e.g. 27 mm"),
    Field("core_diameter", "Core diameter", "none"),
    Field("dc_resistance", "DC resistance", "e.g. 0.074 ohm/km"),
)
CONDUCTOR_MORE = (
    Field("catalogue", "From the catalogue", suggestions="catalogue-names"),
    Field("gmr", "GMR"),
    Field("ac_resistance", "AC resistance"),
    Field("area", "Area"),
    Field("material", "Material", choices={"": "–"} | options(*MATERIALS)),
    Field("relative_permeability", "Relative permeability", "1"),
    Field("temperature", "Working temperature"),
    Field("reference_temperature", "Resistance given at"),
    Field("temperature_coefficient", "Temp. coefficient"),
)

_ALL_OF_CIRCUIT = (*CIRCUIT, *CIRCUIT_IN_AIR, *SEQUENCE, *SEQUENCE_MORE)
_LISTS = re.compile(r"circuits|circuits\[\d\]\.phases|shield_wires|conductors|sections")
# The cross-section needs none of these, so it can be drawn before they are typed.
_BESIDE_THE_TOWER = {
    "name": "tower",
    "frequency": "50 Hz",
    "length": "1 km",
    "earth": {"model": "perfect"},
    "earthing": None,
    "sections": (),
}


def blank_form() -> Form:
    """With one circuit of three phases."""
    form = Form({"given_by": "geometry"})
    add_row(form, "circuits")
    return form


def form_of(line: Line) -> Form:
    """Filled in so that it reads back as the same `line`."""
    spec = line.model_dump(mode="json")
    form = Form({"given_by": "geometry" if line.has_geometry else "sequence"})
    form.fill((*GENERAL, *EARTH, *EARTHING), spec)
    for index, (name, conductor) in enumerate(spec.get("conductors", {}).items()):
        form.fill((*CONDUCTOR, *CONDUCTOR_MORE), conductor | {"name": name}, f"conductors[{index}]")
    for index, circuit in enumerate(spec["circuits"]):
        form.fill(_ALL_OF_CIRCUIT, circuit, f"circuits[{index}]")
        for place, phase in enumerate(circuit.get("phases", ())):
            form.fill((*PHASE, *PHASE_MORE), phase, f"circuits[{index}].phases[{place}]")
    for index, wire in enumerate(spec.get("shield_wires", ())):
        form.fill(SHIELD_WIRE, wire, f"shield_wires[{index}]")
    for index, section in enumerate(spec.get("sections", ())):
        form.fill((*SECTION, *SECTION_MORE), section, f"sections[{index}]")
    return form


def add_row(form: Form, name: str) -> str | None:
    """The new row's path. A new circuit comes with three phases."""
    if not _LISTS.fullmatch(name):
        return None
    count = len(form.rows(name))
    form.values[row := f"{name}[{count}]"] = ""
    if name == "circuits":
        form.values[f"{row}.name"] = str(count + 1)
        for place, letter in enumerate("abc"):
            phase = letter if count == 0 else letter.upper() if count == 1 else f"{letter}{count + 1}"
            form.fill(PHASE, {"name": phase}, f"{row}.phases[{place}]")
    return row


def read_line(form: Form) -> Line | None:
    """None if the form has faults, each of which it then holds beside its field."""
    rows = {
        f"conductors.{form.values.get(f'{row}.name', '').strip()}": row for row in form.rows("conductors")
    }
    with form.checking(rows):
        return Line.parse(_spec(form))
    return None


def catalogue_entries(form: Form) -> list[CatalogueEntry]:
    """Those that the form's names stand for, so that a wrong choice shows before the line is complete."""
    own = {form.values.get(f"{row}.name", "").strip() for row in form.rows("conductors")}
    names = (
        text.strip()
        for path, text in form.values.items()
        if path.endswith(".catalogue") or (path.endswith(".conductor") and text.strip() not in own)
    )
    return list(dict.fromkeys(filter(None, map(find_conductor, dict.fromkeys(n[:200] for n in names)))))


def read_tower(form: Form) -> Line | None:
    """The line, as far as its cross-section goes."""
    try:
        line = Line.parse(_spec(form) | _BESIDE_THE_TOWER)
    except InputError:
        return None
    return line if line.has_geometry else None


def _spec(form: Form) -> dict[str, Any]:
    """The fields of the other kind of line keep their text, and are not read."""
    circuits = form.rows("circuits")
    sections = [form.document((*SECTION, *SECTION_MORE), row) for row in form.rows("sections")]
    common = form.document((*GENERAL, *EARTHING)) | {"sections": sections}
    if form.values.get("given_by") == "sequence":
        fields = (*CIRCUIT, *SEQUENCE, *SEQUENCE_MORE)
        return common | {"circuits": [{"sequence": {}} | form.document(fields, row) for row in circuits]}
    return (
        common
        | form.document(EARTH)
        | {
            "conductors": _conductors(form),
            "circuits": [_circuit(form, row) for row in circuits],
            "shield_wires": [form.document(SHIELD_WIRE, row) for row in form.rows("shield_wires")],
        }
    )


def _circuit(form: Form, row: str) -> dict[str, Any]:
    phases = [form.document((*PHASE, *PHASE_MORE), phase) for phase in form.rows(f"{row}.phases")]
    return form.document((*CIRCUIT, *CIRCUIT_IN_AIR), row) | {"phases": phases}


def _conductors(form: Form) -> dict[str, Any]:
    conductors = {}
    for row in form.rows("conductors"):
        conductor = form.document((*CONDUCTOR, *CONDUCTOR_MORE), row)
        name = conductor.pop("name", None)
        if name is None:
            raise InputError(f"{row}.name", "is missing", "name the conductor, or remove it")
        if name in conductors:
            raise InputError(f"{row}.name", f"'{name}' is used twice", "rename one conductor")
        conductors[name] = conductor
    return conductors
