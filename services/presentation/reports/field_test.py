"""What only the report of a field test has: its method, its loops and the values for relays."""

import cmath
import math
from collections.abc import Iterator

from ....schemas.comparison import Comparison, TestedLoop
from ....schemas.numbers import NO_VALUE, engineering, in_column, percent_change, polar, rectangular, rounded
from ....schemas.protection import Protection
from ....schemas.table import Row, table
from ..tables.protection import NOT_MEASURED
from .document import Block, Paragraph


def headline(comparison: Comparison) -> Iterator[Block]:
    """What a relay engineer looks for first."""
    if not comparison.protection:
        return
    formulas = {f.formula for item in comparison.protection for f in item.figures if f.key == "k_l_size"}
    yield table(
        "The whole line",
        ["Circuit", "Z1 (Ω)", "Z0 (Ω)", f"kL = {formulas.pop()}" if len(formulas) == 1 else "kL"],
        map(_whole_line, comparison.protection),
        note="With uncertainties under “Values for protection and planning”.",
    )


def _whole_line(item: Protection) -> Row:
    # Comparisons of version 0.2.0 hold the spec's value in place of one that was not measured.
    unmeasured = {figure.key for figure in item.figures if figure.measured is None}
    values = (
        ("z1_size", item.z1_ohm, rectangular),
        ("z0_size", item.z0_ohm, rectangular),
        ("k_l_size", item.k_l, polar),
    )
    cells = (
        NOT_MEASURED if key in unmeasured else shown(complex(*value)) if value else NO_VALUE
        for key, value, shown in values
    )
    return [item.circuit, *cells]


def readings(comparison: Comparison) -> Iterator[Block]:
    """The field test's loops beside their predictions, if it has any."""
    if not comparison.readings:
        return
    yield Paragraph(
        "The line is solved from station to station, with its sections, shield wires, towers and earths. Its "
        "impedances and admittances per length are adjusted until it gives these readings, and are carried "
        f"to {engineering(comparison.frequency_hz, 'Hz', 6)} by the physics of earth return and skin effect."
    )
    rows: list[Row] = []
    for far_end, heading in (("short", "Far end earthed"), ("open", "Far end open")):
        loops = [loop for loop in comparison.readings if loop.far_end == far_end]
        rows += [[heading], *map(_row, loops)] if loops else []
    header = [
        "Loop",
        "Frequency",
        "R read (Ω)",
        "R expected (Ω)",
        "X read (Ω)",
        "X expected (Ω)",
        "|Z| differs",
        "Angle differs (°)",
    ]
    yield table(
        "", header, rows, note="V/I of the whole loop. The expected values are the spec's, with its earthing."
    )


def _row(loop: TestedLoop) -> Row:
    ratio = complex(*loop.read_ohm) / (complex(*loop.expected_ohm) or math.inf)
    return [
        loop.name,
        engineering(loop.frequency_hz, "Hz"),
        *(in_column(ohm[part], digits=4) for part in (0, 1) for ohm in (loop.read_ohm, loop.expected_ohm)),
        percent_change(abs(ratio) - 1),
        rounded(math.degrees(cmath.phase(ratio)), 0.1, signed=True),
    ]
