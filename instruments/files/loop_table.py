"""A test set's table: one V/I to a row, as R and X, as |Z| and angle, or from V and I with an angle or watts.

The layout is this program's own, so no library reads it.
"""

import cmath
import math
import re
from dataclasses import dataclass

from ...schemas.errors import InputError
from .headings import is_unit, read_heading
from .loop_names import FAMILIES, loop_named
from .origin import Origin, read_origin
from .reading_cells import SAME_ANGLE, read_far_end, read_phasor, read_value
from .reading_columns import ANGLE_OF, DRIVEN, FAR_END, MOST_COLUMNS, Column, Phasor, is_reading
from .table import (
    FileRow,
    FileTable,
    is_number,
    magnitude_and_angle,
    quoted,
    refuse_extra_cells,
)
from .trace_names import trace_named

_LABELS = {
    "loop": r"(fault |test |measuring )?loops?( name)?|schleife|boucle",
    "far end": FAR_END.pattern,
    "circuit": r"(fed |driven |tested )?(circuit|system)",
    "other circuit": r"(other|parallel|second|adjacent) (circuit|line|system)",
    "voltage on": r"(voltage|v|u|read|measured?) (read |measured )?(on|at)|sensed?",
}
# Headings that mean the loop only if there are loops' names below them.
_PERHAPS_LOOP = r"connections?|configuration|test|measurement|injection|phases?|sequence|name"
_METERS = {"V": r"[vu]|voltage", "A": r"i|current", "W": r"p|w|watts?|(active |real )?power"}
_OF_A_METER = {"V": "voltage", "A": "current", "W": "power"}
_POWER_FACTOR = r"cos ?(φ|phi|θ)?|pf|power factor"
_OF_A_TRACE = {"R": "R", "Rs": "R", "X": "X", "|Z|": "|Z|", "θ": "angle", "θz": "angle"}
_FORMS = "R and X, |Z| and angle, V, I and angle, or V, I and P"
_MOST_ROWS = 500
_ROUNDING = 1.002  # By which watts may exceed volts times amperes.

Columns = dict[str, Column]


@dataclass(frozen=True)
class LoopRow:
    """`labels` holds its `loop`, and its `circuit` and `voltage on` if it has them, as typed."""

    line: int
    labels: dict[str, str]
    far_earthed: bool
    other_earthed: bool
    frequency: float
    impedance: complex
    current: float | None
    unsigned: bool


@dataclass(frozen=True)
class LoopTable:
    rows: tuple[LoopRow, ...]
    origin: Origin
    warnings: tuple[str, ...]


def read_loop_table(table: FileTable) -> LoopTable | None:
    """None if the table has no such header."""
    for index, header in enumerate(table.preamble):
        below = table.rows[index + 1 :]
        if (names := _loop_column(header, below[:20])) is not None:
            return _read(table, header, names, below)
    return None


def _read(table: FileTable, header: FileRow, names: int, below: list[FileRow]) -> LoopTable:
    units = below.pop(0) if below and any(is_unit(cell, "Hz") for cell in below[0].cells) else None
    columns, warnings = _find_columns(header, names, units)
    measured = [column for role, column in columns.items() if column.si_unit and role != "frequency"]
    body = [row for row in below if is_reading(row, columns["frequency"], measured)]
    if not body:
        raise InputError("", "has no readings under its header", "fill in a row for each loop that was read")
    if len(body) > _MOST_ROWS:
        raise InputError("", f"has {len(body)} readings", f"keep to {_MOST_ROWS} or fewer")
    refuse_extra_cells(body, header)
    rows = tuple(_row(table, row, columns) for row in body)
    if "far end" not in columns:
        if any(row.impedance.imag < 0 for row in rows):
            cause = "has no 'far end' column, and some loops are capacitive"
            raise InputError(f"line {header.line}", cause, "add it, with short or open in each row")
        warnings.append("has no 'far end' column, so the far end is taken as earthed")
    return LoopTable(
        rows,
        read_origin(row.text for row in table.rows if row.width < 3 or row.line < header.line),
        tuple(warnings),
    )


def _loop_column(row: FileRow, below: list[FileRow]) -> int | None:
    cells = row.cells[:MOST_COLUMNS]
    if sum(bool(cell) and not is_number(cell) for cell in cells) < 3:
        return None
    words = [" ".join(read_heading(cell).words) for cell in cells]
    if any(map(DRIVEN.fullmatch, words)) or sum(bool(_role(cell)[2]) for cell in cells) < 2:
        return None
    certain = [k for k, name in enumerate(words) if re.fullmatch(_LABELS["loop"], name)]
    perhaps = [k for k, name in enumerate(words) if re.fullmatch(_PERHAPS_LOOP, name)]
    return next(iter(certain or [k for k in perhaps if any(_is_loop(row[k]) for row in below)]), None)


def _is_loop(cell: str) -> bool:
    named = (loop_named(cell, dict(zip(family, range(3), strict=True)), (0, 1, 2)) for family in FAMILIES)
    return not is_number(cell) and any(named)


def _role(text: str) -> tuple[str, str, str]:
    """What a heading stands for, its unit as written, and its SI unit. The role is empty if unknown."""
    heading = read_heading(text, "Hz", "rad", "ohm")
    words = " ".join(heading.words)
    if heading.is_frequency:
        return "frequency", heading.unit, "Hz"
    if label := next((role for role, names in _LABELS.items() if re.fullmatch(names, words)), None):
        return label, "", ""
    if re.fullmatch(_POWER_FACTOR, f"{words} {heading.unit}".strip().casefold()):
        return "power factor", "", "1"
    angle = ANGLE_OF.fullmatch(heading.name)
    for si_unit, names in _METERS.items():
        if angle and re.fullmatch(names, (angle[1] or angle[2] or "").casefold()):
            return f"{_OF_A_METER[si_unit]} angle", heading.unit, "rad"
        meter = read_heading(re.sub(r"(?i)[ _,]*r\.?m\.?s\.?", "", text), si_unit)
        if re.fullmatch(names, " ".join(meter.words)) and not is_unit(heading.unit, "rad"):
            return _OF_A_METER[si_unit], meter.unit, si_unit
    trace = trace_named(heading)
    if trace and trace.sign > 0 and trace.name in _OF_A_TRACE:
        role = _OF_A_TRACE[trace.name]
        return role, trace.unit, "rad" if role == "angle" else "ohm"
    return "", "", ""


def _find_columns(header: FileRow, names: int, units: FileRow | None) -> tuple[Columns, list[str]]:
    columns: Columns = {}
    warnings = []
    for index, text in enumerate(header.cells[:MOST_COLUMNS]):
        role, unit, si_unit = ("loop", "", "") if index == names else _role(text)
        if role in columns:
            raise InputError(f"line {header.line}", f"two columns mean {quoted(text)}", "keep one of them")
        if role:
            columns[role] = Column(
                index, " ".join(text.split())[:60], unit or (units[index][:40] if units else ""), si_unit
            )
        elif text and "expected" not in text.casefold():
            warnings.append(f"the column {quoted(text)} is not used")
    if "frequency" not in columns:
        raise InputError(
            f"line {header.line}", "has no 'frequency' column", "add it, with each row's test frequency"
        )
    return columns, warnings


def _row(table: FileTable, row: FileRow, columns: Columns) -> LoopRow:
    filled = {role: column for role, column in columns.items() if row[column.index]}
    frequency = read_value(table, row, columns["frequency"])
    current = abs(_meter(table, row, filled, "current")) if "current" in filled else None
    for role, value in (("frequency", frequency), ("current", current)):
        if value == 0:
            raise InputError(f"line {row.line}, {columns[role].heading}", "is zero", "type the value read")
    impedance, unsigned = _impedance(table, row, filled)
    if not 1e-9 < abs(impedance) < 1e12:
        raise InputError(
            f"line {row.line}", f"gives {abs(impedance):g} Ω", "type the values read, or remove the row"
        )
    labels = {role: row[filled[role].index] for role in ("loop", "circuit", "voltage on") if role in filled}
    if "loop" not in labels:
        raise InputError(
            f"line {row.line}, {columns['loop'].heading}", "is empty", "name the loop, such as L1-L2"
        )
    return LoopRow(
        line=row.line,
        labels=labels,
        far_earthed="far end" not in columns or _is_earthed(row, columns, "far end"),
        other_earthed="other circuit" in filled and _is_earthed(row, columns, "other circuit"),
        frequency=float(f"{frequency:.12g}"),
        impedance=impedance,
        current=current,
        unsigned=unsigned,
    )


def _is_earthed(row: FileRow, columns: Columns, role: str) -> bool:
    state = read_far_end(row, columns[role].index, role)
    if state == "joined":
        raise InputError(
            f"line {row.line}, {role}",
            "is joined, which a table of loops does not know",
            "earth it, or leave it open",
        )
    return state == "short"


def _impedance(table: FileTable, row: FileRow, filled: Columns) -> tuple[complex, bool]:
    """V/I (Ω) from the first form that the row has whole, and whether the sign of X is left open."""

    def value(role: str) -> float:
        return read_value(table, row, filled[role], signed=role not in ("voltage", "current"))

    def is_polar(role: str) -> bool:
        return bool(magnitude_and_angle(row[filled[role].index]))

    if filled.keys() >= {"R", "X"}:
        return complex(value("R"), value("X")), False
    if "|Z|" in filled and ("angle" in filled or is_polar("|Z|")):
        return read_phasor(table, row, Phasor(filled["|Z|"], filled.get("angle"))), False
    if filled.keys() >= {"voltage", "current"}:
        ratio = _meter(table, row, filled, "voltage") / _meter(table, row, filled, "current")
        angles = sum(f"{role} angle" in filled or is_polar(role) for role in ("voltage", "current"))
        # One angle of 0° only names the reference, and says nothing of the other quantity.
        if angles == 2 or (angles and (ratio.imag or "angle" in filled)):
            if "angle" in filled and "voltage angle" not in filled and not is_polar("voltage"):
                raise InputError(
                    filled["angle"].heading, "does not say whose angle it is", "head it 'V angle (deg)'"
                )
            if "angle" in filled and "current angle" not in filled and not is_polar("current"):
                _refuse_other_angle(ratio, value("angle"), f"line {row.line}, {filled['angle'].heading}")
            return ratio, False
        if "angle" in filled:
            return ratio * cmath.rect(1, value("angle")), False
        if "power" in filled:
            return ratio * _turned_by(
                value("power") / max(value("voltage") * value("current"), 1e-30), row
            ), True
        if "power factor" in filled:
            column = filled["power factor"]
            return ratio * _turned_by(
                table.number(row[column.index], f"line {row.line}, {column.heading}"), row
            ), True
    raise InputError(f"line {row.line}", "is not a whole reading", f"give {_FORMS}")


def _refuse_other_angle(ratio: complex, angle: float, field: str) -> None:
    """A bare `angle` (rad) that does not repeat the voltage's may be the current's, or that between them."""
    if abs(cmath.rect(1, angle - cmath.phase(ratio)) - 1) > SAME_ANGLE:
        remedy = "head it 'I angle (deg)'; or, if V leads I by it, remove the voltage's own angle"
        raise InputError(field, "does not say whose angle it is", remedy)


def _meter(table: FileTable, row: FileRow, filled: Columns, role: str) -> complex:
    magnitude, angle = filled[role], filled.get(f"{role} angle")
    if angle or magnitude_and_angle(row[magnitude.index]):
        return read_phasor(table, row, Phasor(magnitude, angle))
    return read_value(table, row, magnitude)


def _turned_by(power_factor: float, row: FileRow) -> complex:
    if not abs(power_factor) <= _ROUNDING:
        cause = f"has a power factor of {power_factor:.3g}"
        raise InputError(
            f"line {row.line}", cause, "check the units; for three phases give V, I and P of one phase"
        )
    return complex(power_factor, math.sqrt(max(1 - power_factor**2, 0)))
