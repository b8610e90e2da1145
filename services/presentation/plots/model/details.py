"""One station and one end of a wire model, to scale and in mm."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from .....schemas.design import Design
from ..figure import INK, MUTED, new_figure, plain
from .pen import FERRITE, LOAD, PART, PLANE, dimension, note, wire_colours, write

_PART_LENGTH = 9.0


def ring_station(design: Design) -> Figure:
    """One station from the side, and the holes of its bore guide."""
    figure = new_figure(7.0, 3.4)
    side, bore = figure.subplots(1, 2, width_ratios=(5, 2))
    _station_from_the_side(side, design)
    _bore_guide(bore, design)
    return figure


def ends(design: Design) -> Figure:
    """The near end, from the side and from above."""
    figure = new_figure(7.0, 2.9)
    side, above = figure.subplots(1, 2)
    build, colours = design.build, wire_colours(design)
    top = 1000 * max(wire.height for wire in build.all_wires)
    past, shown = 1000 * max(wire.overhang for wire in build.all_wires), 1.1 * top
    for wire, colour in zip(build.all_wires, colours, strict=True):
        x, height, foot = 1000 * wire.x, 1000 * wire.height, -1000 * wire.overhang
        marker = {"marker": "o", "mfc": "white"} if wire in build.wires else {"marker": "s"}
        side.plot(
            [foot, foot, shown], [0, height, height], color=colour, linewidth=1, markevery=[0], ms=5, **marker
        )
        above.plot([foot, shown], [x, x], color=colour, linewidth=1, markevery=[0], ms=5, **marker)
    places: dict[int, list[str]] = {}
    for wire in sorted(build.all_wires, key=lambda wire: wire.x):
        near = next((y for y in places if abs(y - 1000 * wire.x) < 0.06 * top), round(1000 * wire.x))
        places.setdefault(near, []).append(plain(wire.name))
    for y, names in places.items():
        write(above, ", ".join(names), complex(1.03 * shown, y), ha="left")
    left = -past - 0.45 * top
    side.add_patch(Rectangle((left, -0.04 * top), shown - left, 0.04 * top, color=PLANE, linewidth=0))
    for axes in (side, above):
        axes.axvline(0, color=MUTED, linewidth=0.6, linestyle="-.", zorder=0)
    note(side, "end mark", 1.1j * top, complex(0.4 * top, 1.17 * top))
    dimension(side, complex(1.05 * shown, 0), complex(1.05 * shown, top), f"{top:g}")
    if past:
        dimension(side, complex(-past, 1.08 * top), 1.08j * top, f"{past:g}")
    side.set(
        xlim=(left, 1.4 * shown),
        ylim=(-0.1 * top, 1.25 * top),
        aspect="equal",
        title="An end, from the side",
    )
    side.set_axis_off()
    above.set(xlim=(-past - 0.15 * top, 1.6 * shown), xlabel="From the end mark (mm)", ylabel="x (mm)")
    above.set_title("From above: ○ terminal" + ", ■ bond to the plane" * bool(build.shield_wires))
    return figure


def _station_from_the_side(axes: Axes, design: Design) -> None:
    build, rings = design.build, design.build.rings
    assert rings
    face, comb, axis = 500 * rings.throat, 500 * rings.extent, 1000 * rings.height
    outer, inner = 500 * rings.core.outer_diameter, 500 * rings.core.inner_diameter
    edge, top = comb + 28, max(axis + outer, *(1000 * wire.height + 6 for wire in build.all_wires))
    axes.add_patch(Rectangle((-edge, -2.5), 2 * edge, 2.5, color=PLANE, linewidth=0))
    for start in np.linspace(-face, face, rings.count, endpoint=False):
        for bottom in (axis - outer, axis + inner):
            axes.add_patch(
                Rectangle((start, bottom), 2 * face / rings.count, outer - inner, fc=FERRITE, ec="white")
            )
    for side in (-1, 1):
        axes.plot([side * comb] * 2, [0, top], color=MUTED, linewidth=1.6)
        axes.plot([side * face] * 2, [axis - inner, axis + inner], color=MUTED, linewidth=1.2)
    fitted = {name for part in build.parts for name in part.conductors}
    for wire, colour in zip(build.all_wires, wire_colours(design), strict=True):
        height, through = 1000 * wire.height, 1000 * (wire.bore_height or 0)
        along = [-edge, -comb, -face, face, comb, edge]
        axes.plot(along, [height, height, through, through, height, height], color=colour, linewidth=0.9)
        if wire.name in fitted:
            corner = (-comb - _PART_LENGTH - 4, height - 1.3)
            axes.add_patch(Rectangle(corner, _PART_LENGTH, 2.6, fc=PART, ec=INK, linewidth=0.5, zorder=3))
    low, high = axis - outer - 1.2, axis - inner + 1.2
    turn = (-face - 1.5, low), 2 * face + 3, high - low
    axes.add_patch(Rectangle(*turn, fill=False, ec=LOAD, linewidth=1.1, zorder=4))
    axes.add_patch(Rectangle((face, (low + high) / 2 - 3.5), 4, 7, fc=PART, ec=LOAD, zorder=5))
    for start, stop, length in (
        (-comb, -face, rings.taper),
        (-face, face, rings.throat),
        (face, comb, rings.taper),
    ):
        dimension(axes, complex(start, top + 5), complex(stop, top + 5), f"{1000 * length:.4g}")
    dimension(axes, complex(edge + 4, 0), complex(edge + 4, axis), f"{axis:g}")
    below = -0.09 * edge - 4
    note(axes, "loading turn and load", complex(face + 4, low + 3), complex(0.62 * comb, below))
    note(
        axes,
        f"{rings.count} × {plain(rings.core.name)}",
        complex(-face / 2, low + 5),
        complex(-0.35 * comb, below),
    )
    note(axes, "comb", complex(-comb, 4), complex(-comb - 12, below))
    axes.set(xlim=(-edge, 1.2 * edge), ylim=(below - 5, top + 16), aspect="equal", anchor="N")
    axes.set_title("From the side, in mm; series parts on the left")
    axes.set_axis_off()


def _bore_guide(axes: Axes, design: Design) -> None:
    build, rings = design.build, design.build.rings
    assert rings
    axis, inner = 1000 * rings.height, 500 * rings.core.inner_diameter
    axes.add_patch(Circle((0, axis), inner + 1, fill=False, ec=FERRITE, linewidth=4))
    for wire, colour in zip(build.all_wires, wire_colours(design), strict=True):
        x, height = 1000 * (wire.bore_x or 0), 1000 * (wire.bore_height or 0)
        axes.plot(x, height, "o", color=colour, markersize=4)
        label = plain(wire.name).replace("shield ", "s") if wire in build.shield_wires else plain(wire.name)
        inwards = complex(0.7 * x, axis + (0.7 * (height - axis) if x or height != axis else 3.5))
        write(axes, label[:6], inwards)
    axes.set(xlim=(-1.2 * inner, 1.2 * inner), ylim=(axis - 1.2 * inner, axis + 1.2 * inner), aspect="equal")
    axes.set(xlabel="x (mm)", ylabel="Height (mm)", title="In the bore", anchor="N")
