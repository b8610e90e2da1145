"""A scale model as a whole: across, and along."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from .....schemas.build import Build
from .....schemas.design import Design
from .....schemas.numbers import counted, engineering
from ..figure import INK, MUTED, new_figure, plain
from .pen import FERRITE, PART, PLANE, dimension, wire_colours, write
from .station_parts import parts_diagram

_MOST_SECTIONS_DRAWN = 12


def cross_section(design: Design) -> Figure:
    """The wires to scale, in mm; for a ladder, one of its sections."""
    build = design.build
    if not build.wires:
        return parts_diagram(design)
    figure = new_figure(7.0, 3.0)
    axes = figure.subplots()
    x, height = 1000 * np.array([(wire.x, wire.height) for wire in build.all_wires]).T
    for wire, across, up, colour in zip(build.all_wires, x, height, wire_colours(design), strict=True):
        axes.plot([across, across], [0, up], color=colour, linewidth=0.5, linestyle=":")
        axes.plot(across, up, "o", color=colour, markersize=5)
        offset, side = ((-5, 2), "right") if across < 0 else ((5, 2), "left")
        write(axes, plain(wire.name), complex(across, up), offset, ha=side, va="baseline")
    top = height.max()
    margin = max(0.2 * np.ptp(x), 0.5 * top)
    axes.axhspan(-top / 25, 0, color=PLANE, linewidth=0)
    axes.set(xlim=(x.min() - margin, x.max() + margin), ylim=(-top / 25, 1.15 * top))
    axes.set(xlabel="x (mm)", ylabel="Height over the plane (mm)")
    # A wide, low row would be a sliver if drawn to scale.
    to_scale = np.ptp(x) < 5 * top
    axes.set(aspect="equal" if to_scale else "auto")
    axes.grid(zorder=0)
    axes.set_title("Cross-section, in mm" + ("" if to_scale else "; heights enlarged"))
    return figure


def side_view(design: Design) -> Figure:
    """The stations along the model, not to scale."""
    build = design.build
    figure = new_figure(7.0, 2.6)
    axes = figure.subplots()
    shown = min(build.stations, _MOST_SECTIONS_DRAWN)
    stations = (np.arange(shown) + 0.5) / shown
    levels = _levels(build)
    for k, (level, colour) in enumerate(zip(levels, wire_colours(design), strict=True)):
        overhang = 0.012 * sum(other < level for other in set(levels)) if build.wires else 0.0
        foot = 0 if build.wires else level
        axes.plot(
            [-overhang, -overhang, 1 + overhang, 1 + overhang], [foot, level, level, foot], color=colour
        )
        if levels.index(level) == k:
            names = ", ".join(
                name for name, other in zip(build.conductors, levels, strict=True) if other == level
            )
            axes.text(1.09, level, plain(names), va="center", color=INK)
    axes.add_patch(Rectangle((-0.08, -0.05), 1.16, 0.05, color=PLANE, linewidth=0))
    for position in stations:
        if build.parts:
            # Only a cut plane's parts reach into it.
            bottom = -0.08 if build.has_cut_plane or build.has_cut_rail else 0.04
            fill = FERRITE if build.rings else PART
            axes.add_patch(
                Rectangle(
                    (position - 0.008, bottom), 0.016, 1.06 - bottom, fc=fill, ec=MUTED, lw=0.6, zorder=3
                )
            )
        else:
            axes.plot([position] * 2, [0, 1], color=MUTED, linewidth=0.8)
    for joint in np.arange(1, shown) / shown if build.shield_wires else ():
        axes.plot(
            [joint] * 2, [0, max(levels[len(build.phases) :])], color=MUTED, linewidth=0.6, linestyle="--"
        )
    what = "section" if not build.wires else "station" if build.parts else "stand-off"
    count = counted(build.stations, what) + (
        f", of which {shown} are drawn" if shown < build.stations else ""
    )
    count += "; dashed, the shield wires’ earthing leads" * bool(build.shield_wires and shown > 1)
    if build.span:
        pitch = build.span / build.stations
        dimension(axes, complex(0, -0.42), complex(1, -0.42), f"span {engineering(build.span, 'm')}")
        dimension(axes, complex(0, 1.18), complex(stations[0], 1.18), engineering(pitch / 2, "m"))
        if shown > 1:
            dimension(axes, complex(stations[-2], 1.18), complex(stations[-1], 1.18), engineering(pitch, "m"))
    axes.text(-0.08, -0.2, "near end", color=MUTED, va="center")
    axes.text(1.08, -0.2, "far end", color=MUTED, va="center", ha="right")
    axes.set(xlim=(-0.1, 1.25), ylim=(-0.5, 1.4), title=f"Side view, not to scale: {count}")
    axes.set_axis_off()
    return figure


def _levels(build: Build) -> list[float]:
    """Evenly spaced in the order of their heights, up to 1; wires of one height share a level."""
    heights = [wire.height for wire in build.all_wires] or [-k for k in range(len(build.phases))]
    distinct = sorted(set(heights))
    return [(distinct.index(height) + 1) / len(distinct) for height in heights]
