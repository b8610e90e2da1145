"""What the drawings of a model share."""

from typing import Any

from matplotlib.axes import Axes

from .....schemas.design import Design
from ..figure import COLOURS, INK, MUTED

PLANE = "#cbd2d9"
PART = "#fff3c4"
FERRITE = "#52606d"
LOAD = COLOURS[2]
_LETTERING: dict[str, Any] = {"fontsize": 8, "color": INK, "ha": "center", "va": "center"}


def wire_colours(design: Design) -> list[str]:
    """A colour for each circuit's phases, and grey for the shield wires."""
    build = design.build
    of_phases = [
        COLOURS[k] for k, rows in enumerate(design.line.circuit_rows.values()) for _ in build.phases[rows]
    ]
    return of_phases + [MUTED] * len(build.shield_wires)


def write(axes: Axes, text: str, at: complex, offset: tuple[int, int] = (0, 0), **style: Any) -> None:
    """Small and centred, unless `style` says otherwise, at x + j·y and then moved by `offset` points."""
    axes.annotate(text, (at.real, at.imag), offset, textcoords="offset points", **_LETTERING | style)


def dimension(axes: Axes, start: complex, stop: complex, text: str) -> None:
    """Between two points given as x + j·y, level or upright."""
    arrow = {"arrowstyle": "|-|,widthA=0.25,widthB=0.25", "color": INK, "lw": 0.6, "shrinkA": 0, "shrinkB": 0}
    axes.annotate(
        "", (start.real, start.imag), (stop.real, stop.imag), arrowprops=arrow, annotation_clip=False
    )
    middle, level = (start + stop) / 2, start.imag == stop.imag
    if level:
        write(axes, text, middle, (0, 2), va="bottom")
    else:
        write(axes, text, middle, (4, 0), ha="left")


def note(axes: Axes, text: str, at: complex, label: complex) -> None:
    """A label with a thin line to what it names."""
    line = {"arrowstyle": "-", "color": MUTED, "lw": 0.5, "shrinkA": 1, "shrinkB": 0}
    axes.annotate(text, (at.real, at.imag), (label.real, label.imag), arrowprops=line, **_LETTERING)
