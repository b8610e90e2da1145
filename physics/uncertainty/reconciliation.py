"""Which single fault explains the data best: weighted least squares with priors, ranked by evidence.

Every hypothesis lets all parameters move within their tolerances. Most add one fault of unknown
amount, whose prior is a mixture of normal distributions from a small slip to a gross blunder.
The evidence is that of the model linearised at its best fit (Laplace's approximation).
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import linalg, special

from ..arrays import Complex, Real
from .ports import Ports

# How far a real network may lie from the predictor's, on either part of each S-parameter.
_DISCREPANCY = 2e-4
_SOUND_A_PRIORI = 0.9
_AMOUNTS = np.geomspace(0.005, 2.0, 6)  # The mixture's widths, in units of a hypothesis's `size`.
_REFINED = 4  # Of the single faults with an amount, and again of the rest.
_WORTH_REFINING = 30  # Times the least misfit, for a linearised fit.
_GROSS = np.array([-2.3, -1.2, -0.85, -0.65, -0.45, -0.25, -0.1, 0.1, 0.25, 0.5, 1.0, 2.3, 9.0])
_MOST_ITERATIONS = 10
_NO_SUCH_NETWORK = (ValueError, OverflowError)  # What singular or infinite matrices raise.
_STEP = 1e-3
_STRIDES = 2.0 ** -np.arange(6)


@dataclass(frozen=True)
class Hypothesis:
    """A fault that moves the parameters along `direction`, or changes what the bench sees, or neither.

    `size` is a large amount of it; zero for a fault that is either there or not. `weight` is how
    likely it is beforehand, against an ordinary fault. No amount is below `least` times the size.
    With a `network`, the fault is to have that in place of the specified one, with the same parameters.
    `widening` (P,) multiplies the parameters' priors.
    """

    key: str
    size: float = 0.0
    direction: Real | None = None
    seen: Callable[[Ports, Real], Ports] = field(default=lambda ports, amount: ports)
    weight: float = 1.0
    least: float = -np.inf
    network: Callable[[Real], Ports] | None = None
    widening: Real | float = 1.0

    @property
    def is_widened(self) -> bool:
        return bool(np.any(self.widening != 1))


SOUND = Hypothesis("as-specified")


@dataclass(frozen=True)
class Fit:
    """Deviations of the parameters (P,) and the fault's amount, with standard uncertainties."""

    hypothesis: Hypothesis
    point: Real  # The parameters over their priors, without the fault; then the amount over its size.
    deviations: Real
    uncertainties: Real
    amount: float
    amount_uncertainty: float
    misfit: float  # χ², priors included.
    log_evidence: float


class Reconciliation:
    """Measured S-parameters against `predict`, which maps deviations (batch, P) to the network's ports.

    `priors` (P,) are the deviations' standard uncertainties. `measured` (D,) holds real and imaginary
    parts against `reference` (Ω), and `covariance` (D, D) is theirs.
    """

    def __init__(
        self,
        predict: Callable[[Real], Ports],
        priors: Real,
        reference: Real,
        measured: Real,
        covariance: Real,
    ) -> None:
        self._predict, self._priors, self.reference, self.measured = predict, priors, reference, measured
        self.degrees_of_freedom = len(measured)
        root = np.linalg.cholesky(covariance + _DISCREPANCY**2 * np.eye(len(measured)))
        self._whitening = linalg.solve_triangular(root, np.eye(len(measured)), lower=True)

    def rank(self, faults: Sequence[Hypothesis]) -> list[tuple[Fit, float]]:
        """The fits with their probabilities, likeliest first. Only the front runners are iterated."""
        fits = self._screen([SOUND, *faults])
        if self._probabilities(fits)[0] < _SOUND_A_PRIORI / 2 or not self.explains(fits[0]):
            for k in self._front_runners(fits):
                fits[k] = self._refine(fits[k])
        fits = [fit if fit.point[-1] >= fit.hypothesis.least else _scored(fit, np.inf) for fit in fits]
        if not any(map(self.explains, fits)):
            # A gross fault can look like no small one of its own kind.
            starts = {k: self._scan(fit.hypothesis) for k, fit in enumerate(fits) if fit.hypothesis.size}
            for k in sorted(starts, key=lambda k: starts[k][0])[:_REFINED]:
                fits[k] = min(fits[k], self._refine(fits[k], starts[k][1]), key=lambda fit: fit.misfit)
        return sorted(zip(fits, self._probabilities(fits).tolist(), strict=True), key=lambda pair: -pair[1])

    def distance(self, fit: Fit, within: float = np.inf) -> float:
        """The unweighted r.m.s. difference between measured and fitted S-parameters.

        Apart from the fault, each parameter is held `within` so many standard uncertainties.
        """
        point = np.append(np.clip(fit.point[:-1], -within, within), fit.point[-1])
        ports = self._ports(fit.hypothesis, point[None])
        return float(np.sqrt(np.mean(self._differences(ports) ** 2)))

    def explains(self, fit: Fit) -> bool:
        """Whether what is left over could be chance, one time in ten thousand."""
        # A fault that changes what is seen distorts the bench's errors too: allow them to double.
        distorted = fit.hypothesis is not SOUND and fit.hypothesis.direction is None
        distorted &= fit.hypothesis.network is None
        return bool(fit.misfit < (4 if distorted else 1) * special.chdtri(self.degrees_of_freedom, 1e-4))

    def _front_runners(self, fits: Sequence[Fit]) -> list[int]:
        worth_refining = _WORTH_REFINING * (min(fit.misfit for fit in fits) + self.degrees_of_freedom)
        order = [k for k in range(1, len(fits)) if fits[k].misfit < worth_refining]
        order.sort(key=lambda k: -fits[k].log_evidence)
        with_amount = [k for k in order if fits[k].hypothesis.size and not fits[k].hypothesis.is_widened]
        return with_amount[:_REFINED] + [k for k in order if k not in with_amount][:_REFINED]

    def _probabilities(self, fits: Sequence[Fit]) -> Real:
        # Where even the best fit leaves more than noise, the noise is taken to be that large (Birge).
        excess = max(1.0, min(fit.misfit for fit in fits) / self.degrees_of_freedom)
        scores = np.array([fit.log_evidence + fit.misfit / 2 * (1 - 1 / excess) for fit in fits])
        weights = np.array([fit.hypothesis.weight for fit in fits[1:]])
        beforehand = np.append(_SOUND_A_PRIORI, (1 - _SOUND_A_PRIORI) * weights / weights.sum())
        return special.softmax(np.nan_to_num(scores, nan=-1e30) + np.log(beforehand))

    def _differences(self, ports: Ports) -> Real:
        return self.measured - flattened(ports.reflection(self.reference))

    def _residuals(self, ports: Ports) -> Real:
        """(batch, D), in standard uncertainties."""
        return self._differences(ports) @ self._whitening.T

    def _ports(self, hypothesis: Hypothesis, points: Real) -> Ports:
        """At `points` (batch, P + 1): the deviations over their priors, then the amount over its size."""
        amount = points[:, -1:] * hypothesis.size
        deviations = points[:, :-1] * self._priors * hypothesis.widening
        if hypothesis.direction is not None:
            deviations = deviations + amount * hypothesis.direction
        return hypothesis.seen((hypothesis.network or self._predict)(deviations), amount)

    def _misfits(self, hypothesis: Hypothesis, points: Real, weighted: bool = True) -> Real:
        """Sums of squares, priors included; infinite for a network that cannot exist."""
        possible, misfits = points[:, -1] >= hypothesis.least, np.full(len(points), np.inf)
        with suppress(*_NO_SUCH_NETWORK):
            ports = self._ports(hypothesis, points[possible])
            residuals = self._residuals(ports) if weighted else self._differences(ports)
            misfits[possible] = np.sum(residuals**2, axis=1) + np.sum(points[possible, :-1] ** 2, axis=1)
        return np.where(np.isfinite(misfits), misfits, np.inf)

    def _scan(self, hypothesis: Hypothesis) -> tuple[float, float]:
        """The least unweighted misfit over a few gross amounts, and that amount over its size."""
        misfits = self._misfits(
            hypothesis, np.outer(_GROSS, np.eye(len(self._priors) + 1)[-1]), weighted=False
        )
        return misfits.min(), _GROSS[misfits.argmin()]

    def _screen(self, hypotheses: Sequence[Hypothesis]) -> list[Fit]:
        """Every hypothesis, linearised about the specified network."""
        count = len(self._priors)
        steps = _STEP * np.where(self._priors > 0, self._priors, 1e-6)
        residuals = self._residuals(self._predict(steps * np.eye(count + 1, count, k=-1)))
        per_unit = (residuals[0] - residuals[1:]).T / steps
        problem = _LinearProblem(per_unit * self._priors, self._priors)
        specified = self._predict(np.zeros((2, count)))
        fits = []
        for hypothesis in hypotheses:
            if hypothesis.network:
                fits.append(self._linearise(hypothesis, np.zeros(count + 1))[0])
                continue
            if hypothesis.direction is not None:
                residual, slope = residuals[0], per_unit @ hypothesis.direction * hypothesis.size
            else:
                amounts = np.array([[0], [_STEP**2 * hypothesis.size]])
                residual, moved = self._residuals(hypothesis.seen(specified, amounts))
                slope = (residual - moved) / _STEP**2
            priors = self._priors * hypothesis.widening
            own = _LinearProblem(per_unit * priors, priors) if hypothesis.is_widened else problem
            fits.append(own.solve(hypothesis, residual, slope))
        return fits

    def _refine(self, screened: Fit, start: float = 0.0) -> Fit:
        """Gauss–Newton with a line search, from the specified network with this much of the fault."""
        hypothesis, point = screened.hypothesis, np.append(np.zeros(len(self._priors)), start)
        fit, reached = screened, np.inf
        with suppress(*_NO_SUCH_NETWORK):
            for _ in range(_MOST_ITERATIONS):
                fit, reached = self._linearise(hypothesis, point)
                if reached - fit.misfit < 0.5 + 0.02 * reached and fit.point[-1] >= hypothesis.least:
                    return fit
                tried = point + _STRIDES[:, None] * (fit.point - point)
                misfits = self._misfits(hypothesis, tried)
                if not misfits.min() < reached:
                    break
                point, reached = tried[misfits.argmin()], misfits.min()
        # The last linearisation promised more than the network gave.
        return _scored(fit, reached)

    def _linearise(self, hypothesis: Hypothesis, point: Real) -> tuple[Fit, float]:
        """The fit of the model linearised at `point`, and the misfit at that point."""
        steps = np.append(np.full(len(point) - 1, _STEP), _STEP**2)
        residuals = self._residuals(
            self._ports(hypothesis, point + steps * np.eye(len(point) + 1, len(point), -1))
        )
        slopes = np.asarray_chkfinite((residuals[0] - residuals[1:]).T / steps)
        problem = _LinearProblem(slopes[:, :-1], self._priors * hypothesis.widening)
        fit = problem.solve(hypothesis, residuals[0] + slopes @ point, slopes[:, -1])
        return fit, float(residuals[0] @ residuals[0] + point[:-1] @ point[:-1])


class _LinearProblem:
    """residual = slopes · parameters + slope · amount + noise, with parameters and noise of unit variance."""

    def __init__(self, slopes: Real, priors: Real) -> None:
        self._slopes, self._priors = slopes, priors
        normal = np.eye(len(priors)) + slopes.T @ slopes
        self._covariance = np.linalg.inv(normal)
        self._log_volume = -np.linalg.slogdet(normal).logabsdet / 2

    def solve(self, hypothesis: Hypothesis, residual: Real, slope: Real) -> Fit:
        (absorbed, left), (mimicked, distinct) = self._absorb(residual), self._absorb(slope)
        precision, pull = distinct @ distinct, distinct @ left
        variance = 1 / (precision + 1 / _AMOUNTS[-1] ** 2) if hypothesis.size else 0.0
        amount = pull * variance
        # How much likelier each width of the mixture makes the data than no fault does, less pull·amount/2,
        # which the misfit holds: it can be too large to subtract afterwards.
        shrink = 1 / (1 + precision * _AMOUNTS**2)
        gains = (np.log(shrink) + pull**2 * (shrink * _AMOUNTS**2 - variance)) / 2
        misfit = float(np.sum((left - amount * distinct) ** 2))
        log_evidence = self._log_volume - misfit / 2 + np.logaddexp.reduce(gains) - np.log(len(gains))
        parameters = absorbed - amount * mimicked
        direction = 0.0 if hypothesis.direction is None else hypothesis.direction * hypothesis.size
        with_amount = direction - self._priors * mimicked
        return Fit(
            hypothesis,
            point=np.append(parameters, amount),
            deviations=self._priors * parameters + amount * direction,
            uncertainties=np.sqrt(self._priors**2 * np.diag(self._covariance) + variance * with_amount**2),
            amount=float(amount * hypothesis.size),
            amount_uncertainty=float(np.sqrt(variance) * hypothesis.size),
            misfit=misfit,
            log_evidence=float(log_evidence),
        )

    def _absorb(self, vector: Real) -> tuple[Real, Real]:
        """The parameters that best account for `vector`, and what they leave, their own cost included."""
        parameters = self._covariance @ (self._slopes.T @ vector)
        return parameters, np.concatenate([vector - self._slopes @ parameters, parameters])


def _scored(fit: Fit, misfit: float) -> Fit:
    misfit = min(float(misfit), 1e30)
    return replace(fit, misfit=misfit, log_evidence=fit.log_evidence - (misfit - fit.misfit) / 2)


def flattened(reflection: Complex) -> Real:
    """(batch, tests, F, m, m) complex to (batch, D) real."""
    return np.ascontiguousarray(reflection, dtype=complex).reshape(len(reflection), -1).view(float)
