"""What the next comparison should find, for any way of changing the model."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...physics.arrays import Real
from ...physics.lines.constants import line_constants
from ...physics.lines.rlgc import Rlgc
from ...physics.similarity.scales import to_full_scale
from ...physics.trim.belief import Belief
from ...physics.trim.setup import Setup
from ...physics.uncertainty.propagation import coverage_factor
from ...schemas.comparison import Comparison
from ...schemas.design import Design
from ..comparison.band import BandPart
from ..comparison.quantities import Quantities


class TrimForecast:
    """Of the judged `values`, as fractions of the line's. `mended` is the `belief` after any repair.

    A belief rests on one point in each part of a band, and may know a value there less well than the
    comparison does. As far as that is so, the forecast starts from what was measured.
    """

    def __init__(
        self, design: Design, comparison: Comparison, band: Sequence[BandPart], belief: Belief, mended: Belief
    ) -> None:
        judged = {value.key: value for value in comparison.values if value.tolerance}
        self._band, self._belief = band, mended
        self._quantities = Quantities(
            design.line, line_constants(design.line), comparison.settings.tolerances
        )
        self._columns = [k for k, quantity in enumerate(self._quantities.of_line) if quantity.key in judged]
        self._frequency = np.concatenate([[design.line.frequency], *(part.frequency for part in band)])
        self.values = [judged[self._quantities.of_line[k].key] for k in self._columns]
        self.values += [judged[quantity.key] for part in band for quantity in part.of_line]
        self._line, self._reference, measured, self.guard_band = np.array(
            [(value.line, value.reference, value.total, value.guard_band) for value in self.values]
        ).T
        self._trust, self._offset, self._shared = 0.0, 0.0, np.zeros((0, len(measured)))
        if band:
            setup = Setup.of(design)
            before = self._errors(belief, setup)
            self._trust = np.maximum(1 - (self.guard_band / np.linalg.norm(before, axis=0)) ** 2, 0)
            self._offset = self._trust * (measured - self._expected(belief, setup))
            self._shared = self._trust * before

    def deviations(self, setup: Setup) -> Real:
        return self._expected(self._belief, setup) + self._offset

    def uncertainty(self, setup: Setup) -> Real:
        """Of the next measurement, at 95 %."""
        errors = self._errors(self._belief, setup)
        errors[: len(self._shared)] -= self._shared
        return np.hypot(np.linalg.norm(errors, axis=0), np.hypot(1, self._trust) * self.guard_band)

    def _expected(self, belief: Belief, setup: Setup) -> Real:
        return self._read(setup, belief.expected(setup, self._frequency * setup.target.scales.frequency))[0]

    def _errors(self, belief: Belief, setup: Setup) -> Real:
        frequency = self._frequency * setup.target.scales.frequency
        return coverage_factor() * belief.errors(setup, frequency, partial(self._read, setup))

    def _read(self, setup: Setup, constants: Rlgc) -> Real:
        whole = to_full_scale(constants, setup.target.scales)
        edges = np.cumsum([1, *(len(part.frequency) for part in self._band)])
        found = [self._quantities.read(whole.at(slice(1)))[..., self._columns]]
        found += [part.read(whole.at(slice(*edges[k : k + 2]))) for k, part in enumerate(self._band)]
        return (np.concatenate(found, axis=-1) - self._line) / self._reference
