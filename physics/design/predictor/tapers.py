"""The wires at a station: from comb to comb they narrow, pass through the rings and spread again.

Two-dimensional slices follow a change of geometry cheaply but misjudge a steep taper. So a
three-dimensional static solution of the build as drawn says what the slices miss.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ....schemas.build import Build, Wire
from ...arrays import EPSILON_0, MU_0, Complex, Real, diagonal_matrices
from ...lines.bench_wires import BenchWires
from ...lines.bent_wires import BentWires
from ...lines.geometry import image_logarithms
from .ferrite import wall_inductance

# How far the wires have closed in, at Gauss's two points of a taper and in the throat.
_CLOSED = np.array([0.5 - 3**-0.5 / 2, 0.5 + 3**-0.5 / 2, 1.0])
_RUN_OUT = 5.0  # Top heights of straight wire either side, over which a station's own field dies out.
_RUN_OUT_CUTS = np.array([1.0, 0.5, 0.25, 0.12, 0.06, 0.025])
_TAPER_CUTS = np.array([1.0, 0.85, 0.6, 0.35, 0.13, 0.0])
_LEAD_CUTS = np.linspace(1, 0, 9)


@dataclass(frozen=True)
class Throat:
    """Where the wires pass through the rings, (k,), and the station's other dimensions, all in m."""

    x: Real
    height: Real
    axis_height: float
    bore: float
    length: float
    taper: float

    @classmethod
    def of(cls, build: Build) -> "Throat":
        assert build.rings
        x, height = np.array([(wire.bore_x, wire.bore_height) for wire in build.all_wires]).T
        rings = build.rings
        return cls(x, height, rings.height, rings.core.inner_diameter, rings.throat, rings.taper)


@dataclass(frozen=True)
class Corrections:
    """What the slices miss at a station (H and F), and what the shield wires' earthing leads add (F)."""

    inductance: Real
    capacitance: Real
    earthing_leads: Real


def sliced_station(wires: BenchWires, throat: Throat, s: Complex) -> tuple[Complex, Complex]:
    """The series impedance (Ω) and shunt admittance (S) of the wires from comb to comb."""
    inductance, capacitance = _slices(wires, throat, wires.edge_logarithms())
    wall = throat.length * wall_inductance(throat.x, throat.height - throat.axis_height, throat.bore)
    slant = np.sqrt(throat.taper**2 + (wires.x - throat.x) ** 2 + (wires.height - throat.height) ** 2)
    losses = diagonal_matrices(wires.internal(s) * (2 * slant + throat.length))
    in_plane = wires.plane_impedance(s) * (2 * throat.taper + throat.length)
    return s[..., None] * (inductance + wall) + losses + in_plane, s[..., None] * capacitance


def corrections(build: Build) -> Corrections:
    """For one station of a build with rings."""
    assert build.rings
    return _corrections(build.wires, build.shield_wires, build.rings.throat, build.rings.taper)


def _slices(wires: BenchWires, throat: Throat, edges: Real | float) -> tuple[Real, Real]:
    """L (H) and C (F). In a taper each wire counts with its slant length, and a pair with its angle too."""
    closed = _CLOSED.reshape(-1, *[1] * wires.x.ndim)
    run = np.stack(
        np.broadcast_arrays(throat.taper, throat.x - wires.x, throat.height - wires.height), axis=-1
    )
    logarithms = image_logarithms(
        wires.x + closed * run[..., 1], wires.height + closed * run[..., 2], wires.radius
    )
    root = np.linalg.norm(run, axis=-1) ** 0.5
    slant, logarithms = root[..., :, None] * root[..., None, :], logarithms + edges
    inverses = np.linalg.inv(logarithms)
    return (
        MU_0
        / (2 * np.pi)
        * (run @ run.mT / slant * logarithms[:2].sum(axis=0) + throat.length * logarithms[2]),
        2 * np.pi * EPSILON_0 * (slant * inverses[:2].sum(axis=0) + throat.length * inverses[2]),
    )


@lru_cache(maxsize=64)
def _corrections(
    phases: tuple[Wire, ...], shields: tuple[Wire, ...], length: float, taper: float
) -> Corrections:
    """Each is a difference from straight wires of the same run, in which the ends' effects cancel."""
    wires = BenchWires.of_wires(phases + shields)
    bore_x, bore_height = np.array([(wire.bore_x, wire.bore_height) for wire in phases + shields]).T
    narrowed = Throat(bore_x, bore_height, 0.0, 0.0, length, taper)
    straight = replace(narrowed, x=wires.x, height=wires.height)
    comb, run_out = length / 2 + taper, _RUN_OUT * wires.height.max()
    corners = np.array([comb + run_out, comb, length / 2])
    cuts = np.concatenate([comb + run_out * _RUN_OUT_CUTS, length / 2 + taper * _TAPER_CUTS])

    def missed(throat: Throat) -> Real:
        solved = (
            BentWires.along(_paths(wires, throat, corners), wires.radius).inductance(),
            BentWires.along(_paths(wires, throat, cuts), wires.radius).capacitance(),
        )
        return np.subtract(solved, _slices(wires, throat, 0.0))

    inductance, capacitance = missed(narrowed) - missed(straight)
    return Corrections(inductance, capacitance, _earthing_leads(wires, straight, len(phases)))


def _earthing_leads(wires: BenchWires, straight: Throat, phases: int) -> Real:
    count = len(wires.x)
    if count == phases:
        return np.zeros((count, count))
    cuts = _RUN_OUT * wires.height.max() * np.append(_RUN_OUT_CUTS, 0.008)
    paths = _paths(wires, straight, cuts)
    leads = [
        (k, np.column_stack(np.broadcast_arrays(0.0, wires.x[k], wires.height[k] * _LEAD_CUTS)))
        for k in range(phases, count)
    ]
    with_leads, without = (
        BentWires.along(runs, wires.radius).capacitance() for runs in (paths + leads, paths)
    )
    return with_leads - without


def _paths(wires: BenchWires, throat: Throat, cuts: Real) -> list[tuple[int, Real]]:
    """With corners at these falling distances (m) either side of the station's middle."""
    along = np.concatenate([-cuts, cuts[::-1]])
    closed = np.clip(1 - (np.abs(along) - throat.length / 2) / throat.taper, 0, 1)[:, None]
    x = wires.x + closed * (throat.x - wires.x)
    height = wires.height + closed * (throat.height - wires.height)
    return [(k, np.column_stack([along, x[:, k], height[:, k]])) for k in range(len(wires.x))]
