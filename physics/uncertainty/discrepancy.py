"""How far a sound model may lie from its prediction, for reasons that no parameter of the build stands for.

The predictor makes approximations, and takes every station to be the same. To first order, any small
departure along a line looks from its terminals like a series impedance and a shunt admittance at each end.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..arrays import Complex, Real, diagonal_means
from ..extraction.inversion import invert
from ..extraction.terminals import Terminals
from ..lines.rlgc import Rlgc
from ..lines.telegrapher import chain_matrix, from_blocks
from .ports import Ports
from .propagation import UncertaintySource, split_inputs

# A standard uncertainty for each entry of R, X, G and ωC, as a part of a conductor's own R, X or ωC.
# The simulator, which shares no formula with the predictor, differs from it by about this much.
_APPROXIMATION = 0.002
_LOSS_SHARE = 0.25  # G departs far less than ωC.
# Of the earth return. It moves X0 of a quarter-wave model, read from one end, by 0.13 %, as simulated rooms
# do.
_ROOM = 0.0005
_STEP = 0.01  # Standard uncertainties.
_MOST_GROUPS = 10  # Of neighbouring stations that vary as one.


@dataclass(frozen=True)
class Unevenness:
    """What makes the two halves of a model differ, which is `length` metres long with `constants` (F, n, n).

    `spreads` (kinds, F, n, n) are the changes of the constants if all stations were one standard deviation
    off.
    """

    constants: Rlgc
    length: float
    spreads: Rlgc
    stations: int

    @property
    def sources(self) -> tuple[UncertaintySource, ...]:
        count = len(self.spreads.impedance) * self._groups
        return UncertaintySource("stations that differ", count), UncertaintySource("the room")

    def from_both_ends(self) -> Self:
        """The stations drop out. The room stays, since the plane is not earthed as it is in use."""
        none = Rlgc(self.spreads.frequency, self.spreads.impedance[:0], self.spreads.admittance[:0])
        return replace(self, spreads=none)

    def change(self, inputs: Real) -> Complex:
        """Of the chain matrix, (batch, F, 2n, 2n), for each row of `inputs`. The stations' mean stays."""
        z, y, groups = self.constants.impedance, self.constants.admittance, self._groups
        half, none = chain_matrix(z, y, self.length / (2 * groups)), np.zeros_like(z)
        leading = np.array([np.linalg.matrix_power(half, 2 * k + 1) for k in range(groups)])
        added = from_blocks(none, self.spreads.impedance, self.spreads.admittance, none)
        slopes = leading @ added[:, None] @ leading[::-1] * self.length / np.sqrt(self.stations * groups)
        slopes = (slopes - slopes.mean(axis=1, keepdims=True)).reshape(-1, *half.shape)
        # A plane that is earthed at one end only sheds a little of the return current there.
        shed = from_blocks(none, _ROOM * self.length * _earth_return(z) * np.ones(z.shape[-1]), none, none)
        whole = leading[-1] @ half
        return np.tensordot(inputs, np.concatenate([slopes, [shed @ whole - whole @ shed]]), 1)

    def misreading(self, like: Terminals) -> Rlgc:
        """How far each input (M, F, n, n) moves the constants extracted from this kind of measurement."""
        count = sum(source.count for source in self.sources)
        even = chain_matrix(self.constants.impedance, self.constants.admittance, self.length)
        uneven = even + self.change(_STEP * np.eye(count + 1, count, k=-1))
        found = invert(Ports.predict(uneven, like).terminals(like), self.length, self.constants)
        return Rlgc(
            found.frequency, *((part[1:] - part[0]) / _STEP for part in (found.impedance, found.admittance))
        )

    @property
    def _groups(self) -> int:
        return min(self.stations, _MOST_GROUPS)


@dataclass(frozen=True)
class Discrepancy:
    """Of a model `length` metres long with these predicted `constants` (F, n, n)."""

    constants: Rlgc
    length: float
    unevenness: Unevenness | None

    @property
    def sources(self) -> tuple[UncertaintySource, ...]:
        n, stations = self.constants.impedance.shape[-1], self.unevenness.sources if self.unevenness else ()
        return UncertaintySource("entries", 4 * n * (n + 1)), UncertaintySource("earth return", 4), *stations

    def applied_to(self, chain: Complex, inputs: Real) -> Complex:
        """The predicted chain matrix (F, 2n, 2n) as it might be, for each row of `inputs` (batch, M)."""
        z, y = self.constants.impedance * self.length, self.constants.admittance * self.length
        n, (of_entries, of_earth, *of_stations) = z.shape[-1], split_inputs(inputs, self.sources)
        one, upper = np.eye(n), np.triu_indices(n)
        earth = _earth_return(z)
        entries = np.zeros((2, 4, len(inputs), 1, n, n))
        entries[(..., *upper)] = np.moveaxis(of_entries.reshape(len(inputs), 2, 4, 1, -1), 0, 2)
        entries = _APPROXIMATION / np.sqrt(2) * (entries + entries.mT * (1 - one))
        in_common = (of_earth[:, 0::2] + 1j * of_earth[:, 1::2]).T[..., None, None, None]
        ends = []
        for (r, x, g, b), common in zip(entries, in_common, strict=True):
            series = r * diagonal_means((z - earth).real) + 1j * x * diagonal_means((z - earth).imag)
            series = series + np.abs(earth) * _APPROXIMATION / np.sqrt(2) * common
            shunt = (_LOSS_SHARE * g + 1j * b) * diagonal_means(y.imag)
            ends.append(from_blocks(one, series, shunt, one))
        uneven = self.unevenness.change(np.hstack(of_stations)) if self.unevenness else 0
        return ends[0] @ chain @ ends[1] + uneven


def _earth_return(impedance: Complex) -> Complex:
    """The mean mutual impedance, (F, 1, 1); of a lone conductor, half its own."""
    n = impedance.shape[-1]
    mutual = (impedance * (1 - np.eye(n))).sum(axis=(-2, -1), keepdims=True)
    return mutual / (n * (n - 1)) if n > 1 else impedance / 2
