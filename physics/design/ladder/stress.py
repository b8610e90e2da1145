"""The currents and voltages in a ladder on its supply: for hours on end, and in a fault."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ....schemas.build import Build
from ....schemas.ladder import Supply
from ...arrays import Complex, Real
from ..parameters import build_values
from ..predictor.components import (
    part_branches,
    part_impedances,
    series_parts,
    shares_of,
    shunt_parts,
    station_runs,
)
from ..target import Target

_PLACES_OF_A_FAULT = 8


@dataclass(frozen=True)
class States:
    """R.m.s. phasors at any place and in any case, one to a row: A in a section, and V to earth at a node."""

    currents: Complex
    voltages: Complex


@dataclass(frozen=True)
class PartStress:
    """The greatest r.m.s. values, (parts,): A in each part's resistors and in its coil, and V across it."""

    resistors: Real
    coil: Real
    voltage: Real


class OnSupply:
    """What the ladder meets, fed at its near end.

    It `lasts` with its far end open on a stiff supply, and under the supply's current in all phases or in
    one of each circuit. A `fault` earths one phase or a whole circuit at any joint, behind the reactance
    that limits the supply's short-circuit current.
    """

    def __init__(self, target: Target, build: Build, supply: Supply) -> None:
        self._s, self._n = np.array([[1j * target.omega]]), len(build.phases)
        runs = [
            (series_parts(like, values, self._s)[0], shunt_parts(like, values, self._s)[0])
            for like, values, count in station_runs(build, None)
            for _ in range(count)
        ]
        self._through = np.linalg.inv([series for series, _ in runs])
        self._shunts = np.array([shunt for _, shunt in runs])
        self._circuits = [range(rows.start, rows.stop) for rows in target.line.circuit_rows.values()]
        levels = [circuit.voltage for circuit in target.line.circuits]
        highest = max(level or 0.0 for level in levels)
        self._rotation = np.concatenate([np.exp(-2j * np.pi / 3 * np.arange(len(r))) for r in self._circuits])
        per_unit = np.repeat(
            [level / highest if level else 1.0 for level in levels], [*map(len, self._circuits)]
        )
        self._source = supply.voltage / math.sqrt(3) * per_unit * self._rotation

        behind = 1j * supply.voltage / math.sqrt(3) / supply.short_circuit_current
        self.open_ended = self._solved(1e-6 * behind, [])
        one_phase = np.isin(np.arange(self._n), [rows.start for rows in self._circuits])
        loads = supply.current * np.array([self._rotation, one_phase])
        self.lasts = States(np.vstack([self.open_ended.currents, loads]), self.open_ended.voltages)
        joints = np.unique(np.linspace(1, build.stations, _PLACES_OF_A_FAULT).round().astype(int))
        earthed = [*self._circuits, *([k] for k in range(self._n))]
        self.fault = self._solved(
            behind, [[j * self._n + k for k in rows] for j in joints for rows in earthed]
        )

    @property
    def ferranti_rise(self) -> float:
        """The highest voltage along the open-ended ladder, over the supply's."""
        return float(np.abs(self.open_ended.voltages).max() / np.abs(self._source).max())

    def in_parts(self, station: Build, states: States) -> PartStress:
        current = self._greatest(states.currents, shares_of(station.parts, station.phases))
        values = build_values(station, None, ())
        voltage = current * np.abs(part_impedances(station, values, self._s)[0])
        cells = np.array([part.is_cell for part in station.parts])
        resistors, coil = (
            np.where(cells, voltage / np.where(cells, np.abs(branch[0]), 1), current)
            for branch in part_branches(station, values, self._s)
        )
        return PartStress(resistors, coil, voltage)

    def across_shunts(self, station: Build, states: States) -> Real:
        """The greatest r.m.s. V across each."""
        return self._greatest(states.voltages, shares_of(station.shunts, station.phases))

    def _greatest(self, phasors: Complex, shares: Real) -> Real:
        """In each component. Circuits may be fed in any phase order, so theirs are added by their size."""
        by_circuit = [np.abs(phasors[:, rows] @ shares[:, rows].T) for rows in self._circuits]
        return np.sum(by_circuit, axis=0).max(axis=0)

    def _solved(self, behind: complex, faults: list[list[int]]) -> States:
        """Without a fault, and with each list of nodes earthed in turn."""
        n, count = self._n, len(self._through)
        ends = np.eye(count + 1)
        near, far = (sparse.kron(rows, np.eye(n)) for rows in (ends[:-1], ends[1:]))
        through, half = sparse.block_diag(self._through), sparse.block_diag(self._shunts / 2)
        fed = np.append(np.ones(n) / behind, np.zeros(n * count))
        nodal = (near - far).T @ through @ (near - far) + near.T @ half @ near + far.T @ half @ far
        factors = splu(sparse.csc_matrix(nodal + sparse.diags(fed)))
        cases = [sound := factors.solve(fed * np.tile(self._source, count + 1))]
        for nodes in faults:
            response = factors.solve((np.arange(len(sound))[:, None] == nodes).astype(complex))
            cases.append(sound - response @ np.linalg.solve(response[nodes], sound[nodes]))
        voltages = np.reshape(cases, (-1, count + 1, n))
        currents = self._through @ (voltages[:, :-1] - voltages[:, 1:])[..., None]
        return States(currents.reshape(-1, n), voltages.reshape(-1, n))
