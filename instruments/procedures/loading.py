"""The compensation both ways round, so that a comparison can put an error in where it arises."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...physics.arrays import Complex, diagonal_matrices
from .calibration import Calibration
from .compensation import without_leads, without_probes


@dataclass(frozen=True)
class ProbeLoading:
    """The admittances (S) and impedances (Ω) of a `Calibration`. Probes read the phases group by group."""

    feed: Complex
    probes: Complex
    lead_admittance: Complex
    lead_impedance: Complex

    @classmethod
    def of(cls, found: Calibration) -> Self:
        return cls(found.feed, found.probes, found.lead_admittance, found.lead_impedance)

    def at(self, points: Sequence[int]) -> Self:
        return type(self)(*(array[list(points)] for array in vars(self).values()))

    def read(self, impedance: Complex, places: Sequence[int] | None = None) -> Complex:
        touched = np.arange(impedance.shape[-1]) if places is None else np.asarray(places)
        rows = [voltages[..., touched[group], :] for group, voltages in self._voltages(impedance, touched)]
        return np.concatenate(rows, axis=-2)

    def fed(self, impedance: Complex) -> Complex:
        each = self._voltages(impedance, np.arange(impedance.shape[-1]))
        rows = [np.diagonal(voltages, 0, -2, -1) for group, voltages in each for _ in group]
        return np.stack(rows, axis=-2)

    def compensate(self, ratios: Complex) -> Complex:
        groups = [(group, ratios[..., group, :], probes) for group, probes in self._groups()]
        impedance = without_probes(groups, self.feed[:, None])
        return without_leads(impedance, self.lead_admittance, self.lead_impedance)

    def _voltages(self, impedance: Complex, touched: np.ndarray) -> Iterator[tuple[list[int], Complex]]:
        """At every terminal per ampere in the shunt, with each group of probes on its `touched` phases."""
        one, with_leads = np.eye(len(touched)), impedance + diagonal_matrices(self.lead_impedance)
        for group, probes in self._groups():
            admittance = self.lead_admittance + probes @ one[touched[group]]
            loaded = np.linalg.solve(one + with_leads * admittance[:, None, :], with_leads)
            fed = 1 + self.feed[:, None] * np.diagonal(loaded, 0, -2, -1)
            yield group, loaded / fed[..., None, :]

    def _groups(self) -> Iterator[tuple[list[int], Complex]]:
        phases, probes = self.lead_impedance.shape[-1], self.probes.shape[-1]
        for first in range(0, phases, probes):
            group = list(range(first, min(first + probes, phases)))
            yield group, self.probes[:, : len(group)]
