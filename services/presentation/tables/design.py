"""A design as tables for people: the command line, the build sheet and the pages share them."""

from collections.abc import Mapping

from ....physics.design.advice import limit_used
from ....physics.similarity.criteria import kind_of
from ....schemas.design import Criterion, Design
from ....schemas.numbers import NO_VALUE, engineering, percent, percent_change, percent_share
from ....schemas.scales import Scales
from ....schemas.table import Cell, Table, table
from . import hardware


def headline(design: Design) -> str:
    """What the `design` makes of its line, and whether it is similar."""
    line, model = design.line, design.model
    largest = max(abs(criterion.deviation) for criterion in design.criteria if criterion.limit)
    verdict = "Similar" if design.similar else "NOT SIMILAR"
    if design.band:
        verdict += f" from {' to '.join(engineering(edge, 'Hz') for edge in design.band)} at full scale"
    if design.build.has_cut_plane:
        verdict += " on paper, with a cut plane that fails in a room"
    return (
        f"{engineering(line.length, 'm')} at {engineering(line.frequency, 'Hz')} become "
        f"{design.size} at {engineering(model.frequency_hz, 'Hz')} "
        f"({design.build.construction}). {verdict}: "
        f"the largest judged deviation is {100 * largest:.2f} %."
    )


def scales_table(scales: Scales, lumped: bool = False) -> Table:
    """Each scale as model ÷ full scale. A `lumped` model has no length."""
    per_length = ("resistance", "inductance", "conductance", "capacitance")
    shown = [
        (name, value)
        for name, value in scales
        if not (lumped and name in (*per_length, "length", "velocity"))
    ]
    rows = [(f"{name} per length" if name in per_length else name, f"{value:.6g}") for name, value in shown]
    return table("Scales", ("Quantity", "Model ÷ full scale"), rows)


def criteria_table(design: Design, every_entry: bool = False) -> Table:
    """Unless `every_entry`, each matrix is shown by its worst entry, and G only where the line has any."""
    shown = design.criteria if every_entry else _main_criteria(design.criteria)
    rows = [
        (
            criterion.name,
            f"{criterion.full_scale:.4g}",
            f"{criterion.model:.4g}",
            percent_change(criterion.deviation),
            percent(criterion.limit) if criterion.limit else "",
            "" if not criterion.limit else "met" if limit_used(criterion) <= 1 else Cell("MISSED", "fail"),
        )
        for criterion in shown
    ]
    title = "Criteria" if every_entry else "Criteria, with the worst entry of each matrix"
    return table(title, ("Criterion", "Line", "Model", "Deviation", "Limit", ""), rows)


def constructions_table(designs: Mapping[str, Design]) -> Table:
    """The deviation of each design, by its title, on every criterion that has a limit."""
    cells: dict[str, dict[str, Cell]] = {}
    for title, design in designs.items():
        for criterion in _main_criteria(design.criteria):
            if criterion.limit:
                kind = kind_of(criterion.name)
                name = f"{kind.formula} (worst entry)" if kind.scope == "entry" else criterion.name
                deviation, limit = percent_change(criterion.deviation), percent(criterion.limit)
                cells.setdefault(name, {})[title] = (
                    Cell(f"{deviation}, within {limit}")
                    if limit_used(criterion) <= 1
                    else Cell(f"{deviation}, NOT within {limit}", "fail")
                )
    rows = ([name, *(row.get(title, NO_VALUE) for title in designs)] for name, row in cells.items())
    return table("Each criterion’s deviation against its limit", ("Criterion", *designs), rows)


def bands_table(design: Design) -> Table:
    """The model frequencies over which the `design` stays within a validation's tolerances."""
    rows = [
        (band.covers, engineering(band.lowest_hz, "Hz"), engineering(band.highest_hz, "Hz"))
        for band in design.bands
    ]
    return table("Frequencies at which it passes a validation's tolerances", ("For", "From", "To"), rows)


def sensitivity_table(design: Design) -> Table:
    """The build tolerances that move a criterion most."""
    rows = [
        (s.parameter, s.criterion, s.tolerance, f"{100 * abs(s.shift):.2f} %") for s in design.sensitivities
    ]
    return table("Tolerances that matter most", ("Keep", "Since it moves", "Within", "By"), rows, labels=2)


def alternatives_table(design: Design) -> Table:
    """The parts and deviations of the `design` beside those of a simpler and a finer build."""
    first = 0 if design.build.wires else 2  # A ladder has only parts to count.
    rows = [
        (
            {"this": Cell("This design", "strong")}.get(one.name, one.name.capitalize()),
            one.description,
            *map(str, (one.wires, one.rings, one.parts)[first:]),
            *map(percent_share, (one.sequence_deviation, one.entry_deviation)),
            "yes" if one.similar else "no",
        )
        for one in design.alternatives
    ]
    counts = ("Wires", "Rings", "Parts")[first:]
    header = (
        "Build",
        f"Each {'section' if first else 'station'} has",
        *counts,
        "Sequence",
        "Entry",
        "Similar",
    )
    note = "Counts are for the whole model. The percentages are the largest deviations from the line."
    if design.alternatives and design.alternatives[-1].name != "finer":
        note += " No richer build that was tried comes clearly nearer; a ladder may."
    return table("What a simpler or a finer build would cost and give", header, rows, labels=2, note=note)


def build_tables(design: Design) -> list[Table]:
    """What goes where; a table with nothing in it is left out."""
    build = design.build
    tables = [
        hardware.layout_table(build),
        hardware.wires_table(build),
        hardware.rings_table(design),
        hardware.series_table(design),
        hardware.parallel_table(build),
        hardware.odd_stations_table(build),
    ]
    return [found for found in tables if found.rows]


def _main_criteria(criteria: tuple[Criterion, ...]) -> list[Criterion]:
    entries: dict[str, list[Criterion]] = {}
    shown = []
    for criterion in criteria:
        if (kind := kind_of(criterion.name)).scope == "entry":
            entries.setdefault(kind.formula, []).append(criterion)
        elif criterion.full_scale:
            shown.append(criterion)
    return shown + [max(group, key=limit_used) for group in entries.values()]
