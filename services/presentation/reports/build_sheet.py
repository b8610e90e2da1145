"""The sheet that a technician builds from: one printable HTML file."""

from collections.abc import Iterator
from datetime import UTC, date, datetime

from ....physics.design.constructions import CONSTRUCTIONS
from ....schemas.design import Design
from ....schemas.ladder import POWER_FREQUENCIES
from ....schemas.numbers import engineering
from ....schemas.table import table
from ..tables import design as similarity
from ..tables import hardware


def build_sheet(design: Design, designed_on: date | None = None) -> str:
    """`designed_on` is the day on which the design was stored, if it was."""
    from ..plots import feed, model
    from .document import Picture, facts, picture
    from .fitness import fitness
    from .formats import html_template

    build, revision, construction = design.build, design.revision, CONSTRUCTIONS[design.build.construction]
    day = revision.made_on if revision else designed_on or datetime.now(UTC).astimezone().date()
    identity = facts(
        ("Line", design.name and design.line.name),
        ("Construction", construction.title),
        ("Design id", design.fingerprint),
        ("Revision", revision and f"{revision.number} ({revision.reason}), of {revision.parent}"),
        ("Date", day.isoformat()),
    )
    instruments = table("Instruments needed", ("Instrument", "For"), _instrument_rows(design), labels=2)
    return html_template("build_sheet.html").render(
        design=design,
        headline=similarity.headline(design),
        opening=[identity, fitness(design), similarity.alternatives_table(design)],
        drawings=[picture(draw(design), caption) for draw, caption in model.drawings(design).values()],
        dimensions=similarity.build_tables(design),
        materials=[hardware.materials_table(design), hardware.ratings_table(design), instruments],
        steps=[*construction.steps(design), _last_step(design)],
        checks=[
            hardware.other_cores_table(design),
            hardware.tolerances_table(build),
            similarity.sensitivity_table(design),
            hardware.strays_table(build),
            Picture(feed.feed_picture(), feed.CAPTION),
        ],
        similarity=[
            similarity.criteria_table(design),
            similarity.bands_table(design),
            similarity.scales_table(design.scales, lumped=not build.wires),
        ],
    )


def _last_step(design: Design) -> str:
    if design.is_rated or design.nameplate:
        return "Validate it at a low voltage, from a generator or with meters, before it goes on a supply."
    return (
        f"Drive it with no more than {engineering(design.laboratory.drive, 'V')} r.m.s., and validate it. "
        "If it does not pass, the report’s trim says which parts to change."
    )


def _instrument_rows(design: Design) -> Iterator[tuple[str, str]]:
    build, frequency = design.build, engineering(design.model.frequency_hz, "Hz")
    checked = "each core, and the parts" if build.rings else "the parts"
    yield f"A network or impedance analyser that works at {frequency}", f"Checking {checked}"
    yield (
        "An ohmmeter" + (", and a height gauge or steel rule" if build.wires else ""),
        "Checking the assembly",
    )
    yield (
        f"A sine generator for {frequency}; an oscilloscope of at least three channels and "
        f"{engineering(10 * design.model.frequency_hz, 'Hz')}; voltage probes and a differential probe; a "
        "shunt; and a load standard of 0.1 %",
        "Measuring the model",
    )
    isolated = ", and an isolating transformer for the far end" * build.has_cut_rail
    yield (
        f"Or a calibrated two-port network analyser, with {2 * len(build.phases) - 2} loads of 50 "
        f"Ω{isolated}",
        "The same",
    )
    if design.model.frequency_hz <= POWER_FREQUENCIES:
        yield (
            "Or a variable transformer, a voltmeter, an ammeter and a wattmeter for low power factors",
            "The same",
        )
