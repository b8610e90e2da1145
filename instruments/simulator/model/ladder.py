"""A simulated ladder: a row of pi sections, each with its own errors."""

import numpy as np

from ....physics.arrays import Complex
from ....schemas.build import Build
from ....schemas.simulation import Simulation
from .nodal import in_a_row, pi_section
from .parts import FittedParts
from .workmanship import Workmanship

_EARTH_LEAD = 1e-6  # H, from the rail's far end to its near end through an instrument's cables.


class SimulatedLadder:
    """A cut earth rail is solved as it is wired: one more row of nodes, with the room as their reference."""

    def __init__(self, build: Build, workmanship: Workmanship, simulation: Simulation) -> None:
        self._far_end_earthed = bool(simulation.room and simulation.room.far_end_earthed)
        self._in_a_room = build.has_cut_rail and (
            self._far_end_earthed or bool(build.strays.rail_capacitance)
        )
        self._parts = FittedParts(build, workmanship, self._in_a_room)
        self._to_room = self._parts.fitting.stray("rail_capacitance")

    def admittance(self, frequency: float) -> Complex:
        """The nodal matrix (S), (2n, 2n), at `frequency` (Hz), each end against its own earth."""
        s = 2j * np.pi * frequency
        series, shunt = self._parts.series(s), self._parts.shunt(s)
        if not self._in_a_room:
            return in_a_row(pi_section(series, shunt))
        shunt[:, -1, -1] += s * self._to_room
        # A station whose cut has been strapped over has no impedance there at all.
        series[:, -1, -1] += 1e-9 * np.abs(series[:, 0, 0])
        whole = in_a_row(pi_section(series, shunt))
        whole[-1, -1] += self._far_end_earthed / (s * _EARTH_LEAD)
        whole = whole - np.outer(whole[:, -1], whole[-1]) / whole[-1, -1]
        phases = np.arange(len(whole)).reshape(2, -1)[:, :-1].ravel()
        return whole[np.ix_(phases, phases)]
