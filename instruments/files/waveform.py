"""Oscilloscopes' CSV files: a time or sample column, then a column for each channel.

Libraries such as RigolWFM read the makers' binary formats. The CSV layouts have no standard and no common
reader, so they are told apart here by their headings.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from ...physics.arrays import Real
from ...schemas.errors import InputError
from .headings import is_unit, read_heading, unit_factor
from .origin import Origin, read_origin
from .sample_times import before_rounding, merge_extremes
from .table import FileRow, FileTable, is_number, is_overload, number_and_unit, quoted, refuse_extra_cells

_COUNTS_PER_DIVISION = 25
_LONGEST_INTERVAL = 0.01  # s. No mains-frequency sine is sampled more slowly.
_NO_ROW = FileRow(0, [])
# Siglent heads its times `Source`, and Rohde & Schwarz `in s`.
_TIME = re.compile(r"x|x axis|t|time|times|seconds?|zeit|source|in")
_CHANNEL = re.compile(r"(ch|channel|c|math|ref) ?[\da-h]\w*")
_COUNTER = re.compile(r"sequence|index|(sample|point)s?( (number|index|no|nr))?|nr|no|n")
_INTERVAL = re.compile(r"sampl(e|ing) (interval|period)|time interval|x ?inc(rement)?")
_SETTING = re.compile(r"(t0|tinc) ?= ?(\S+)", re.IGNORECASE)


@dataclass(frozen=True)
class Channel:
    """`late` (s) is how long after the record's times its samples were taken."""

    name: str
    unit: str
    samples: Real
    over_range: bool = False
    late: float = 0.0


@dataclass(frozen=True)
class Waveform:
    """`time` is in seconds if `timed`, and else counts samples."""

    time: Real
    channels: tuple[Channel, ...]
    origin: Origin
    warnings: tuple[str, ...]
    timed: bool = True

    @property
    def interval(self) -> float:
        """Seconds between samples: from the whole span, since printed times are rounded and rows get lost."""
        steps, span = np.diff(self.time), self.time[-1] - self.time[0]
        typical = np.median(steps[steps > 0])
        lost = np.round(steps / typical - 1)[steps > 1.5 * typical].sum() if steps.min() > 0 else 0
        return float(span / (steps.size + lost))

    @property
    def evenly_spaced(self) -> bool:
        even = self.time[0] + self.interval * np.arange(self.time.size)
        return bool(np.abs(self.time - even).max() <= self.interval / 2)


def read_waveform(table: FileTable) -> Waveform | None:
    """None if the table is not an oscilloscope's."""
    rows = table.rows
    if rows and rows[0][0].lower() == "record length" and is_number(rows[0][3]):
        return _beside_settings(table)
    for index, row in enumerate(table.preamble):
        under = rows[index + 1] if index + 1 < len(rows) else _NO_ROW
        if _words(row[0]) == "waveform data" and _is_data(under):
            return _under_settings(table, rows[:index], rows[index + 1 :])
        units = under if _is_units(under) else _NO_ROW
        body = rows[index + 1 + bool(units.cells) :]
        if body and _is_data(body[0]) and _is_header(row, units):
            return _under_header(table, rows[:index], row, units, body)
    return _without_headings(table)


def _words(cell: str) -> str:
    return " ".join(read_heading(cell, "s", "V", "A").words)


def _is_header(row: FileRow, units: FileRow) -> bool:
    """A unit of time marks the first column in any language."""
    if _has_clock(row):
        return True
    first = _is_time(row[_time_column(row)]) or is_unit(units[0], "s")
    counted = (not row[0] or _COUNTER.fullmatch(_words(row[0]))) and _CHANNEL.fullmatch(_words(row[1]))
    return row.width > 1 and not is_number(row[0]) and bool(first or counted)


def _has_clock(header: FileRow) -> bool:
    cells = header.cells[:50]
    return any(map(_SETTING.match, cells)) or {"start", "increment"} <= set(map(str.lower, cells))


def _is_time(heading: str) -> bool:
    # `S` and `mS` are siemens, unless the whole heading is in capitals.
    unit = read_heading(heading, "s").unit
    return bool(_TIME.fullmatch(_words(heading))) or (
        is_unit(unit, "s") and (heading.isupper() or not unit.endswith("S"))
    )


def _time_column(header: FileRow) -> int:
    return int(bool(_COUNTER.fullmatch(_words(header[0])) and _is_time(header[1])))


def _is_units(row: FileRow) -> bool:
    return row[0].lower() == "sequence" or is_unit(row[0], "s") or is_unit(row[0] or row[1], "V")


def _is_data(row: FileRow) -> bool:
    return is_number(row[0])


def _beside_settings(table: FileTable) -> Waveform:
    """Tektronix TDS and TBS: for each channel, two columns of settings, a gap, then time and value."""
    settings = table.preamble
    starts = range(0, table.rows[0].width - 4, 6)
    channels = [
        _described_channel(table, settings, start, table.rows, start + 4, f"CH{start // 6 + 1}")
        for start in starts
    ]
    return _waveform(table.numbers(table.rows, 3, "time"), channels, [f"{r[0]},{r[1]}" for r in settings])


def _under_settings(table: FileTable, settings: list[FileRow], body: list[FileRow]) -> Waveform:
    """GW Instek: for each channel, two columns of settings, and under them time and value, or else counts."""
    starts = sorted({k for row in settings for k, cell in enumerate(row.cells) if cell.lower() == "source"})
    detailed, channels = bool(body[0][1]), []
    for number, start in enumerate(starts or [0], 1):
        channel = _described_channel(table, settings, start, body, start + detailed, f"CH{number}")
        if not detailed:
            scale = next((row[start + 1] for row in settings if row[start].lower() == "vertical scale"), "")
            volts = table.number(scale, "Vertical Scale") / _COUNTS_PER_DIVISION
            channel = replace(channel, samples=channel.samples * volts)
        channels.append(channel)
    remarks = [row.text for row in settings]
    if detailed:
        return _waveform(table.numbers(body, 0, "time"), channels, remarks)
    clock = _stated_interval(table, settings)
    if not clock or np.isnan(channels[0].samples).all():
        raise InputError("", "holds the converter's counts without their scales", "save it as Detail CSV")
    waveform = _waveform(clock[1] * np.arange(len(body)), channels, remarks)
    return _noted(
        waveform, "holds the converter's counts, so its start and its zero of voltage are not known"
    )


def _described_channel(
    table: FileTable, settings: list[FileRow], start: int, body: list[FileRow], column: int, unnamed: str
) -> Channel:
    """`settings` have their names in the column `start`, and their values beside them."""
    stated = {row[start].lower(): row[start + 1] for row in settings}
    if not is_unit(stated.get("horizontal units") or "s", "s"):
        raise InputError("", "holds a spectrum, not a waveform", "save the channel itself")
    return _channel(table, body, column, stated.get("source") or unnamed, stated.get("vertical units") or "V")


def _under_header(
    table: FileTable, preamble: list[FileRow], header: FileRow, units: FileRow, body: list[FileRow]
) -> Waveform:
    while not _is_data(body[-1]):
        body = body[:-1]
    refuse_extra_cells(body, header)
    clock = _clock(table, header, units)
    counted = units[0].lower() == "sequence" or bool(_COUNTER.fullmatch(_words(header[0])))
    untimed = _has_clock(header) and bool(header[0]) and not (counted or _is_time(header[0]))
    at = -1 if untimed else _time_column(header)
    time = np.arange(len(body), dtype=float) if untimed else table.numbers(body, at, "time")
    unit = "" if untimed or (counted and not at) else read_heading(header[at], "s").unit or units[at]
    counts = not unit and (untimed or (counted and not at) or bool((np.diff(time) == 1).all()))
    clock = clock or _stated_interval(table, preamble)
    if counts and clock:
        time = clock[0] + clock[1] * time
    elif not counts:
        time = time * unit_factor(unit or "s", "s", "time")
    above = {row[0].lower(): row for row in preamble}
    channels = [
        _headed_channel(table, body, k, header, units[k] or above.get("vertical units", units)[k])
        for k in range(at + 1, header.width)
        # Tektronix repeats the times before each channel.
        if header[k]
        and not _is_time(header[k])
        and any(is_number(row[k]) or is_overload(row[k]) for row in body)
    ]
    waveform = _waveform(time, channels, [row.text for row in preamble])
    if counts and not clock:
        warning = (
            f"{quoted(header[max(at, 0)])} has no unit and looks like a sample counter, so the times and the "
            "frequency are unknown; save the record with its times, or add '(s)' to the heading if they are"
        )
        return replace(_noted(waveform, warning), timed=False)
    if not (unit or counts) and waveform.interval > _LONGEST_INTERVAL:
        return _noted(waveform, f"{quoted(header[at])} has no unit and is taken to be in seconds")
    return waveform


def _without_headings(table: FileTable) -> Waveform | None:
    """Bare numbers are a record only if the first column passes through a trigger at time zero.

    Keysight's Infiniium lists its settings above them, down to a line `Data:`.
    """
    labels = [row[0].lower() for row in table.preamble]
    start = labels.index("data:") + 1 if "data:" in labels else 0
    rows = table.rows[start:]
    if len(rows) < 2 or rows[0].width < 2 or not all(map(is_number, rows[0].cells[: rows[0].width])):
        return None
    time = table.numbers(rows, 0, "time")
    if not (time[0] < 0 <= time[-1] and (np.diff(time) >= 0).all()):
        return None
    channels = [_channel(table, rows, k, f"CH{k}", "") for k in range(1, rows[0].width)]
    waveform = _waveform(time, channels, [row.text for row in table.rows[:start]])
    return _noted(waveform, "has no headings; its first column is taken to be seconds")


def _noted(waveform: Waveform, warning: str) -> Waveform:
    return replace(waveform, warnings=(warning, *waveform.warnings))


def _clock(table: FileTable, header: FileRow, units: FileRow) -> tuple[float, float] | None:
    """Rigol counts samples, and gives the first time and the step in its header."""
    settings = {cell.lower(): units[column] for column, cell in enumerate(header.cells)}
    settings |= {
        found[1].lower(): found[2].rstrip("s") for found in map(_SETTING.match, header.cells) if found
    }
    for start, step in (("start", "increment"), ("t0", "tinc")):
        if start in settings and step in settings:
            return table.number(settings[start], start), table.number(settings[step], step)
    return None


def _stated_interval(table: FileTable, preamble: list[FileRow]) -> tuple[float, float] | None:
    """Likewise from a setting above the header, with the first sample at zero."""
    for row in preamble:
        if _INTERVAL.fullmatch(_words(row[0])) and (stated := number_and_unit(row[1])):
            unit = stated[1] or read_heading(row[0], "s").unit or "s"
            return 0.0, table.number(stated[0], row[0]) * unit_factor(unit, "s", row[0])
    return None


def _headed_channel(
    table: FileTable, body: list[FileRow], column: int, header: FileRow, stated_unit: str
) -> Channel:
    heading = read_heading(header[column], "V")
    name = f"CH{heading.name}" if heading.name.isdigit() else heading.name
    name += f" {column}" if header.cells.count(header[column]) > 1 else ""
    return _channel(table, body, column, name, heading.unit or stated_unit.strip("()"))


def _channel(table: FileTable, body: list[FileRow], column: int, name: str, unit: str) -> Channel:
    samples = table.numbers(body, column, name)
    over_range = any(is_overload(body[row][column]) for row in np.flatnonzero(np.isnan(samples)))
    for si_unit in ("V", "A"):
        if is_unit(unit, si_unit):
            return Channel(name, si_unit, samples * unit_factor(unit, si_unit, name), over_range)
    return Channel(name, unit, samples, over_range)


def _waveform(time: Real, channels: list[Channel], remarks: list[str]) -> Waveform:
    warnings = [
        f"{channel.name} was over range; record it again on a wider range"
        for channel in channels
        if channel.over_range
    ]
    channels = [channel for channel in channels if np.isfinite(channel.samples).any()]
    good = np.isfinite([time, *(channel.samples for channel in channels)]).all(axis=0)
    time = time[good]
    if not channels or time.size < 2 or time[-1] <= time[0] or (np.diff(time) < 0).any():
        remedy = warnings[0] if warnings else "save one whole record, without segments"
        raise InputError("", "has no samples at rising times", remedy)
    if not good.all():
        warnings.append(f"{(~good).sum()} of {good.size} rows have no value and are left out")
    samples = np.array([channel.samples[good] for channel in channels])
    if merged := merge_extremes(time, samples):
        time, samples = merged
        warnings.append("has repeated times, as peak detection saves them; each pair's mean is used")
    if (even := before_rounding(time)) is not None:
        time = even
        warnings.append(
            "its times are rounded too coarsely to tell the samples apart; even steps are assumed"
        )
    elif not np.diff(time).all():
        warnings.append("has repeated times")
    return Waveform(
        time,
        tuple(replace(channel, samples=row) for channel, row in zip(channels, samples, strict=True)),
        read_origin(remarks),
        tuple(warnings),
    )
