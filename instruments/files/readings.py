"""A typed table of readings: a row for each connection, with the current and every near-end voltage.

The layout is this program's own, so no library reads it.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...physics.arrays import Complex
from ...schemas.errors import InputError
from .headings import is_unit
from .origin import Origin, read_origin
from .reading_cells import FarEnd, read_far_end, read_phasor, read_value
from .reading_columns import Columns, find_columns, is_header, is_reading
from .table import FileRow, FileTable, quoted, refuse_extra_cells


@dataclass(frozen=True)
class TabledReading:
    """Each phase's V/I (Ω) with one phase driven; or, for two `joined` phases, the loop's own V/I."""

    line: int
    frequency: float
    far_end: FarEnd
    driven: tuple[int, ...]
    impedances: Complex


@dataclass(frozen=True)
class Readings:
    """`counted` is what the rows' numbers count, for messages."""

    phases: tuple[str, ...]
    rows: tuple[TabledReading, ...]
    origin: Origin
    warnings: tuple[str, ...]
    counted: str = "lines"

    def order_of(self, phases: tuple[str, ...]) -> list[int]:
        """Where each of a line's phases stands among these."""
        order = [k for name in phases if (k := _match_name(name, self.phases)) is not None]
        if not len(set(order)) == len(self.phases) == len(phases):
            raise InputError(
                "",
                f"has phases {', '.join(self.phases)}, but the line has {', '.join(phases)}",
                "name the voltage columns and driven phases as the line does",
            )
        return order

    def in_order(self, phases: tuple[str, ...]) -> Self:
        """The same readings with their phases named and ordered as a line's."""
        order = self.order_of(phases)
        rows = tuple(
            replace(
                row,
                driven=tuple(map(order.index, row.driven)),
                impedances=row.impedances if row.far_end == "joined" else row.impedances[order],
            )
            for row in self.rows
        )
        return replace(self, phases=phases, rows=rows)


def read_readings(table: FileTable) -> Readings | None:
    """None if the table has no such header."""
    candidates = [k for k, row in enumerate(table.preamble) if is_header(row)]
    if not candidates:
        return None
    # A title block may name the far end too, but in fewer cells.
    index = max(candidates, key=lambda k: sum(map(bool, table.rows[k].cells)))
    header, below = table.rows[index], table.rows[index + 1 :]
    units = below.pop(0) if below and any(is_unit(cell, "Hz") for cell in below[0].cells) else None
    columns = find_columns(header, units, below)
    measured = [phasor.magnitude for phasor in (columns.current, *columns.voltages)]
    body = [row for row in below if is_reading(row, columns.frequency, measured)]
    if not body:
        raise InputError("", "has no readings under its header", "fill in a row for each connection")
    refuse_extra_cells(body, header)
    warnings = [f"the column {quoted(heading)} is not used" for heading in columns.unused]
    from_current = _current_is_reference(columns, body)
    if from_current:
        warnings.append("the current has no angle, so the voltages' angles are taken to lead it")
    readings = Readings(
        _spelling(columns, header, body),
        tuple(_reading(table, row, columns, from_current) for row in body),
        read_origin(row.text for row in table.rows if row.width < 3 or row.line < header.line),
        tuple(warnings),
    )
    return readings.in_order(_usual_order(readings))


def _match_name(name: str, names: Sequence[str]) -> int | None:
    """Letter case counts only where it tells two names apart."""
    alike = [k for k, other in enumerate(names) if other.casefold() == name.casefold()]
    return names.index(name) if name in names else alike[0] if len(alike) == 1 else None


def _current_is_reference(columns: Columns, body: list[FileRow]) -> bool:
    """Only if nothing in the table might be its angle."""
    current = columns.current
    return not (current.angle or current.magnitude.has_angles(body) or columns.unused_angles)


def _spelling(columns: Columns, header: FileRow, body: list[FileRow]) -> tuple[str, ...]:
    """A header put into other letter case has lost that of the names, which `driven` may have kept."""
    names = list(columns.phases)
    if header.text.islower() or not header[columns.driven].islower():
        for row in body:
            if (index := _match_name(row[columns.driven], columns.phases)) is not None:
                names[index] = row[columns.driven]
    return tuple(names)


def _usual_order(readings: Readings) -> tuple[str, ...]:
    """That of the columns, unless they were shuffled and the rows still run a, b, c, A, B, C."""
    by_row = tuple(dict.fromkeys(readings.phases[k] for row in readings.rows for k in row.driven))
    return by_row if by_row == tuple(sorted(readings.phases, key=str.swapcase)) else readings.phases


def _reading(table: FileTable, row: FileRow, columns: Columns, from_current: bool) -> TabledReading:
    frequency = read_value(table, row, columns.frequency)
    far_end = read_far_end(row, columns.far_end)
    driven = driven_phases(
        row[columns.driven], columns.phases, far_end == "joined", f"line {row.line}, driven"
    )
    current = (
        read_value(table, row, columns.current.magnitude)
        if from_current
        else read_phasor(table, row, columns.current)
    )
    for column, value in ((columns.frequency, frequency), (columns.current.magnitude, current)):
        if not value:
            raise InputError(f"line {row.line}, {column.heading}", "is zero", "type the value read")
    if far_end == "joined":
        go, back = (columns.voltages[phase] for phase in driven)
        voltages = [
            read_phasor(table, row, go) - (read_phasor(table, row, back) if row[back.magnitude.index] else 0)
        ]
    else:
        voltages = [read_phasor(table, row, voltage) for voltage in columns.voltages]
    return TabledReading(row.line, float(f"{frequency:.12g}"), far_end, driven, np.array(voltages) / current)


def driven_phases(typed: str, phases: Sequence[str], pair: bool, field: str) -> tuple[int, ...]:
    """The index of the phase named, or of go and return if a `pair` is meant."""
    typed = typed.removeprefix("'")
    if not pair:
        phase = _match_name(typed, phases)
        phase = _match_name(re.sub(r"(?i)^phase ", "", typed), phases) if phase is None else phase
        if phase is None:
            cause = f"{quoted(typed)} has no voltage column" if typed else "is empty"
            raise InputError(field, cause, f"use one of {', '.join(phases)}")
        return (phase,)
    for mark in re.finditer(r"[-–/+, ]", typed[:400]):
        go, back = (
            _match_name(name.strip(), phases) for name in (typed[: mark.start()], typed[mark.end() :])
        )
        if go is not None and back is not None and go != back:
            return go, back
    raise InputError(field, f"{quoted(typed)} is not two phases", "write go and return like 'a-b'")
