"""The measurement function: from the bench's unknowns to the constants that the data then implies."""

from dataclasses import replace

import numpy as np

from ...physics.arrays import Real
from ...physics.extraction.inversion import invert
from ...physics.extraction.modes import textbook_constants
from ...physics.extraction.terminals import Observation
from ...physics.lines.rlgc import Rlgc
from ...physics.lines.telegrapher import chain_matrix
from ...physics.uncertainty.adjustment import Misclosure
from ...physics.uncertainty.bench_errors import BenchErrors
from ...physics.uncertainty.both_ends import mean_of_ends
from ...physics.uncertainty.ports import mean_of_repeats
from ...physics.uncertainty.propagation import UncertaintySource
from ...schemas.editions import FIRST_EDITION
from .subjects import ScaleModel, Subject


class MeasuredConstants:
    """Raises `LinAlgError` for data that no line could have given.

    With `adjusted`, the readings are made to agree by the likeliest errors of the bench, if its accuracy
    allows.
    """

    def __init__(
        self, observation: Observation, subject: Subject, length_uncertainty: float, adjusted: bool = False
    ) -> None:
        self._length, self._length_uncertainty = subject.length, length_uncertainty
        if far := observation.from_far_end:
            observation = replace(observation, terminals=mean_of_ends(observation.terminals, far))
        self._mean = mean_of_repeats(observation.terminals)
        # The prediction counts the half-waves once. Trials then keep to the measured line's count: else
        # data half-way between two counts would look uncertain, when it is plainly wrong.
        predicted = subject.constants(self._mean.frequency)
        self.best = invert(self._mean, self._length, predicted)
        if not np.isfinite([self.best.impedance, self.best.admittance]).all():
            raise np.linalg.LinAlgError("the measured constants are not finite")
        chain = chain_matrix(self.best.impedance, self.best.admittance, self._length)
        self._errors = BenchErrors(observation, chain, both_ends=bool(far))
        # The extraction takes the line to be uniform, so one end's readings weigh its stations unequally.
        uneven, counts_a_ladder = None, not far and observation.edition > FIRST_EDITION
        if isinstance(subject, ScaleModel) and (subject.design.build.rings or counts_a_ladder):
            uneven = subject.unevenness(predicted)
        uneven = uneven.from_both_ends() if uneven and far else uneven
        self._misread = uneven.misreading(self._mean) if uneven else None
        stations = uneven.sources if uneven else ()
        self.sources = (*self._errors.sources, *stations, UncertaintySource("length"))
        self._misclosure = None
        if adjusted and (misclosure := Misclosure.of(self._errors)).is_explained:
            self._misclosure = misclosure
            found = self(np.zeros((1, sum(source.count for source in self.sources))))
            self.best = Rlgc(found.frequency, found.impedance[0], found.admittance[0])

    def __call__(self, inputs: Real) -> Rlgc:
        """(batch, M) to constants (batch, F, n, n), as measured and not yet scaled up."""
        errors, of_stations = np.hsplit(
            inputs[:, :-1], [sum(source.count for source in self._errors.sources)]
        )
        ports = self._errors.ports(self._misclosure.adjust(errors) if self._misclosure else errors)
        found = invert(ports.terminals(self._mean), self._length, self.best)
        z, y = found.impedance, found.admittance
        if self._misread:
            z = z + np.tensordot(of_stations, self._misread.impedance, 1)
            y = y + np.tensordot(of_stations, self._misread.admittance, 1)
        shrink = np.exp(-self._length_uncertainty * inputs[:, -1, None, None, None])
        return Rlgc(found.frequency, np.multiply(z, shrink), np.multiply(y, shrink))

    def textbook(self) -> Rlgc:
        return textbook_constants(self._mean, self._length)
