"""A simulated wire model: straight runs, stations and ends, joined section by section in its room."""

from itertools import combinations

import numpy as np
from scipy.linalg import expm

from ....physics.arrays import Complex, Real, diagonal_matrices
from ....schemas.build import Build
from ....schemas.simulation import Simulation
from . import bends
from .cross_section import StraightWires
from .nodal import from_chain, in_a_row
from .parts import FittedParts
from .rings import FittedRings
from .workmanship import Workmanship

_LEVEL = 400.0  # Ω; brings voltages and currents to one size.
_EARTH_LEAD = 1e-6  # H, from the plane to the room through an instrument's cables.
_LEAD_TO_THE_FLOOR = 1.25e-6  # H/m, of a plain wire.
_MARGIN = 4.0  # Heights on each side: the plane of a build that does not give its width.
# Of a wound coupler, both assumed: between two windings for each turn, and in a winding for each turn
# squared.
_BETWEEN_WINDINGS, _LEAKAGE = 0.1e-12, 1e-9
_JOINT = 1e-4  # Ω


class SimulatedWires:
    def __init__(self, build: Build, workmanship: Workmanship, simulation: Simulation) -> None:
        self._build, self._room, wires = build, simulation.room, build.all_wires
        self._size = len(wires) + bool(self._room)
        self._step = workmanship.span() / build.stations
        places, width = workmanship.places(), build.plane_width
        if width is None:
            across = [wire.x for wire in wires]
            places = places - (min(across) + max(across)) / 2
            width = max(across) - min(across) + 2 * _MARGIN * max(wire.height for wire in wires)
        room = (width, self._room.floor) if self._room else None
        self._straight = StraightWires(places, *workmanship.wires(), build.plane_resistivity, room)
        self._parts = FittedParts(build, workmanship, in_a_room=bool(room))
        self._rings = FittedRings(build, self._parts.fitting) if build.rings else None
        self._end = bends.of_an_end(wires)
        self._station = self._at_the_stations(simulation.real_windings)
        self._earthing = self._parts.fitting.stray("earthing_lead_inductance")[:-1, None]

    def admittance(self, frequency: float, from_far_end: bool, plane_earthed: bool) -> Complex:
        """The nodal matrix (S), (2n, 2n), at `frequency` (Hz). Each end counts from the plane there."""
        s, size, n = 2j * np.pi * frequency, self._size, len(self._build.phases)
        sections = from_chain(self._sections(s))
        if self._build.shield_wires:
            sections[1:, :size, :size] += self._earthing_leads(s)
        nodal = in_a_row(sections)
        # The shield wires' ends are soldered to the plane, so their nodes drop out.
        ends = [*range(n), *range(size, size + n)]
        terminals = nodal[np.ix_(ends, ends)]
        if self._room:
            lead, damping = s * _EARTH_LEAD, self._build.plane_damping
            joined = plane_earthed / (s * _LEAD_TO_THE_FLOOR * self._room.floor)
            near = joined + (not from_far_end) / lead
            far = joined + (from_far_end + self._room.far_end_earthed) / lead
            far += 0 if damping is None else 1 / (damping + lead)
            plane = [size - 1, 2 * size - 1]
            to_plane, own = nodal[np.ix_(ends, plane)], nodal[np.ix_(plane, plane)] + np.diag([near, far])
            terminals = terminals - to_plane @ np.linalg.solve(own, to_plane.T)
        return terminals

    def _sections(self, s: complex) -> Complex:
        """Each one's chain matrix, the ends included in the first and the last."""
        z, y = self._straight.impedance(s) * self._step / 2, s * self._straight.capacitance * self._step / 2
        scale = np.repeat([_LEVEL, 1], self._size)
        run = expm(np.block([[0 * z, z / _LEVEL], [y * _LEVEL, 0 * z]])) * scale[:, None] / scale
        series, shunt = self._lumped(self._station, s)
        series, shunt = series + self._parts.series(s), shunt + self._parts.shunt(s)
        if self._rings:
            series, shunt = (
                series + self._padded(self._rings.series(s)),
                shunt + self._padded(self._rings.shunt(s)),
            )
        chains, end = run @ _pi_chain(series, shunt) @ run, _pi_chain(*self._lumped(self._end, s))
        chains[0] = end @ chains[0]
        chains[-1] = chains[-1] @ end
        return chains

    def _lumped(self, excess: bends.Excess, s: complex) -> tuple[Complex, Complex]:
        inside = diagonal_matrices(excess.length * self._straight.internal_impedance(s))
        return self._padded(s * excess.inductance + inside), self._padded(s * excess.capacitance)

    def _earthing_leads(self, s: complex) -> Complex:
        """The admittance at each joint of two sections."""
        wires, n = self._build.all_wires, len(self._build.phases)
        leads = (np.arange(len(wires)) >= n) / (s * self._earthing + _JOINT)
        return self._padded(diagonal_matrices(leads) + s * bends.of_earthing_leads(wires, n))

    def _at_the_stations(self, real_windings: bool) -> bends.Excess:
        """Of the tapers, and of any couplers' windings; each array has the stations first."""
        build, m = self._build, len(self._build.conductors)
        inductance, capacitance = np.zeros((2, build.stations, m, m))
        length, unit = np.zeros((build.stations, m)), dict(zip(build.conductors, np.eye(m), strict=True))
        if build.rings and self._rings:
            for k, count in enumerate(self._rings.counts.tolist()):
                found = bends.of_a_station(
                    build.all_wires, count * build.rings.core.length, build.rings.taper
                )
                inductance[k], capacitance[k], length[k] = found.inductance, found.capacitance, found.length
        couplers = self._parts.fitting.where(
            lambda s: (part for part in s.parts if part.turns and real_windings)
        )
        for part, there in couplers.items():
            windings = [
                (unit[name], abs(turns)) for name, turns in zip(part.conductors, part.turns, strict=True)
            ]
            inductance += np.multiply.outer(
                there, sum(_LEAKAGE * turns**2 * np.diag(w) for w, turns in windings)
            )
            for (one, its), (other, others) in combinations(windings, 2):
                between = _BETWEEN_WINDINGS * min(its, others) * np.outer(one - other, one - other)
                capacitance += np.multiply.outer(there, between)
        return bends.Excess(inductance, capacitance, length)

    def _padded(self, matrices: Complex | Real) -> Complex:
        """With an empty row and column for the floor, if there is one."""
        padded = np.zeros((*matrices.shape[:-2], self._size, self._size), complex)
        padded[..., : matrices.shape[-1], : matrices.shape[-1]] = matrices
        return padded


def _pi_chain(series: Complex, shunt: Complex) -> Complex:
    first = np.eye(series.shape[-1]) + series @ shunt / 2
    return np.block([[first, series], [shunt / 2 @ first + shunt / 2, first.mT]])
