"""The simplest wire model that is similar with margin: richer ones are tried only as far as needed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import get_args

import numpy as np

from ....schemas.build import Build
from ....schemas.design import DesignRequest
from ....schemas.errors import InputError
from ...arrays import EPSILON_0, MU_0
from ..construction import Proposal
from ..stock import stock_wires
from ..target import Target
from .finishing import finished, needed_resistance, with_chosen_rings
from .fit import ENTRY_AIM, SEQUENCE_AIM, fitted, worst_miss
from .layout import Layout, starting_layouts
from .size import SHORTEST_PITCH, count_stations
from .sketch import Group, Sketch

_NO_SOIL = 0.015  # Of the self impedance: below it, the earth return needs no rings.
_WORTH_FINISHING = 1.1  # A sketch's worst miss, in units of the aims.
_PITCH_FOR_CAPACITORS = 1.4  # m; a shorter section has too little C for the smallest capacitor to trim.
_FINER_TRIED = 3
_CLEARLY_BETTER = 0.8
_FIRST_GUESS = 0.01  # Of a section's own L or C, for a part that the fit may use.


@dataclass(frozen=True)
class _Outfit:
    shields: int = 0
    inductors: bool = False
    capacitors: bool = False


# In rising order of effort.
_OUTFITS = (
    _Outfit(),
    _Outfit(inductors=True),
    _Outfit(shields=1),
    _Outfit(shields=2),
    _Outfit(shields=1, inductors=True),
    _Outfit(shields=2, inductors=True),
    _Outfit(inductors=True, capacitors=True),
    _Outfit(shields=1, inductors=True, capacitors=True),
    _Outfit(shields=2, inductors=True, capacitors=True),
)


@dataclass(eq=False)
class _Contender:
    sketch: Sketch

    @cached_property
    def promise(self) -> float:
        return worst_miss(self.sketch)

    @cached_property
    def build(self) -> Build | None:
        """None if the fit ended where nothing can be built."""
        try:
            return finished(self.sketch)
        except InputError:
            return None

    @cached_property
    def miss(self) -> float:
        """In units of the aims."""
        if self.build is None:
            return np.inf
        sequence, entry = self.sketch.target.errors(self.build)
        return max(sequence / SEQUENCE_AIM, entry / ENTRY_AIM)


def propose_wires(target: Target, request: DesignRequest) -> Proposal:
    """The first build that is within the aims, or else the nearest, with its neighbours in effort."""
    candidates, tried = _candidates(target, request), []
    for candidate in candidates:
        tried.append(candidate)
        if candidate.promise <= _WORTH_FINISHING and candidate.miss <= 1:
            chosen = candidate
            break
    else:
        chosen = _best_effort(tried)
    if chosen.build is None:
        return Proposal(bare_wires(target, request).model_copy(update={"construction": "wires"}))
    earlier = min(tried[: tried.index(chosen)], key=lambda one: one.promise, default=None)
    finer = next((one for one in islice(candidates, _FINER_TRIED) if _improves(one, chosen)), None)
    return Proposal(
        chosen.build, earlier.build if earlier else bare_wires(target, request), finer and finer.build
    )


def bare_wires(target: Target, request: DesignRequest) -> Build:
    """Only their capacitances are fitted; the wires' path is the model's length."""
    request = request.model_copy(update={"construction": "bare-wires"})
    layouts = starting_layouts(target, request.laboratory)
    sketches = [fitted(_start(target, request, layout), ("x", "height", "radius")) for layout in layouts]
    best = min(sketches, key=worst_miss)
    return finished(best.having(span=np.array([target.length - 2 * best.numbers["height"].mean()])))


def _improves(candidate: _Contender, chosen: _Contender) -> bool:
    return (
        candidate.promise < _CLEARLY_BETTER * chosen.miss and candidate.miss < _CLEARLY_BETTER * chosen.miss
    )


def _best_effort(tried: list[_Contender]) -> _Contender:
    """With no margin to be had, more effort is spent only where it clearly pays."""
    front = sorted(tried, key=lambda one: one.promise)[:4]
    least = min(one.miss for one in front)
    return next(one for one in tried if one in front and one.miss <= 1.05 * least)


def _candidates(target: Target, request: DesignRequest) -> Iterator[_Contender]:
    """More parts are added to the best sketch without them, so that they can only improve on it."""
    laboratory = request.laboratory
    layouts = list(starting_layouts(target, laboratory))
    most_shields = laboratory.most_shield_wires if _earth_return(target) else 0
    best: dict[int, _Contender] = {}  # By the number of shield wires.
    for outfit in _OUTFITS:
        starts = []
        if outfit.shields in best:
            starts = [_with_parts(best[outfit.shields].sketch, outfit, request)]
        elif outfit.shields <= most_shields and not outfit.inductors:
            shielded = (layout.with_shields(outfit.shields, laboratory) for layout in layouts)
            starts = [_start(target, request, layout) for layout in shielded if layout]
        if starts:
            found = (_Contender(fitted(with_chosen_rings(start), get_args(Group))) for start in starts)
            best[outfit.shields] = min(found, key=lambda one: one.promise)
            yield best[outfit.shields]


def _with_parts(sketch: Sketch, outfit: _Outfit, request: DesignRequest) -> Sketch:
    target, stations, numbers = sketch.target, sketch.stations, dict(sketch.numbers)
    if outfit.capacitors and not request.stations:
        stations = min(stations, max(2, int(target.length / _PITCH_FOR_CAPACITORS)))
    for group in ("resistance", "inductance", "stack"):
        numbers[group] = numbers[group] * sketch.stations / stations
    inductance, capacitance = (
        _FIRST_GUESS * target.length / stations * np.diag(matrix[0]).mean()
        for matrix in (target.constants.inductance, target.constants.capacitance)
    )
    numbers["inductance"] = numbers["inductance"] + inductance * (
        np.arange(len(sketch.stock)) < sketch.phases
    )
    numbers["capacitance"] = numbers["capacitance"] + capacitance * outfit.capacitors
    return replace(sketch, stations=stations, numbers=numbers)


def _earth_return(target: Target) -> complex:
    """Ω/m that all phases share beyond what a metal plane gives them; zero if that is too little to build."""
    over_metal = 1j * target.omega * MU_0 * EPSILON_0 * np.linalg.inv(target.constants.capacitance[0])
    mutual = (target.impedance - over_metal)[~np.eye(len(over_metal), dtype=bool)]
    shared = complex(mutual.mean()) if mutual.size else 0j
    own = np.diag(target.impedance).mean()
    enough = shared.real > _NO_SOIL * own.real or shared.imag > _NO_SOIL * own.imag
    return (
        complex(max(shared.real, 0.01 * abs(shared)), max(shared.imag, 0.01 * abs(shared))) if enough else 0j
    )


def _start(target: Target, request: DesignRequest, layout: Layout) -> Sketch:
    stations, n, count = count_stations(target, request), len(target.impedance), len(layout.radius)
    pitch, fitted_with_parts = target.length / stations, request.construction == "wires"
    soil = _earth_return(target) * pitch * fitted_with_parts
    if soil and request.stations and pitch < SHORTEST_PITCH / 2:
        most = max(1, int(2 * target.length / SHORTEST_PITCH))
        raise InputError(
            "stations", "leave no room for the rings and their tapers", f"ask for at most {most}"
        )
    stock = stock_wires(request.laboratory)
    radii = [wire.diameter / 2 for wire in stock]
    numbers: dict[Group, np.ndarray] = {
        "x": np.real(layout.place),
        "height": np.imag(layout.place),
        "radius": layout.radius.clip(min(radii), max(radii)),
        "span": np.array([0.95 * target.length]),
        "resistance": np.zeros(count),
        "inductance": np.zeros(count),
        "capacitance": np.zeros(n * (n + 1) // 2),
        "stack": np.array([soil.real, soil.imag]),
    }
    least_resistive = min(stock, key=lambda wire: wire.resistivity)
    sketch = Sketch(
        target,
        request.laboratory,
        request.construction,
        stations,
        numbers,
        (least_resistive,) * count,
        layout.mirror(target),
    )
    if not fitted_with_parts:
        return sketch
    # The line's own shield wires, or else ones whose resistance is a few times their reactance.
    line = target.line
    conductance = sum(1 / metal.resistance for metal in line.metals[n:]) if line.has_geometry else 0.0
    together = target.scales.resistance * pitch / conductance if conductance else 5 * abs(soil)
    shields = np.full(count - n, (count - n) * together)
    return sketch.having(resistance=np.append(0.9 * needed_resistance(sketch) * pitch, shields))
