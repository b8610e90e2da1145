"""A request for a design as a form."""

from typing import Any

from ....physics.design.constructions import CONSTRUCTIONS
from ....schemas.cores import STOCK_CORES
from ....schemas.design import DesignRequest, Laboratory
from ....schemas.errors import InputError
from ....schemas.line import Line
from ....schemas.units import FREQUENCY
from .forms import Field, Form, decimal, listed


def _read_stock(text: str) -> list[dict[str, str]]:
    wires = (map(str.strip, row.strip(" ;").split(";", 2)) for row in text.splitlines() if row.strip())
    return [dict(zip(("material", "diameter", "resistivity"), wire, strict=False)) for wire in wires]


def _show_stock(stock: list[dict[str, str | None]]) -> str:
    return "\n".join("; ".join(filter(None, wire.values())) for wire in stock)


SIZE = (
    Field("model_frequency", "Model frequency", "e.g. 5 MHz"),
    Field("model_length", "Or model length", "e.g. 10 m"),
    Field("stations", "Stations", "as many as needed"),
    Field("name", "Name of the model", "optional"),
)
LADDER = (
    Field("impedance_scale", "Ladder’s impedance scale", "the best", read=decimal),
    Field("ladder_error", "Error allowed in a ladder", "1 %"),
    Field("band", "Band to follow, at full scale", "e.g. 10 Hz; 2 kHz", read=listed),
)
SUPPLY = (
    Field("laboratory.supply.voltage", "Voltage, line to line", "e.g. 400 V"),
    Field("laboratory.supply.current", "Current", "e.g. 5 A"),
    Field("laboratory.supply.line_current", "Which stands for", "twice the natural load"),
    Field("laboratory.supply.fault_current", "Short-circuit current", "four times the current"),
    Field("laboratory.supply.fault_duration", "Cleared within", "1 s"),
    Field("laboratory.largest_coil", "Largest coil’s diameter", "300 mm"),
)
LIMITS = (
    Field("laboratory.bench_length", "Bench length", "no limit"),
    Field("laboratory.bench_width", "Bench width"),
    Field("laboratory.least_height", "Least wire height"),
    Field("laboratory.least_gap", "Least gap"),
    Field("laboratory.thinnest_wire", "Thinnest wire"),
    Field("laboratory.drive", "Highest drive, r.m.s."),
    Field("laboratory.most_stations", "Most stations"),
    Field("laboratory.most_rings", "Most rings a station", "8"),
    Field("laboratory.most_shield_wires", "Most shield wires", "2"),
)
STOCK = (
    Field(
        "laboratory.gauges",
        "Wire gauges",
        choices={"both": "metric and AWG", "metric": "metric", "awg": "AWG"},
    ),
    Field(
        "laboratory.core",
        "Ferrite ring",
        choices={"": "the best in stock"} | {name: name for name in STOCK_CORES},
        show=lambda core: core["name"] if core["name"] in STOCK_CORES else "",
    ),
    Field("laboratory.ring_capacitance", "From a wire to a ring", "0.15 pF"),
    Field("laboratory.lead_inductance", "A part’s leads", "5 nH"),
    Field("laboratory.stand_off_capacitance", "Stand-off capacitance"),
    Field("laboratory.inductor_q", "Inductors’ Q", "by their size", read=decimal),
    Field("laboratory.inductor_capacitance", "Inductors’ capacitance"),
    Field(
        "laboratory.stock",
        "Only these wires",
        "e.g. copper; 0.5 mm",
        "One a line: material; diameter; and the resistivity of an uncommon material.",
        kind="lines",
        width="full",
        read=_read_stock,
        show=_show_stock,
    ),
)
OWN_CORE = (
    Field(
        "core_sweep.file",
        "Or your own ring’s sweep",
        "# MHz S RI R 50",
        "Paste a one-port sweep of a wire through it, such as an .s1p file.",
        kind="lines",
        width="full",
        read=lambda text: {"name": "pasted sweep", "content": text.encode()},
    ),
    Field("core_sweep.turns", "Turns in the sweep", "1"),
    Field("core_sweep.outer_diameter", "Its outer diameter", "61 mm"),
    Field("core_sweep.inner_diameter", "Its bore", "35.55 mm"),
    Field("core_sweep.length", "Its length", "12.7 mm"),
)
TOLERANCES = tuple(
    Field(f"laboratory.tolerances.{name}", f"{label}, ±")
    for name, label in {
        "position": "Wire positions",
        "span": "Span",
        "diameter": "Wire diameter",
        "wire_resistivity": "Wire resistivity",
        "resistor": "Resistors",
        "inductor": "Inductors",
        "capacitor": "Capacitors",
        "stand_off": "Strays",
    }.items()
)
_LABORATORY = (*LIMITS, *STOCK, *TOLERANCES, *SUPPLY)


def first_form(laboratory: Laboratory, frequency: float | None = None) -> Form:
    """With every construction ticked. `frequency` (Hz) is that of an earlier design."""
    start: dict[str, Any] = {"laboratory": laboratory.model_dump(mode="json")}
    if frequency:
        start["model_frequency"] = FREQUENCY.format(float(f"{frequency:.12g}"))
    form = Form(dict.fromkeys(CONSTRUCTIONS, "on"))
    form.fill((*SIZE, *_LABORATORY), start)
    return form


def read_requests(form: Form, line: Line) -> list[DesignRequest]:
    """One for each construction that is ticked."""
    ticked = [name for name in CONSTRUCTIONS if name in form.values]
    if not ticked:
        raise InputError("constructions", "none is ticked", "tick at least one")
    shared = form.document((*SIZE, *_LABORATORY, *OWN_CORE)) | {"line": line}
    return [
        DesignRequest.parse(
            shared | {"construction": name} | form.document(LADDER if name == "ladder" else ())
        )
        for name in ticked
    ]
