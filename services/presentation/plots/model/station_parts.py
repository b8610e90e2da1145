"""The parts of one station or section, as a circuit."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .....schemas.build import Build
from .....schemas.design import Design
from .....schemas.stations import Part
from ..figure import INK, MUTED, new_figure, plain
from .pen import PART, wire_colours

_BOX = {"boxstyle": "square,pad=0.25", "fc": PART, "ec": MUTED, "lw": 0.6}


def parts_diagram(design: Design) -> Figure:
    """Each phase's own parts, then the couplers with their turns and loads, over the earth's path."""
    build, n = design.build, len(design.build.phases)
    own = [
        [part for part in build.parts if part.conductors == (name,) and not part.turns]
        for name in build.phases
    ]
    in_the_earth = [part for part in build.parts if part.bridges_a_cut]
    first = max(1, len(in_the_earth), *map(len, own))
    right, rail = first + 1.3 * len(build.couplers) + 0.2, -n - 0.2
    deepest = max(map(len, build.couplers.values()), default=0)
    figure = new_figure(7.0, 1.2 + 0.36 * (n + 1 + 0.5 * deepest))
    axes = figure.subplots()
    rows = {name: -k for k, name in enumerate(build.phases)}
    lines = [*zip(build.phases, rows.values(), wire_colours(design), own, strict=False)]
    for name, row, colour, parts in [
        *lines,
        ("plane" if build.wires else "earth rail", rail, INK, in_the_earth),
    ]:
        axes.plot([-1.2, right + 0.4], [row, row], color=colour)
        axes.text(-1.3, row, plain(name), ha="right", va="center", color=INK)
        for column, part in enumerate(parts):
            _box(axes, column, row, _symbol(part))
    size = 8 if len(build.couplers) < 7 else 6
    for k, (windings, places) in enumerate(build.couplers.items()):
        column, loads = first + 0.2 + 1.3 * k, [build.parts[place] for place in places]
        axes.plot([column] * 2, [max(rows[name] for name, _ in windings), rail - 0.7], color=MUTED, lw=3)
        for name, turns in windings:
            _box(axes, column, rows[name], f"{turns:+d}", size)
        label = plain(loads[0].name.partition(",")[0])
        axes.text(column, 0.5, label, ha="center", va="bottom", fontsize=size, color=INK)
        _box(axes, column, rail - 0.6, "\n".join(map(_symbol, loads)), size, "top")
    for column in (-0.9, right) if build.shunts else ():
        axes.plot([column] * 2, [0, rail], color=MUTED, lw=0.8, linestyle=":")
        _box(axes, column, rail + 0.6, "C/2")
    axes.set(ylim=(rail - 0.9 - 0.5 * deepest, 1.2), title=_title(build))
    axes.set_axis_off()
    return figure


def _title(build: Build) -> str:
    couplers = "; each coupler has its turns, and below them its load" * bool(build.couplers)
    return f"One {'station' if build.wires else f'section of {build.stations}'}{couplers}"


def _symbol(part: Part) -> str:
    has = "R" * any(part.resistors) + "L" * any(part.inductors)
    return (" || " if part.is_cell else " + ").join(has)


def _box(axes: Axes, column: float, row: float, text: str, size: int = 8, va: str = "center") -> None:
    axes.text(column, row, text, ha="center", va=va, fontsize=size, bbox=_BOX)
