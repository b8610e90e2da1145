"""A build as a SPICE subcircuit, component by component.

SPICE ignores letter case, so nodes are numbered and users' names appear only in comments.
"""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations

import numpy as np

from ...schemas.build import Build
from ...schemas.stations import Part, RingLoad
from ...schemas.units import Si, engineering
from ..arrays import Complex, Real
from ..lines.bench_wires import BenchWires
from .predictor.components import between_windings
from .predictor.ferrite import core_impedance
from .predictor.ring_row import station_in_air
from .predictor.tapers import corrections

_SLICE_ANGLE = math.radians(1.5)  # A pi slice this long errs by about 0.01 %.
_WEAKEST_PATTERN = 0.05
_BLEEDER = 1e11  # Ω; gives open wires an operating point.

# Lines for something between two nodes, from a name that is unique to it and the two nodes.
Branch = Callable[[str, str, str], Iterator[str]]


def netlist(build: Build, frequency: float, title: str, band: Sequence[float] = ()) -> str:
    """Pins: the near ends, the far ends, the plane. Wires and cores are as they are at `frequency` (Hz).

    A ladder's parts hold at any frequency; `band` (Hz) is where it was made to follow its line.
    """
    n, s = len(build.phases), np.array([2j * np.pi * frequency])
    odd = {station.station for station in build.odd_stations}
    # Then every station has a last conductor with the rail's voltage to the room and the room's current.
    room = build.has_cut_rail and bool(build.strays.rail_capacitance)
    sections = [f"section{k if k in odd else ''}" for k in range(1, build.stations + 1)]
    definitions = {
        name: _section(build.at_station(sections.index(name) + 1), name, s, room)
        for name in dict.fromkeys(sections)
    }
    row = sections
    if build.wires:
        riser = _coupled_pi(*BenchWires.of(build).riser(s), 2 * math.pi * frequency)
        definitions["riser"] = _subcircuit("scaleline_riser", len(build.conductors), list(riser))
        row = ["riser", *sections, "riser"]
    bleeders = [f"Rbleed{k} near{k} plane {_BLEEDER:g}" for k in range(1, n + 1)]
    joined = _in_a_row(row, n, len(build.shield_wires), room)
    lines = [
        f"* Scale model ({build.construction}) of {json.dumps(title)}",
        f"* Valid at {engineering(frequency, 'Hz', 9)}",
        *([f"* and from {' to '.join(engineering(edge, 'Hz', 9) for edge in band)}"] if band else []),
        f"* Pins: near ends, far ends, plane. Phases in order: {json.dumps(build.phases)}",
        "* What several conductors share is drawn once, and acts in each of them through controlled sources.",
        *(["* Each end's voltages are against that end of the earth rail."] if build.has_cut_rail else []),
        *_subcircuit("model", n, [*joined, *_leads(build), *bleeders]),
        *(line for definition in definitions.values() for line in definition),
    ]
    return "\n".join(lines).replace("µ", "u") + "\n"


def _in_a_row(pieces: Sequence[str], n: int, earthed: int = 0, rail: bool = False) -> Iterator[str]:
    """`n` conductors from pin to pin, `earthed` more from plane to plane, and a `rail` that starts on it."""
    near = _nodes("near", n) + ["plane"] * (earthed + rail)
    far = _nodes("far", n) + ["plane"] * earthed + ["rail"] * rail
    nodes = [near, *(_nodes(f"j{k}_", len(near)) for k in range(1, len(pieces))), far]
    for k, piece in enumerate(pieces):
        yield f"X{k + 1} {' '.join(nodes[k] + nodes[k + 1])} plane scaleline_{piece}"


def _leads(build: Build) -> Iterator[str]:
    """The shield wires' earthing leads, where two sections meet."""
    for joint in range(2, build.stations + 1):
        for k in range(len(build.phases) + 1, len(build.conductors) + 1):
            lead = [("L", build.strays.earthing_lead_inductance or 0.0)]
            yield from _string(lead, f"lead{joint}_{k}", f"j{joint}_{k}", "plane")
            for phase, value in enumerate(_to_leads(build)[k - 1, : len(build.phases)], 1):
                yield f"Clead{joint}_{k}_{phase} j{joint}_{k} j{joint}_{phase} {-value:.9g}"


def _to_leads(build: Build) -> Real:
    """The nodal matrix (F) of the capacitances between the phases and the earthing leads at one joint."""
    is_phase = np.arange(len(build.conductors)) < len(build.phases)
    mutual = np.minimum(corrections(build).earthing_leads, 0) * (is_phase[:, None] != is_phase)
    return mutual - np.diag(mutual.sum(axis=1))


def _section(build: Build, name: str, s: Complex, room: bool) -> list[str]:
    """The subcircuit of one section, and those that it is made of."""
    n, omega = len(build.conductors), s.imag.item()
    if build.span is None:
        return _subcircuit(f"scaleline_{name}", n + room, _station(build, s, room))
    wires = BenchWires.of(build)
    straight = build.span / build.stations - (build.rings.extent if build.rings else 0.0)
    series, shunt = (matrix * straight for matrix in wires.per_length(s))
    slices = math.ceil(np.sqrt(np.abs(np.linalg.eigvals(series @ shunt)).max()) / 2 / _SLICE_ANGLE)
    pis = {"slice": (series / (2 * slices), shunt / (2 * slices), straight / (2 * slices))}
    if build.rings:
        # Each taper has half the throat, and its share of what the earthing leads screen.
        series, shunt = station_in_air(build, wires, s)
        shunt = shunt + s * (corrections(build).earthing_leads - _to_leads(build)) * (1 - 1 / build.stations)
        pis["taper"] = (series / 2, shunt / 2, build.rings.extent / 2)

    # The plane's resistance couples the wires, so its strongest patterns are gathered at the station.
    ohms, patterns = np.linalg.eigh(wires.plane_impedance(s).real)
    strong = ohms > _WEAKEST_PATTERN * ohms[-1]
    ohms, patterns = ohms[strong], patterns.T[strong]
    lines = []
    for piece, (series, shunt, length) in pis.items():
        rest = series - length * (patterns.T * ohms) @ patterns
        lines += _subcircuit(f"scaleline_{name}_{piece}", n, list(_coupled_pi(rest, shunt, omega)))
    in_plane = list(zip(ohms * build.span / build.stations, patterns, strict=True))
    lines += _subcircuit(f"scaleline_{name}_station", n, _station(build, s, room, in_plane))
    half = [f"{name}_slice"] * slices + [f"{name}_taper"] * bool(build.rings)
    return [
        *_subcircuit(f"scaleline_{name}", n, list(_in_a_row([*half, f"{name}_station", *half[::-1]], n))),
        *lines,
    ]


def _nodes(stem: str, n: int) -> list[str]:
    return [f"{stem}{k}" for k in range(1, n + 1)]


def _subcircuit(name: str, n: int, body: list[str]) -> list[str]:
    pins = " ".join(_nodes("near", n) + _nodes("far", n))
    return ["", f".subckt {name} {pins} plane", *body, f".ends {name}"]


def _coupled_pi(series: Complex, shunt: Complex, omega: float) -> Iterator[str]:
    inductance, capacitance = series.imag / omega, shunt.imag / omega
    between = np.maximum(-capacitance, 0)
    to_plane = np.diag(capacitance) - between.sum(axis=1)
    for k in range(len(series)):
        yield f"R{k + 1} near{k + 1} mid{k + 1} {series[k, k].real:.9g}"
        yield f"L{k + 1} mid{k + 1} far{k + 1} {inductance[k, k]:.9g}"
        yield from _at_both_ends(f"C{k + 1}", [k], to_plane[k] / 2)
    for i, j in combinations(range(len(series)), 2):
        coupling = inductance[i, j] / math.sqrt(inductance[i, i] * inductance[j, j])
        yield f"K{i + 1}_{j + 1} L{i + 1} L{j + 1} {coupling:.9g}"
        yield from _at_both_ends(f"C{i + 1}_{j + 1}", [i, j], between[i, j] / 2)


def _at_both_ends(name: str, rows: Sequence[int], value: float, other: str = "plane") -> Iterator[str]:
    """Between two conductors, or from one to the `other` node."""
    for end in ("near", "far") if value else ():
        first, second, *_ = [*(f"{end}{row + 1}" for row in rows), other.format(end=end)]
        yield f"{name}_{end} {first} {second} {value:.9g}"


def _station(build: Build, s: Complex, room: bool, in_plane: Sequence[tuple[float, Real]] = ()) -> list[str]:
    n, body = len(build.conductors) + room, list(_parallel_parts(build, room))
    every = dict.fromkeys(range(len(build.conductors)), 1.0)
    in_series = list(_series_parts(build, room))
    for ohms, pattern in in_plane:
        in_series.append(("loss in the plane", dict(enumerate(pattern)), partial(_string, [("R", ohms)])))
    if build.rings:
        in_series.append(("ferrite rings and their load", every, partial(_stack, build, s)))

    # Each conductor passes a 0 V source that senses its current, then its parts and windings in turn.
    ends = _nodes("sensed", n)
    body += [f"V{k} near{k} sensed{k} 0" for k in range(1, n + 1)]
    for number, (name, rows, branch) in enumerate(in_series, 1):
        body.append(f"* {json.dumps(name)}")
        if len(rows) > 1:
            body += branch(f"p{number}", f"p{number}", "plane")
        for row, share in rows.items():
            start, ends[row] = ends[row], f"p{number}w{row + 1}"
            if len(rows) == 1:
                body += branch(f"p{number}", start, ends[row])
            else:
                body.append(f"E{ends[row]} {start} {ends[row]} p{number} plane {share:.9g}")
                body.append(f"F{ends[row]} plane p{number} V{row + 1} {share:.9g}")
    return body + [f"Vend{k} {end} far{k} 0" for k, end in enumerate(ends, 1)]


def _series_parts(build: Build, room: bool) -> Iterator[tuple[str, dict[int, float], Branch]]:
    """Each with its name, and its share of the current in each row."""
    strays, couplers = build.strays, build.couplers
    for place, part in enumerate(build.parts):
        rows = {build.conductors.index(name): share for name, share in part.shares.items()}
        if part.bridges_a_cut and room:
            rows[len(build.conductors)] = -1.0
        if not part.turns:
            yield part.name, rows, partial(_part, build, part)
        elif couplers[part.windings][0] == place:
            loads, most = [build.parts[k] for k in couplers[part.windings]], max(map(abs, part.turns))
            yield " + ".join(load.name for load in loads), rows, partial(_coupler, build, loads, most)
            for row, turns in zip(rows, part.turns, strict=True):
                if strays.coupler_resistance or strays.coupler_leakage:
                    yield "its winding", {row: 1.0}, partial(_string, _winding(build, abs(turns), most))


def _winding(build: Build, turns: int, most: int) -> list[tuple[str, float]]:
    resistance, leakage = build.strays.coupler_resistance or 0.0, build.strays.coupler_leakage or 0.0
    return [("R", resistance * turns * most), ("L", leakage * turns**2)]


def _coupler(
    build: Build, loads: Sequence[Part], turns: int, name: str, start: str, end: str
) -> Iterator[str]:
    """As seen through a winding of `turns`: the core, and across it the loaded winding."""
    if build.strays.coupler_inductance:
        yield f"L{name}core {start} {end} {build.strays.coupler_inductance * turns**2:.9g}"
    if build.strays.coupler_core_loss:
        yield f"R{name}core {start} {end} {build.strays.coupler_core_loss * turns**2:.9g}"
    nodes = [*_nodes(f"{name}load", len(loads)), end]
    yield from _string(_winding(build, turns, turns), f"{name}own", start, nodes[0])
    for k, load in enumerate(loads):
        yield from _part(build, load, f"{name}x{k + 1}", nodes[k], nodes[k + 1])


def _parallel_parts(build: Build, room: bool) -> Iterator[str]:
    """Half of each on either side of the station."""
    if room:
        yield from _at_both_ends("Crail", [len(build.conductors)], (build.strays.rail_capacitance or 0.0) / 2)
    windings = between_windings(build) * (build.strays.coupler_capacitance or 0.0)
    for k, to_earth in enumerate(windings.sum(axis=1)):
        yield from _at_both_ends(f"Cwound{k + 1}", [k], to_earth / 2)
    for i, j in combinations(range(len(windings)), 2):
        yield from _at_both_ends(f"Cwound{i + 1}_{j + 1}", [i, j], -windings[i, j] / 2)
    for k in range(len(build.phases)):
        yield from _at_both_ends(f"Cstand{k + 1}", [k], build.support_capacitance / 2)
    if build.rings and (to_stack := build.rings.count * (build.strays.ring_capacitance or 0.0)):
        for k in range(len(build.conductors)):
            yield from _at_both_ends(f"Cring{k + 1}", [k], to_stack / 2, "stack{end}")
        for end in ("near", "far"):
            yield f"Cstack_{end} stack{end} plane {(build.strays.stack_capacitance or 0.0) / 2:.9g}"
            yield f"Rstack_{end} stack{end} plane {_BLEEDER:g}"
    for number, shunt in enumerate(build.shunts, 1):
        rows = [build.conductors.index(name) for name in shunt.conductors]
        yield f"* {json.dumps(shunt.name)}"
        yield from _at_both_ends(f"C{number}", rows, sum(shunt.capacitors) / 2)
        yield from _at_both_ends(f"Rleak{number}", rows, 2 * (shunt.leak or 0))


def _stack(build: Build, s: Complex, name: str, start: str, end: str) -> Iterator[str]:
    """The cores in series, and across them the loading turn with its two branches."""
    assert build.rings and build.load  # noqa: PT018
    core, load, omega = core_impedance(build, s).item(), build.load, s.imag.item()
    storage = ("L", core.imag / omega) if core.imag >= 0 else ("C", -1 / (omega * core.imag))
    yield from _string([("R", core.real), storage] * build.rings.count, f"{name}core", start, end)
    branches = {
        "r": RingLoad(resistors=tuple(map(Si, load.resistors))),
        "l": load.model_copy(update={"resistors": ()}),
    }
    branches = {key: branch for key, branch in branches.items() if branch.resistors or branch.inductors}
    if branches:
        turn = [("L", build.strays.load_turn_inductance or 0.0)]
        yield from _string(turn, f"{name}turn", start, f"{name}load")
    for key, branch in branches.items():
        yield from _part(build, branch, f"{name}{key}", f"{name}load", end)


def _part(build: Build, part: Part | RingLoad, name: str, start: str, end: str) -> Iterator[str]:
    """The resistors and all leads, then the inductors with their losses and own capacitance."""
    if isinstance(part, Part) and part.is_cell:
        yield from _part(build, RingLoad(resistors=tuple(map(Si, part.resistors))), f"{name}r", start, end)
        yield from _part(build, part.model_copy(update={"resistors": ()}), f"{name}l", start, end)
        return
    leads = np.count_nonzero(part.resistors + part.inductors) * (build.strays.lead_inductance or 0.0)
    resistors = [*(("R", value) for value in part.resistors), ("L", leads)]
    if not any(part.inductors) and not part.winding_resistance:
        yield from _string(resistors, name, start, end)
        return
    yield from _string(resistors, name, start, f"{name}coil")
    yield from _string([("R", part.winding_resistance)], f"{name}wire", f"{name}coil", f"{name}flux")
    yield from _string([("L", value) for value in part.inductors], f"{name}coil", f"{name}flux", end)
    if isinstance(part, Part) and part.core_loss:
        yield f"R{name}loss {name}flux {end} {part.core_loss:.9g}"
    if build.winding_capacitance:
        yield f"C{name} {name}coil {end} {build.winding_capacitance:.9g}"


def _string(elements: Sequence[tuple[str, float]], name: str, start: str, end: str) -> Iterator[str]:
    """In series. Those of no value are left out, and if all are, the nodes are joined."""
    row = [(letter, value) for letter, value in elements if value] or [("V", 0.0)]
    nodes = [start, *(f"{name}n{k}" for k in range(1, len(row))), end]
    for k, (letter, value) in enumerate(row):
        yield f"{letter}{name}_{k + 1} {nodes[k]} {nodes[k + 1]} {value:.9g}"
