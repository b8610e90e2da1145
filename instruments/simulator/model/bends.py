"""What tapers, risers and earthing leads add to straight wires, by a 3-D static method of moments.

Each wire is a chain of straight pieces above its image in the plane. Inductance is Neumann's integral, and
capacitance follows from an even charge on each piece (Ruehli's partial elements). All are far shorter than a
wavelength, so each becomes one lumped matrix. Points are (along the model, across it, height) in m.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ....physics.arrays import EPSILON_0, MU_0, Real
from ....schemas.build import Wire
from .cross_section import over_a_plane

# Beyond a bend the pieces double in length, in parts of the greatest height, until its field has died away.
_AWAY = np.cumsum(2.0 ** np.arange(-3, 4))
_PIECES = 5  # Of a taper, a riser or a lead.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)
_MIRROR = np.array([1, 1, -1])

# A conductor's number, and its corners (count, 3).
Run = tuple[int, Real]


@dataclass(frozen=True)
class Excess:
    """Inductance (H) and nodal capacitance (F), (m, m), and each wire's added length (m)."""

    inductance: Real
    capacitance: Real
    length: Real

    def less(self, other: "Excess") -> "Excess":
        return Excess(
            self.inductance - other.inductance,
            self.capacitance - other.capacitance,
            self.length - other.length,
        )


@lru_cache(64)
def of_a_station(wires: tuple[Wire, ...], throat: float, taper: float) -> Excess:
    """The wires narrow over `taper` (m) to their places in the bore, and keep them for `throat` (m)."""
    face, comb = throat / 2, throat / 2 + taper
    half = np.concatenate([np.linspace(face, comb, _PIECES + 1), comb + _tallest(wires) * _AWAY])
    along = np.concatenate([-half[::-1], [0], half])
    inside = np.interp(np.abs(along), [face, comb], [1, 0])[:, None]
    straight = [_level(wire, along) for wire in wires]
    shifts = [np.array([0, (w.bore_x or 0) - w.x, (w.bore_height or 0) - w.height]) for w in wires]
    bent = [run + inside * shift for run, shift in zip(straight, shifts, strict=True)]
    return _solve([*enumerate(bent)], wires).less(_solve([*enumerate(straight)], wires))


@lru_cache(64)
def of_earthing_leads(wires: tuple[Wire, ...], phases: int) -> Real:
    """The capacitance (F) that a lead adds from each wire after the first `phases` down to the plane."""
    half = _tallest(wires) * _AWAY
    straight = [(k, _level(wire, np.concatenate([-half[::-1], [0], half]))) for k, wire in enumerate(wires)]
    leads = [(k, _upright(wire, 0)) for k, wire in enumerate(wires) if k >= phases]
    return _solve(straight + leads, wires).capacitance - _solve(straight, wires).capacitance


@lru_cache(64)
def of_an_end(wires: tuple[Wire, ...]) -> Excess:
    """Overhang and riser: half of what a short model with two ends has beyond its span of endless wires."""
    clearance = _tallest(wires) * _AWAY
    span, runs = 2 * clearance[-1], []
    for wire in wires:
        corner = span / 2 + wire.overhang
        half = np.vstack([_upright(wire, -corner), _level(wire, corner * (clearance / clearance[-1] - 1))])
        runs.append(np.vstack([half, half[-2::-1] * [-1, 1, 1]]))
    logarithms = over_a_plane(np.array([complex(w.x, w.height) for w in wires]), _radii(wires))
    inductance = MU_0 / (2 * np.pi) * logarithms
    capacitance = 2 * np.pi * EPSILON_0 * np.linalg.inv(logarithms)
    endless = Excess(span * inductance, span * capacitance, np.full(len(wires), span))
    both = _solve([*enumerate(runs)], wires).less(endless)
    return Excess(both.inductance / 2, both.capacitance / 2, both.length / 2)


def _tallest(wires: Sequence[Wire]) -> float:
    """Pieces much shorter than a wire is thick would make the charges oscillate."""
    return max(max(wire.height, 16 * wire.diameter) for wire in wires)


def _radii(wires: Sequence[Wire]) -> Real:
    return np.array([wire.diameter / 2 for wire in wires])


def _level(wire: Wire, along: Real) -> Real:
    return np.column_stack(np.broadcast_arrays(along, wire.x, wire.height))


def _upright(wire: Wire, along: float) -> Real:
    pieces = int(np.clip(wire.height / (4 * wire.diameter), 1, _PIECES))
    return np.column_stack(np.broadcast_arrays(along, wire.x, np.linspace(0, wire.height, pieces + 1)))


def _solve(runs: Sequence[Run], wires: Sequence[Wire]) -> Excess:
    starts, ends = (np.vstack([corners[part] for _, corners in runs]) for part in (np.s_[:-1], np.s_[1:]))
    owner = np.concatenate([np.full(len(corners) - 1, k) for k, corners in runs])
    steps, belongs, radius = ends - starts, np.eye(len(wires))[owner], _radii(wires)[owner]
    lengths = np.linalg.norm(steps, axis=1)
    inductance, potential = np.zeros((2, len(owner), len(owner)))
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        points = starts + steps * (1 + node) / 2
        direct = _integrals(points, starts, ends, radius)
        image = _integrals(points, starts * _MIRROR, ends * _MIRROR, radius)
        inductance += (
            weight / 2 * (direct * (steps @ steps.T) - image * (steps @ (steps * _MIRROR).T)) / lengths
        )
        potential += weight / 2 * (direct - image) / lengths
    inductance = MU_0 / (4 * np.pi) * belongs.T @ inductance @ belongs
    capacitance = 4 * np.pi * EPSILON_0 * belongs.T @ np.linalg.solve(potential, belongs)
    return Excess((inductance + inductance.T) / 2, (capacitance + capacitance.T) / 2, lengths @ belongs)


def _integrals(points: Real, starts: Real, ends: Real, radius: Real) -> Real:
    """∫ dl / distance from each point (row) along each piece (column). None is nearer than its radius."""
    lengths = np.linalg.norm(ends - starts, axis=1)
    offsets = points[:, None] - starts
    along = np.einsum("pqk,qk->pq", offsets, (ends - starts) / lengths[:, None])
    aside = np.sqrt(np.maximum(np.einsum("pqk,pqk->pq", offsets, offsets) - along**2, radius**2))
    return np.arcsinh(along / aside) + np.arcsinh((lengths - along) / aside)
