"""Impedance analysers' exports: a frequency column and any traces that together make an impedance.

Keysight's E4990A, OMICRON's Bode 100, Wayne Kerr's 6500B and most others name each trace in its heading. The
4294A stacks two tables with the same headings, and names its traces in a line above them. The libraries that
read such files, such as impedance.py, have a reader for each of a few electrochemistry programs, which the
caller must name; none goes by the headings or holds the columns against each other.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from ...physics.arrays import Real
from ...schemas.editions import FIRST_EDITION
from ...schemas.errors import InputError
from .headings import Heading, is_unit, read_heading, unit_factor
from .network import Network
from .origin import read_origin
from .table import FileRow, FileTable, is_number, quoted, refuse_extra_cells
from .trace_names import UNITS, NamedTrace, is_gain, is_memory, trace_named
from .traces import TraceColumn, impedance_from

_MOST_COLUMNS = 100
_ANY_UNIT = ("Hz", "ohm", "rad", "H", "F", "S", "dB")
_MEASURED = re.compile(r"measure parameter: *(.*)", re.IGNORECASE)
# The 4294A's words for a pair of traces, as headings.
_PAIRS = {
    r"(impedance|admittance)\W+mag\w*\W+phase": (r"\1 magnitude", r"\1 phase"),
    r"(impedance|admittance)\W+real\W+imag": (r"\1 real", r"\1 imaginary"),
    r"complex.*": ("R", "X"),
}
_OF_REFLECTION = ("|Γ|", "θΓ", "Re Γ", "Im Γ", "RL", "SWR")
_SCATTERING = re.compile(r"(?<![a-z])s(\d_?\d(?!\d)|\(\w+,\w+\))", re.IGNORECASE)
_SHARES = {"": 1.0, "-": 1.0, "1": 1.0, "u": 1.0, "%": 1e-2, "ppm": 1e-6}


@dataclass(frozen=True)
class _SweptColumn:
    """A column of `rows`, under the heading `text`."""

    text: str
    heading: Heading
    rows: list[FileRow]
    index: int


def read_impedance(table: FileTable, edition: int) -> Network | None:
    """None if the table is not such an export."""
    for index, header in _headers(table):
        remarks = [row.text for row in table.rows[:index]]
        if measured := next(filter(None, map(_MEASURED.search, remarks)), None):
            return _network(table, *_stacked(table, measured[1]), remarks, edition)
        headings = _headings(table, index)
        traces = (_trace_of(heading, edition) for heading in headings)
        if any(trace and trace.name not in ("θ", *_OF_REFLECTION) for trace in traces):
            frequency = _frequencies(table, index)
            _refuse_split_headings(table, header, frequency.rows)
            columns = [
                _SweptColumn(header[k], heading, frequency.rows, k)
                for k, heading in enumerate(headings)
                if header[k] and k != frequency.index
            ]
            return _network(table, frequency, columns, remarks, edition)
    return None


def refuse_other_sweep(table: FileTable) -> None:
    """Says what a table over frequency holds instead of an impedance, and what to export."""
    for index, header in _headers(table):
        if not any(is_number(cell) for row in table.rows[index + 1 : index + 3] for cell in row.cells):
            continue
        others = {
            header[k]: h for k, h in enumerate(_headings(table, index)) if h.name and not h.is_frequency
        }
        listed = _listed(list(others))
        traces = {trace.name for heading in others.values() if (trace := trace_named(heading))}
        if traces.intersection(_OF_REFLECTION) or _SCATTERING.search(" ".join(others)):
            raise InputError(
                "",
                f"is a network analyser's CSV ({listed}), which does not give its reference impedance",
                "save it as Touchstone (.s1p, .s2p, …)",
            )
        gain_or_phase = any(is_gain(h) or h.unit.lower().startswith(("deg", "°")) for h in others.values())
        if gain_or_phase and not any(is_unit(h.unit, "ohm") for h in others.values()):
            raise InputError(
                "",
                f"holds gain and phase ({listed}), not an impedance",
                "export R and X, or |Z| and θ; from an oscilloscope, save the channels' waveforms instead",
            )
        raise InputError(
            f"line {header.line}",
            f"has a frequency column, but no impedance is recognised in {listed}",
            "head the columns 'R (ohm)' and 'X (ohm)', or '|Z| (ohm)' and 'Phase (deg)', if they are those",
        )


def _trace_of(heading: Heading, edition: int) -> NamedTrace | None:
    trace = trace_named(heading)
    if trace is None and edition == FIRST_EDITION:
        # It passed over the marks that it did not know, as in `Z*`.
        return trace_named(Heading(" ".join(heading.words), heading.unit))
    return trace


def _headers(table: FileTable) -> Iterator[tuple[int, FileRow]]:
    rows = enumerate(table.preamble)
    return ((index, row) for index, row in rows if _frequency_column(row) is not None)


def _frequency_column(row: FileRow) -> int | None:
    if row.width < 2 or is_number(row[0]) or any(map(is_number, row.cells[:50])):
        return None
    return next((k for k, cell in enumerate(row.cells[:50]) if read_heading(cell, "Hz").is_frequency), None)


def _headings(table: FileTable, index: int) -> list[Heading]:
    """A second row of text holds the units, or the rest of the names."""
    under = table.rows[min(index + 1, len(table.rows) - 1)]
    if any(map(is_number, under.cells)) or _frequency_column(under) is not None:
        under = FileRow(0, [])
    headings = []
    for k, cell in enumerate(table.rows[index].cells[:_MOST_COLUMNS]):
        heading = read_heading(cell, *_ANY_UNIT)
        if (second := under[k].strip("()[] ")) and second != heading.unit:
            heading = read_heading(f"{cell} ({second})", *_ANY_UNIT)
        headings.append(heading)
    return headings


def _frequencies(table: FileTable, index: int) -> _SweptColumn:
    """With the rows of numbers under the header at `index`, up to `END` or the next header."""
    header = table.rows[index]
    at = _frequency_column(header) or 0
    below = takewhile(
        lambda row: row[0].upper() != "END" and _frequency_column(row) is None, table.rows[index + 1 :]
    )
    rows = [row for row in below if any(map(is_number, row.cells))]
    if not rows:
        raise InputError(
            f"line {header.line}", "has no rows of plain numbers under it", "save the trace again"
        )
    refuse_extra_cells(rows, header)
    return _SweptColumn(header[at], _headings(table, index)[at], rows, at)


def _refuse_split_headings(table: FileTable, header: FileRow, rows: list[FileRow]) -> None:
    """`Re Z` between spaces, or `|Z|` between bars, would shift every heading after it."""
    if table.separator in (" ", "|") and header.width != (width := max(row.width for row in rows)):
        raise InputError(
            f"line {header.line}",
            f"splits into {header.width} headings ({_listed(header.cells)}) over {width} columns",
            "separate the columns with commas, semicolons or tabs",
        )


def _stacked(table: FileTable, measured: str) -> tuple[_SweptColumn, list[_SweptColumn]]:
    """A trace's values are its `Data Trace Real`; `Imag` is filled only when the trace is complex."""
    blocks = dict(_blocks_of_4294a(table))
    if not blocks:
        raise InputError("", "has no 'Data Trace' columns", "save it again with the data trace selected")
    frequency, *others = (block[0] for block in blocks.values())
    if any(not np.array_equal(_printed(table, other), _printed(table, frequency)) for other in others):
        raise InputError("", "has traces A and B at different frequencies", "save the whole file again")
    title = read_heading(measured)
    names = re.split(r"\s*[-,]\s*", title.name, maxsplit=1)
    for pattern, pair in _PAIRS.items():
        if found := re.match(pattern, title.name, re.IGNORECASE):
            names = [found.expand(name) for name in pair]
    places = (("A", 0), ("A", 1)) if "complex" in measured.lower() else (("A", 0), ("B", 0))
    columns = []
    for (letter, offset), name in zip(places, names, strict=False):
        trace = trace_named(Heading(name))
        unit = UNITS[trace.name] if trace else ""
        if letter in blocks:
            block, at = blocks[letter]
            heading = Heading(name, (title.unit or "deg") if unit == "rad" else unit)
            columns.append(_SweptColumn(name, heading, block.rows, at + offset))
    return replace(frequency, heading=Heading("Frequency", "Hz")), columns


def _blocks_of_4294a(table: FileTable) -> Iterator[tuple[str, tuple[_SweptColumn, int]]]:
    letter = "A"
    for index, row in enumerate(table.rows):
        if named := re.fullmatch(r"TRACE: *([AB])", row[0].upper()):
            letter = named[1]
        elif "data trace real" in (headings := [cell.lower() for cell in row.cells]):
            yield letter, (_frequencies(table, index), headings.index("data trace real"))


def _network(
    table: FileTable, frequency: _SweptColumn, columns: list[_SweptColumn], remarks: list[str], edition: int
) -> Network:
    warnings: list[str] = []
    hertz = _printed(table, frequency) * _factor(frequency, frequency.heading.unit, "Hz", warnings)
    if (steady := hertz == 0).any():
        warnings.append(f"the rows at 0 Hz ({steady.sum()} of {steady.size}) are left out")
    measured = [column for column in columns if not is_memory(column.heading)]
    named = [(column, _trace_of(column.heading, edition)) for column in measured]
    unknown = [column for column, trace in named if trace is None]
    swept = hertz > 0
    traces = [_trace_column(table, column, trace, swept, warnings) for column, trace in named if trace]
    lines = [row.line for row, kept in zip(frequency.rows, swept, strict=True) if kept]
    if not lines:
        raise InputError("", "has no frequency above zero", "measure with alternating current")
    beside_gain = any(is_gain(column.heading) for column in unknown)
    found = impedance_from(traces, hertz[swept], lines, beside_gain, edition)
    impedance = found.values if found else np.zeros(len(lines))
    good = np.abs(impedance) < 1e30
    if not good.any():
        raise InputError("", "has no complete row of values", "save the trace again")
    if lost := hertz.size - steady.sum() - good.sum():
        warnings.append(f"{lost} of {hertz.size} rows have no value and are left out")
    if sum(row[0].upper().startswith("BEGIN") for row in table.rows) > 1:
        warnings.append("holds several channels; only the first is read")
    if np.median(impedance[good].real + 0.1 * np.abs(impedance[good])) < 0:
        warnings.append("has a negative resistance, as no line has; check that its angle is the impedance's")
    if found and unknown:
        warnings.append(f"not understood, so not used: {_listed([column.text for column in unknown])}")
    return Network(
        kind="impedance",
        layout=f"impedance analyser export, {found.traces if found else 'traces that fix no impedance'}",
        frequency=hertz[swept][good],
        parameter="Z",
        values=impedance[good, None, None],
        reference=np.array([50.0]),
        origin=read_origin(remarks),
        warnings=tuple(warnings),
        obstacle=None if found else _doubt(traces, unknown),
    )


def _doubt(traces: list[TraceColumn], unknown: list[_SweptColumn]) -> str:
    reasons = [f"{_listed([column.text for column in unknown])} not understood"] if unknown else []
    for column in traces:
        if len(column.scales) > 1:
            reasons.append(f"{column.heading} may be in degrees or radians")
        elif column.trace == "θ" and len(traces) + len(unknown) > 2:
            reasons.append(f"{column.heading} does not say what it is the angle of")
    listed = ", ".join(column.heading for column in traces[:8]) or "traces of an unknown kind"
    return f"holds {listed}, which leave the impedance open to doubt" + "".join(f"; {r}" for r in reasons)


def _trace_column(
    table: FileTable, column: _SweptColumn, trace: NamedTrace, kept: np.ndarray, warnings: list[str]
) -> TraceColumn:
    printed = _printed(table, column)
    rounding = 0.6 * table.last_places(column.rows, column.index, printed)
    values = (trace.sign * printed + np.outer([0, -1, 1], rounding))[:, kept]
    si_unit, name = UNITS[trace.name], quoted(column.text)
    if trace.name.startswith("|") and is_unit(trace.unit, "dB"):
        scales = [10 ** (np.minimum(values, 600) / 20)]
    elif trace.name.startswith("|") and (values[0] < 0).any():
        raise InputError(
            column.text[:60], "has negative values, so it is no magnitude", "correct its heading"
        )
    elif si_unit == "rad" and not trace.unit and not (np.abs(values[0]) > 2 * np.pi).any():
        scales = [np.radians(values), values]
    elif si_unit:
        scales = [values * _factor(column, trace.unit, si_unit, warnings)]
    elif (unit := trace.unit.lower()) in _SHARES or trace.name in ("RL", "SWR"):
        scales = [values * _SHARES.get(unit, 1)]
    else:
        raise InputError(column.text[:60], f"{quoted(trace.unit)} is not a unit of this column", "remove it")
    return TraceColumn(name, trace.name, tuple(scales))


def _printed(table: FileTable, column: _SweptColumn) -> Real:
    return table.numbers(column.rows, column.index, column.text[:60])


def _factor(column: _SweptColumn, unit: str, si_unit: str, warnings: list[str]) -> float:
    if not unit:
        unit = "deg" if si_unit == "rad" else si_unit
        warnings.append(f"{quoted(column.text)} has no unit and is taken to be in {unit}")
    return unit_factor(unit, si_unit, column.text[:60])


def _listed(headings: list[str]) -> str:
    return ", ".join(map(quoted, headings[:8])) + (", …" if len(headings) > 8 else "")
