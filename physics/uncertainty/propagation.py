"""Propagation of uncertainty: linear (JCGM 100, the GUM) and by Monte Carlo (JCGM 101).

A measurement function maps a batch of inputs (batch, M) to real values (batch, K). Every input is
independent of the others and counted in its own standard uncertainties from its best estimate. Values
are correlated by sharing inputs: a shunt's error is one input that moves every reading.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..arrays import Complex, Real

COVERAGE = 0.95

MeasurementFunction = Callable[[Real], Real]

_STEP = 1e-3  # Standard uncertainties: far inside any curvature that matters, far above rounding.
_BATCH = 500  # Bounds the memory of one call.
_LINEAR_WITHIN = 0.1  # Of the expanded uncertainty, at either end of the interval.


@dataclass(frozen=True)
class UncertaintySource:
    """`count` consecutive inputs that a budget lists as one. Only repeats have finite degrees of freedom."""

    name: str
    count: int = 1
    degrees_of_freedom: float = np.inf

    @property
    def is_type_a(self) -> bool:
        return self.degrees_of_freedom < np.inf


@dataclass(frozen=True)
class Linearised:
    """Values (K,) and how far one standard uncertainty of each input moves them (M, K)."""

    value: Real
    sensitivities: Real
    sources: tuple[UncertaintySource, ...]

    @property
    def uncertainty(self) -> Real:
        return np.linalg.norm(self.sensitivities, axis=0)

    @property
    def covariance(self) -> Real:
        return self.sensitivities.T @ self.sensitivities

    @property
    def contributions(self) -> Real:
        """Each source's standard uncertainty (sources, K); their squares add up to the variance."""
        parts = split_inputs(self.sensitivities.T, self.sources)
        return np.reshape([np.linalg.norm(part, axis=-1) for part in parts], (-1, self.value.size))

    @property
    def degrees_of_freedom(self) -> Real:
        """Welch and Satterthwaite's formula (JCGM 100:2008, G.4.1).

        The repeats count as one source, after Willink (Metrologia 44, 2007, p. 340).
        """
        shares = (self.contributions / np.maximum(self.uncertainty, np.finfo(float).tiny)) ** 2
        inverse = np.array([1 / source.degrees_of_freedom for source in self.sources]) @ shares**2
        return 1 / np.maximum(inverse, 1e-9)


@dataclass(frozen=True)
class Estimate:
    """Values, their standard uncertainties and their 95 % intervals, all (K,).

    An interval is `middle` ± `half_width`; only Monte Carlo's lies off the value.
    """

    value: Real
    uncertainty: Real
    middle: Real
    half_width: Real
    degrees_of_freedom: Real
    by_monte_carlo: NDArray[np.bool_]


def split_inputs(inputs: Real, sources: Sequence[UncertaintySource]) -> list[Real]:
    """(..., M) as one (..., count) array for each source."""
    return np.split(inputs, np.cumsum([source.count for source in sources], dtype=int), axis=-1)[:-1]


def scatter_of_mean(repeats: Complex) -> Complex:
    """Type A evaluation (GUM 4.2.3 and 5.2.3) as one displacement of the mean for each repeat.

    With one input for each, the displacements give the covariance of the mean, correlations included.
    """
    count = len(repeats)
    return (repeats - repeats.mean(axis=0)) / np.sqrt(max(count * (count - 1), 1))


def coverage_factor(degrees_of_freedom: Real | float = np.inf, values: int = 1) -> Real:
    """Student's t for 95 %; for several `values`, such that all are covered at once.

    That is Šidák's bound (Journal of the American Statistical Association 62, 1967, p. 626).
    """
    return special.stdtrit(np.minimum(degrees_of_freedom, 1e9), (1 + COVERAGE ** (1 / values)) / 2)


def linearise(function: MeasurementFunction, sources: Sequence[UncertaintySource]) -> Linearised:
    """The law of propagation of uncertainty (GUM 5.1), with sensitivities by finite differences."""
    count = sum(source.count for source in sources)
    values = in_batches(function, _STEP * np.eye(count + 1, count, k=-1))
    return Linearised(values[0], (values[1:] - values[0]) / _STEP, tuple(sources))


def cross_check(
    function: MeasurementFunction, linear: Linearised, trials: int, generator: np.random.Generator
) -> Estimate:
    """The linear result where Monte Carlo confirms it (JCGM 101, clause 8), and Monte Carlo's elsewhere.

    The same draws go through the function and through its linear form, so that sampling noise cancels
    from the comparison and only curvature is left.
    """
    draws = generator.standard_normal((trials, len(linear.sensitivities)))
    shifts = in_batches(function, draws) - linear.value
    tails = [(1 - COVERAGE) / 2, (1 + COVERAGE) / 2]
    ends = np.quantile(shifts, tails, axis=0)
    linear_ends = np.quantile(draws @ linear.sensitivities, tails, 0)
    expanded = coverage_factor() * linear.uncertainty
    rounding = 1e-9 * np.abs(linear.value)
    curved = np.abs(ends - linear_ends).max(axis=0) > _LINEAR_WITHIN * expanded + rounding
    degrees_of_freedom = linear.degrees_of_freedom
    few_repeats = coverage_factor(degrees_of_freedom) / coverage_factor()
    return Estimate(
        value=linear.value,
        uncertainty=np.where(curved, shifts.std(axis=0, ddof=1), linear.uncertainty),
        middle=linear.value + np.where(curved, ends.mean(axis=0), 0),
        half_width=few_repeats * np.where(curved, (ends[1] - ends[0]) / 2, expanded),
        degrees_of_freedom=degrees_of_freedom,
        by_monte_carlo=curved,
    )


def in_batches(function: MeasurementFunction, inputs: Real) -> Real:
    """`function` of every row of `inputs` (N, M), a few hundred at a time to bound the memory."""
    return np.concatenate([function(inputs[at : at + _BATCH]) for at in range(0, len(inputs), _BATCH)])
