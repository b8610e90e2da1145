"""The model on the simulated bench: built with seeded errors, and solved from its geometry.

It shares no formula with the predictor, so that the two can disagree.
"""

from ....physics.arrays import Complex
from ....schemas.build import Build
from ....schemas.simulation import Simulation
from .ladder import SimulatedLadder
from .wires import SimulatedWires
from .workmanship import Workmanship


class SimulatedModel:
    """`build` is what was asked for. `seed` draws how it turned out; None makes it without errors."""

    def __init__(self, build: Build, seed: int | None, simulation: Simulation | None = None) -> None:
        simulation = simulation or Simulation()
        workmanship = Workmanship(build, seed, simulation.first_build)
        self.build = build
        self.span = workmanship.span()
        self._network = (
            SimulatedWires(build, workmanship, simulation)
            if build.wires
            else SimulatedLadder(build, workmanship, simulation)
        )

    def admittance(
        self, frequency: float, from_far_end: bool = False, plane_earthed: bool = False
    ) -> Complex:
        """The nodal matrix (S), (2n, 2n), of the near and then the far ends at `frequency` (Hz).

        The instruments earth a wire model's plane where they are; `plane_earthed` adds a lead at each end.
        """
        if isinstance(self._network, SimulatedWires):
            return self._network.admittance(frequency, from_far_end, plane_earthed)
        return self._network.admittance(frequency)
