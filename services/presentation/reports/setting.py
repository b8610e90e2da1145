"""The report's account of what was measured, and with what."""

import math
from collections.abc import Iterator

from ....physics.design.constructions import CONSTRUCTIONS
from ....physics.design.materials import describe_build
from ....schemas.comparison import Comparison
from ....schemas.design import Design
from ....schemas.line import Line, LineSection
from ....schemas.numbers import NO_VALUE, percent, significant
from ....schemas.observation import AnalyserSheet, InstrumentRecord, Provenance
from ....schemas.spans import Phase, Span
from ....schemas.table import Cell, Table, table
from ....schemas.units import engineering
from ....schemas.words import capitalised, sentence
from ..plots import line as line_plots
from ..plots import model as model_plots
from ..tables.design import build_tables
from .document import Block, Bullets, Paragraph, facts, picture


def line(spec: Line) -> Iterator[Block]:
    """The full-scale line: its main figures, conductors and cross-section."""
    earth, names = spec.earth, spec.phase_names
    soil = earth and earth.resistivity and f"{significant(earth.resistivity)} Ω·m, "
    circuits = (
        (
            circuit.title,
            f"Phases {', '.join(names[spec.circuit_rows[circuit.name]])}"
            + (f"; {engineering(circuit.voltage, 'V')}" if circuit.voltage else "")
            + ("; transposed" if circuit.transposed else ""),
        )
        for circuit in spec.circuits
    )
    yield facts(
        (
            "Length and frequency",
            f"{engineering(spec.length, 'm', 6)} at {engineering(spec.frequency, 'Hz', 6)}",
        ),
        ("Earth", earth and f"{soil or ''}earth return by “{earth.model}”"),
        *circuits,
        ("Earthing", _earthing(spec)),
        ("Given by", None if spec.has_geometry else "Its sequence data alone"),
    )
    if spec.sections:
        yield _sections(spec)
    if spec.has_geometry:
        yield _conductors(spec)
        yield _metals(spec)
        yield picture(line_plots.cross_section(spec), "The line's cross-section.")


def model(design: Design) -> Iterator[Block]:
    """The model as designed."""
    build, scales, size = design.build, design.scales, design.model
    named = {"length": scales.length, "frequency": scales.frequency, "impedance": scales.impedance}
    if not build.wires:
        del named["length"]
    yield facts(
        ("Name", design.name),
        ("Design id", design.fingerprint),
        ("Revision", design.revision and f"{design.revision.number} ({design.revision.reason})"),
        ("Construction", f"{CONSTRUCTIONS[build.construction].title}: {describe_build(build)}"),
        (
            "Length and frequency" if build.wires else "Size and frequency",
            f"{engineering(size.length_m, 'm', 6) if build.wires else design.size} at "
            f"{engineering(size.frequency_hz, 'Hz', 6)}",
        ),
        ("Band, at full scale", design.band and " to ".join(engineering(edge, "Hz") for edge in design.band)),
        ("Made from", design.nameplate and "Its nameplate"),
        ("Scales, model : line", "; ".join(f"{name} {_ratio(scale)}" for name, scale in named.items())),
    )
    yield from build_tables(design)
    shown = "The model's cross-section" if build.wires else "One section of the ladder"
    yield picture(model_plots.cross_section(design), f"{shown}, as designed.")
    yield picture(model_plots.side_view(design), "The model from the side, as designed.")
    if design.warnings:
        yield Bullets(tuple(map(sentence, design.warnings)))


def bench(comparison: Comparison) -> Iterator[Block]:
    """How and with what it was measured, and the accuracy that was taken for it."""
    provenance = comparison.provenance
    yield facts(
        ("Procedure", sentence(provenance.procedure)),
        (
            "Measured on",
            str(provenance.measured_on or ("A simulator" if provenance.simulated else "Not recorded")),
        ),
        ("Repeats", str(comparison.repeats) if comparison.repeats > 1 else "None, so no scatter is known"),
        ("Accuracy figures", sentence(provenance.accuracy_source)),
    )
    if provenance.instruments:
        rows = (
            (capitalised(item.role.replace("_", " ")), item.identity, _calibration(item, provenance))
            for item in provenance.instruments
        )
        yield table("Instruments", ["Role", "Identity", "Calibration"], rows, labels=3)
    else:
        yield Paragraph("The data does not name its instruments or their calibration state.")
    yield table(
        f"Standard uncertainties taken for the {'bench' if comparison.kind == 'model' else 'test equipment'}",
        ["Source", "Common to", "u (k = 1)"],
        _accuracy(comparison),
        labels=2,
    )
    if (accuracy := comparison.settings.accuracy) and accuracy.analyser:
        yield _analyser(accuracy.analyser)
    if provenance.notes:
        yield Bullets(tuple(map(sentence, provenance.notes)))


def _earthing(spec: Line) -> str | None:
    if not (earthing := spec.earthing):
        return None
    stated = (
        ("near station", earthing.near, "Ω"),
        ("far station", earthing.far, "Ω"),
        ("each tower", earthing.tower, "Ω"),
        ("span", earthing.span, "m"),
    )
    return capitalised(
        "; ".join(f"{name} {significant(x)} {unit}" for name, x, unit in stated if x is not None)
    )


def _sections(spec: Line) -> Table:
    def own(section: LineSection) -> str:
        soil, towers = section.earth, section.earthing
        listed = (
            soil
            and (
                f"soil of {significant(soil.resistivity)} Ω·m"
                if soil.resistivity
                else f"earth “{soil.model}”"
            ),
            section.circuits and "other towers",
            section.shield_wires is not None and f"{len(section.shield_wires) or 'no'} shield wire(s)",
            towers and towers.tower and f"footings of {significant(towers.tower)} Ω",
            towers and towers.span and f"spans of {significant(towers.span)} m",
        )
        return "; ".join(part for part in listed if isinstance(part, str))

    rows = (
        (
            str(k),
            ", ".join(section.order or ("As listed",)),
            own(section),
            engineering(section.length, "m", 6),
        )
        for k, section in enumerate(spec.sections, 1)
    )
    return table(
        "Sections, from the near end", ["", "Order of the phases", "Its own", "Length"], rows, labels=3
    )


def _conductors(spec: Line) -> Table:
    names = [*(f"Phase {name}" for name in spec.phase_names), *["Shield wire"] * len(spec.shield_wires)]
    rows = (
        (
            name,
            span.conductor,
            _bundle(span),
            *(significant(metres) for metres in (span.x, span.height, span.sag)),
        )
        for name, span in zip(names, spec.spans, strict=True)
    )
    return table(
        "", ["Wire", "Conductor", "Bundle", "x (m)", "Height at tower (m)", "Sag (m)"], rows, labels=3
    )


def _bundle(span: Span) -> str:
    bundle = span.bundle if isinstance(span, Phase) else None
    if bundle is None or len(span.offsets) == 1:
        return "single"
    if bundle.offsets:
        return "at " + "; ".join(f"{significant(dx)}, {significant(dy)} m" for dx, dy in bundle.offsets)
    return f"{bundle.count} in a {bundle.shape or 'ring'}, {engineering(bundle.spacing, 'm')} apart"


def _metals(spec: Line) -> Table:
    """As they entered the calculation, whatever catalogue or data sheet they came from."""
    metals = dict(zip((span.conductor for span in spec.spans), spec.metals, strict=True))
    rows = (
        (
            name,
            significant(2000 * metal.radius),
            significant(2000 * metal.radius * metal.core_ratio) if metal.core_ratio else NO_VALUE,
            significant(1000 * metal.gmr) if metal.gmr else NO_VALUE,
            f"{significant(1000 * metal.resistance)} {'AC' if metal.gmr else 'DC'}",
            significant(metal.relative_permeability),
        )
        for name, metal in metals.items()
    )
    return table(
        "", ["Conductor", "Diameter (mm)", "Core (mm)", "GMR (mm)", "R (Ω/km)", "Permeability"], rows
    )


def _calibration(instrument: InstrumentRecord, provenance: Provenance) -> Cell:
    due = instrument.calibration_due
    if due is None:
        return Cell("Simulated: none" if provenance.simulated else "Not stated")
    if provenance.measured_on and due < provenance.measured_on:
        return Cell(f"Overdue since {due}", "fail")
    return Cell(f"Due {due}")


def _accuracy(comparison: Comparison) -> Iterator[tuple[str, str, str]]:
    accuracy, length = comparison.settings.accuracy, comparison.settings.length_uncertainty
    if accuracy is None:
        return

    sources = {
        ("Shunt or scale", "Every reading"): {"%": accuracy.scale, "°": accuracy.scale_phase},
        ("Channel gain and phase", "One channel"): {"%": accuracy.channel_gain, "°": accuracy.channel_phase},
        ("Stray capacitance", "One terminal"): {"F": accuracy.stray_capacitance},
        ("Leads and straps", "One terminal"): {"H": accuracy.lead_inductance, "Ω": accuracy.lead_resistance},
        ("Single readings", "One reading"): {"%": accuracy.reading},
        ("Induced voltage", "One reading"): {"V": accuracy.interference},
        ("S-parameters", "One parameter"): {"%": accuracy.scattering},
        ("Length", "Every value"): {"%": length},
    }
    for (source, common_to), figures in sources.items():
        if shown := ", ".join(_figure(figure, unit) for unit, figure in figures.items() if figure):
            yield source, common_to, shown


def _analyser(sheet: AnalyserSheet) -> Table:
    rows = (
        (name.replace("_", " ").capitalize(), f"{'±' * name.endswith('tracking')}{significant(level)} dB")
        for name, level in sheet
        if name != "up_to"
    )
    title = f"The network analyser's residual errors, up to {engineering(sheet.up_to, 'Hz')}"
    return table(title, ["Term", "Limit"], rows)


def _figure(value: float, unit: str) -> str:
    if unit == "°":
        return f"{significant(math.degrees(abs(value)), 2)}°"
    return percent(value, 2) if unit == "%" else engineering(value, unit, 2)


def _ratio(scale: float) -> str:
    return f"{significant(scale, 6)} : 1" if scale >= 1 else f"1 : {significant(1 / scale, 6)}"
