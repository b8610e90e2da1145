"""A comparison as pictures: the differences against their tolerances, and a sweep with its bands."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import EngFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from ....schemas.comparison import ComparedSweep, ComparedValue, Comparison, Trace
from ....schemas.numbers import customary
from ...comparison.quantities import key_parts
from .figure import COLOURS, INK, MUTED, new_figure, plain

_MEASURED, _OUTSIDE = COLOURS[0], COLOURS[1]
_TOLERANCE = "#e3efe7"
_LONGEST_LABEL = 22


def differences_plot(comparison: Comparison) -> Figure:
    """Every judged value's total difference with its 95 % interval, over its tolerance."""
    judged = [value for value in comparison.values if value.verdict]
    sequences = [value for value in judged if value.group == "sequence"]
    figure = new_figure(7.0, max(2.9, 1.25 + 0.2 * len(sequences)))
    entries = [value for value in judged if value.group == "matrix"]
    [panels] = figure.subplots(1, 1 + bool(entries), squeeze=False, gridspec_kw={"wspace": 0.08})
    _sequence_panel(panels[0], sequences)
    if entries:
        _matrix_panel(panels[1], entries)
    legend = [
        Line2D([], [], color=_MEASURED, marker="o", markersize=4, label="Measured, with 95 % interval"),
        Patch(color=_TOLERANCE, label="Tolerance"),
    ]
    if comparison.kind == "model":
        legend.insert(1, _design_marks([], []))
    if any(value.verdict != "pass" for value in judged):
        legend.append(Line2D([], [], color=_OUTSIDE, marker="s", markersize=4, label="Not passed"))
    _finish(figure, comparison, legend)
    return figure


def sweep_plot(comparison: Comparison) -> Figure | None:
    """Sequence R, L and C at full scale against the measured frequency; None without a sweep."""
    if (sweep := comparison.sweep) is None:
        return None
    figure = new_figure(7.0, 4.4 if any(trace.key[1] == "1" for trace in sweep.traces) else 2.5)
    orders = list(dict.fromkeys(trace.key[1] for trace in sweep.traces))
    circuits = list(dict.fromkeys(trace.circuit for trace in sweep.traces))
    grid = figure.subplots(len(orders), 3, sharex=True, squeeze=False)
    for row, order in zip(grid, sorted(orders, reverse=True), strict=True):
        for axes, symbol in zip(row, "rxc", strict=True):
            traces = [trace for trace in sweep.traces if trace.key.startswith(symbol + order)]
            _sweep_panel(axes, sweep, traces, circuits)
    grid[-1, 1].set_xlabel("Model frequency (Hz)" if comparison.kind == "model" else "Frequency (Hz)")
    legend: list[Line2D | Patch] = [
        Patch(color=COLOURS[k], alpha=0.5, label=f"Measured{named}, with 95 % band")
        for k, name in enumerate(circuits)
        for named in [f" ({_short(name)})" * (len(circuits) > 1)]
    ]
    legend.append(Line2D([], [], color=INK, linestyle="--", linewidth=1, label="Line"))
    if comparison.kind == "model":
        legend.append(Line2D([], [], color=INK, linestyle=":", linewidth=1, label="Design"))
    _finish(figure, comparison, legend)
    return figure


def _design_marks(x: ArrayLike, y: ArrayLike, size: float = 4) -> Line2D:
    return Line2D(
        x, y, color=INK, marker="D", ms=size + 0.5, mew=0.6, fillstyle="none", ls="", label="Design"
    )


def _sequence_panel(axes: Axes, values: Sequence[ComparedValue]) -> None:
    rows = np.arange(len(values))
    limits = np.array([100 * (value.tolerance or 0) for value in values])
    axes.barh(rows, 2 * limits, left=-limits, height=0.8, color=_TOLERANCE)
    axes.use_sticky_edges = False
    axes.axvline(0, color=MUTED, linewidth=0.6)
    _draw_values(axes, values, rows, across=True)
    axes.set_yticks(rows, [_short(value.label) for value in values])
    axes.set(title="Sequence values", xlabel="Difference from the line (%)", ylim=(len(values) - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)


def _matrix_panel(axes: Axes, values: Sequence[ComparedValue]) -> None:
    """Those of R, X, C and G that are judged, side by side, each row by row."""
    counts = Counter(key_parts(value.key)[0] for value in values)
    count = max(counts.values())
    places = np.concatenate(
        [k + np.linspace(-0.45, 0.45, n + 2)[1:-1] for k, n in enumerate(counts.values())]
    )
    limit = 100 * (values[0].tolerance or 0)
    axes.bar(range(len(counts)), 2 * limit, bottom=-limit, width=0.92, color=_TOLERANCE)
    axes.use_sticky_edges = False
    axes.axhline(0, color=MUTED, linewidth=0.6)
    _draw_values(axes, values, places, across=False, size=4 if count <= 6 else 2.2)
    axes.set_xticks(range(len(counts)), list(counts))
    axes.set(title="Matrix entries", ylabel="% of the diagonal")
    axes.tick_params(axis="x", length=0)


def _draw_values(
    axes: Axes, values: Sequence[ComparedValue], places: np.ndarray, across: bool, size: float = 4
) -> None:
    total = np.array([100 * value.total for value in values])
    sides = np.array(
        [
            [100 * (v.measured - v.low) / v.reference, 100 * (v.high - v.measured) / v.reference]
            for v in values
        ]
    )
    passed = np.array([value.verdict == "pass" for value in values])
    if values[0].distortion is not None:
        design = [100 * (value.distortion or 0) for value in values]
        x, y = (design, places) if across else (places, design)
        axes.add_line(_design_marks(x, y, size))
    for chosen, colour, marker in ((passed, _MEASURED, "o"), (~passed, _OUTSIDE, "s")):
        if chosen.any():
            points = (total[chosen], places[chosen]) if across else (places[chosen], total[chosen])
            bars: dict = {"xerr" if across else "yerr": np.maximum(sides[chosen].T, 0)}
            axes.errorbar(*points, fmt=marker, color=colour, markersize=size, linewidth=size / 3.5, **bars)


def _sweep_panel(axes: Axes, sweep: ComparedSweep, traces: Sequence[Trace], circuits: Sequence[str]) -> None:
    frequency = np.array(sweep.frequency_hz)
    # X would only show its rise with frequency, so it is drawn as L.
    as_inductance = traces[0].key.startswith("x")
    unit, size = customary("H/m" if as_inductance else traces[0].unit)
    divisor = size * (2 * np.pi * np.array(sweep.full_scale_frequency_hz) if as_inductance else 1)
    shown = []
    for trace in traces:
        colour = COLOURS[circuits.index(trace.circuit)]
        line, measured, band = (
            np.array(values, float) / divisor
            for values in (trace.line, trace.measured, trace.expanded_uncertainty)
        )
        axes.fill_between(frequency, measured - band, measured + band, color=colour, alpha=0.25, linewidth=0)
        axes.plot(frequency, measured, color=colour, linewidth=1.2)
        computed = INK if len(circuits) == 1 else colour
        axes.plot(frequency, line, color=computed, linestyle="--", linewidth=0.9)
        if trace.design:
            axes.plot(
                frequency,
                np.array(trace.design, float) / divisor,
                color=computed,
                linestyle=":",
                linewidth=0.9,
            )
        shown += [0.95 * line, 1.05 * line, np.nanpercentile([measured - band, measured + band], [8, 92])]
    # A resonance's spike must not flatten everything else.
    low, high = np.nanmin(np.concatenate(shown)), np.nanmax(np.concatenate(shown))
    axes.set_ylim(low - 0.1 * (high - low), high + 0.1 * (high - low))
    axes.axvline(sweep.judged_at_hz, color=MUTED, linewidth=0.6)
    axes.set_title(f"{traces[0].key[:2].upper().replace('X', 'L')} ({unit})")
    axes.yaxis.set_major_locator(MaxNLocator(4))
    if frequency[-1] > 30 * frequency[0] and np.median(frequency) < frequency[-1] / 4:
        axes.set_xscale("log")
        axes.xaxis.set(major_locator=LogLocator(numticks=4), minor_formatter=NullFormatter())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))


def _finish(figure: Figure, comparison: Comparison, legend: Sequence[Line2D | Patch]) -> None:
    figure.legend(handles=legend, loc="outside lower center", ncols=4 if len(legend) <= 4 else 2, fontsize=8)
    if comparison.simulated:
        figure.suptitle("SIMULATED", x=0.995, horizontalalignment="right", fontsize=7, color=_OUTSIDE)


def _short(text: str) -> str:
    return plain(text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 1]}…")
