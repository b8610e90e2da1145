"""The impedances of what is soldered in, with its strays. s = jω (1/s) is shaped (F, 1)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from ....schemas.build import Build
from ....schemas.stations import Part, Shunt
from ...arrays import Complex, Real, diagonal_matrices
from ...lines.bench_wires import BenchWires
from ..parameters import Values, build_parameters, build_values


def station_runs(build: Build, deviations: Real | None) -> Iterator[tuple[Build, Values, int]]:
    """Each run of like stations from the near end: their build, its values (..., 1, count), and how many."""
    parameters = () if deviations is None else build_parameters(build)
    for like, run in groupby(map(build.at_station, range(1, build.stations + 1))):
        values = build_values(like, deviations, parameters)
        yield like, {kind: array[..., None, :] for kind, array in values.items()}, len(list(run))


def strung_wires(build: Build, values: Values) -> BenchWires:
    """The build’s wires with the places, sizes and resistivities of `values`."""
    return replace(
        BenchWires.of(build),
        x=values["x"],
        height=values["height"],
        radius=values["diameter"] / 2,
        resistivity=values["resistivity"],
    )


def shares_of(components: Sequence[Part | Shunt], conductors: Sequence[str]) -> Real:
    """(components, conductors): how much of each conductor's current or voltage each has."""
    shares = [[component.shares.get(name, 0.0) for name in conductors] for component in components]
    return np.reshape(shares, (-1, len(conductors)))


def stamp(values: Complex, components: Sequence[Part | Shunt], conductors: Sequence[str]) -> Complex:
    """The (..., n, n) matrix of components with these `values` (..., count): Σ value · shares · sharesᵀ."""
    rows = shares_of(components, conductors)
    return (rows.T * values[..., None, :]) @ rows


def with_own_capacitance(build: Build, coil: Complex, s: Complex) -> Complex:
    """Ω of strings of inductors that would have `coil` (Ω) without it. Their leads lie outside."""
    return coil / (1 + s * build.winding_capacitance * coil)


def lead_inductance(values: Values, *strings: Sequence[float]) -> Real:
    """H, (..., strings), of all the resistors or inductors in each string."""
    return values["leads"] * np.array([np.count_nonzero(string) for string in strings])


def part_branches(build: Build, values: Values, s: Complex) -> tuple[Complex, Complex]:
    """Ω of each part's resistors, and of its inductors, with their leads: (..., F, parts)."""
    parts, reactance = build.parts, s * values["inductance"]
    losses = np.array([1 / part.core_loss if part.core_loss else 0.0 for part in parts])
    coils = reactance / (1 + reactance * losses) + np.array([part.winding_resistance for part in parts])
    return (
        values["resistance"] + s * lead_inductance(values, *(part.resistors for part in parts)),
        with_own_capacitance(build, coils, s)
        + s * lead_inductance(values, *(part.inductors for part in parts)),
    )


def part_impedances(build: Build, values: Values, s: Complex) -> Complex:
    """Ω between each part's two ends, (..., F, parts)."""
    resistors, coils = part_branches(build, values, s)
    impedances = resistors + coils
    cells = [k for k, part in enumerate(build.parts) if part.is_cell]
    impedances[..., cells] = resistors[..., cells] * coils[..., cells] / impedances[..., cells]
    return impedances


def series_parts(build: Build, values: Values, s: Complex) -> Complex:
    """One station's impedance matrix (Ω), without its rings."""
    impedances, strays = part_impedances(build, values, s), build.strays
    resistance, leakage = values["coupler_resistance"], s * values["coupler_leakage"]
    magnetising = 1 / (s * values["coupler_inductance"]) if strays.coupler_inductance else 0 * s
    magnetising = magnetising + (1 / values["coupler_core_loss"] if strays.coupler_core_loss else 0.0)
    in_windings = np.zeros(len(build.conductors))
    for windings, places in build.couplers.items():
        turns = np.abs([dict(windings).get(name, 0) for name in build.conductors])
        most = turns.max()
        load = impedances[..., places].sum(axis=-1, keepdims=True) + (resistance + leakage) * most**2
        impedances[..., places] = load / (1 + load * magnetising / most**2) / len(places)
        in_windings = in_windings + turns * (resistance * most + leakage * turns)
    return stamp(impedances, build.parts, build.conductors) + diagonal_matrices(in_windings)


def between_windings(build: Build) -> Real:
    """The nodal matrix of one station's couplers, in turns. The loaded winding is tied to the earth."""
    nodal = np.zeros((len(build.conductors),) * 2)
    for windings in build.couplers:
        turns = np.abs([dict(windings).get(name, 0) for name in build.conductors])
        smaller = np.minimum.outer(turns, turns)
        nodal += np.diag(smaller.sum(axis=1) + turns) - smaller
    return nodal


def with_rail(build: Build, values: Values, s: Complex) -> tuple[Complex, Complex]:
    """A ladder's station, with a last row for the current in the room and the earth rail's voltage to it.

    What returns through the room does not pass the parts that bridge the rail's cuts.
    """
    grown = [(0, 0), (0, 1), (0, 1)]
    series, shunt = (
        np.pad(matrix, [(0, 0)] * (matrix.ndim - 3) + grown)
        for matrix in (series_parts(build, values, s), shunt_parts(build, values, s))
    )
    bridges = np.array([part.bridges_a_cut for part in build.parts])
    across = part_impedances(build, values, s) * bridges
    series[..., -1, :-1] = series[..., :-1, -1] = -across @ shares_of(build.parts, build.phases)
    series[..., -1, -1] = across.sum(axis=-1)
    shunt[..., -1, -1] = s[:, 0] * (build.strays.rail_capacitance or 0.0)
    return series, shunt


def shunt_parts(build: Build, values: Values, s: Complex) -> Complex:
    """One station's nodal admittance matrix (S), with its supports and without its rings."""
    leaks = np.array([1 / shunt.leak if shunt.leak else 0.0 for shunt in build.shunts])
    fitted = stamp(s * values["capacitance"] + leaks, build.shunts, build.conductors)
    fitted = fitted + (s * values["coupler_capacitance"])[..., None] * between_windings(build)
    return fitted + diagonal_matrices(s * values["stray"] @ np.eye(len(build.phases), len(build.conductors)))
