"""What measurements say of a build: its strays and as-built values jointly, with their spreads as priors.

The unknowns outlive revisions. A resistor keeps its error for as long as it stays in, and one that is newly
fitted brings a new one. The fit is Gauss–Newton on the posterior, whose curvature gives the covariance.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import linalg, special

from ...schemas.build import Build
from ..arrays import Real, diagonal_means
from ..design.parameters import Kind, Parameter, as_first_built, build_parameters
from ..design.predictor.components import between_windings
from ..lines.rlgc import Rlgc
from ..uncertainty.propagation import Linearised, MeasurementFunction, UncertaintySource, linearise
from .setup import Setup

Key = tuple[object, ...]

_RECTANGULAR = 3**0.5
# What no parameter stands for, such as a lossy support: a standard uncertainty for each entry of R, X, G and
# ωC, against the diagonal. It is the same in every measurement of one model.
_UNMODELLED = np.array([0.001, 0.003, 0.003, 0.002])
# Most of R is the earth return's, and so is most of its error. Were that each entry's own, a trim would
# change good resistors to follow the bench's noise on R1.
_UNMODELLED_IN_ALL_OF_R = 0.004
_STRAYS_LOSS_TANGENT = 0.03
_UNREPEATED = 2e-4  # Of the same, from one measurement to the next.
_LOAD_INDUCTORS = 0.06  # Whichever are fitted: they work at another frequency than they are specified at.
_LOSS_SHARE = 0.1  # Of a reactance's, the part that shows as loss.
_FAULT: Key = ("fault",)
_STEP = 1e-3
_MOST_ITERATIONS = 8
_STRIDES = 2.0 ** -np.arange(5)


@dataclass(frozen=True)
class Evidence:
    """One measurement: the constants at the model's scale as `entries`, and their covariance."""

    setup: Setup
    frequency: Real
    value: Real
    covariance: Real


@dataclass(frozen=True)
class GrossFault:
    """A diagnosed fault: how it moves each parameter, by kind and owner, and about its amount."""

    direction: dict[tuple[Kind, str], float]
    amount: float


@dataclass(frozen=True)
class Belief:
    """Each unknown counts in its own prior standard deviations."""

    keys: tuple[Key, ...]
    mean: Real
    covariance: Real
    fault: GrossFault | None = None
    misfit: float = 0.0
    readings: int = 0
    measurements: int = 0

    @property
    def is_plausible(self) -> bool:
        """Whether what is left over could be chance, with the priors allowed to be twice too narrow."""
        return bool(self.misfit < 2 * special.chdtri(self.readings, 1e-4))

    def repaired(self) -> Self:
        return replace(self, fault=None)

    def expected(self, setup: Setup, frequency: Real) -> Rlgc:
        """The constants (1, F, n, n) at the model's scale."""
        return self.constants(setup, frequency, self.mean[None])

    def errors(self, setup: Setup, frequency: Real, read: Callable[[Rlgc], Real]) -> Real:
        """Independent standard errors of what `read` makes of the constants; the last rows are new parts'."""
        new = [key for key, _, _ in _terms(setup.build) if key not in self.keys]
        whole = replace(self, keys=self.keys + tuple(dict.fromkeys(new)))
        count = len(whole.keys)
        root, known = np.eye(count), len(self.keys)
        root[:known, :known] = np.linalg.cholesky(self.covariance)
        mean = np.pad(self.mean, (0, count - known))
        values = read(whole.constants(setup, frequency, mean + _STEP * np.vstack([0 * mean, root.T])))
        return (values[1:] - values[0]) / _STEP

    def of_deviations(self, build: Build, function: MeasurementFunction = lambda same: same) -> Linearised:
        """A `function` of the deviations (batch, P) of `build_parameters(build)`, with its uncertainty."""
        weights, root = self._weights(build), np.linalg.cholesky(self.covariance)
        unknowns = [UncertaintySource("unknowns", len(self.keys))]
        return linearise(lambda inputs: function((self.mean + inputs @ root.T) @ weights), unknowns)

    def constants(self, setup: Setup, frequency: Real, points: Real) -> Rlgc:
        """(batch, F, n, n) for each row of `points`, whose first columns are what is not modelled."""
        n = len(setup.build.phases)
        upper = np.triu_indices(n)
        modelled = 4 * len(upper[0])
        # Many rows differ only in what the predictor never sees.
        distinct, which = np.unique(points @ self._weights(setup.build), axis=0, return_inverse=True)
        found = setup.target.achieved(setup.build, distinct, frequency)
        extra = np.zeros((len(points), 4, n, n))
        extra[..., upper[0], upper[1]] = (
            points[:, :modelled].reshape(len(points), 4, -1) * _unmodelled(setup)[:, None]
        )
        r, x, g, b = np.moveaxis(extra + np.triu(extra, 1).mT, 1, 0)[:, :, None]
        r = r + _UNMODELLED_IN_ALL_OF_R * points[:, modelled, None, None, None]
        z, y = found.impedance[which], found.admittance[which]
        z = z + r * diagonal_means(z.real) + 1j * x * diagonal_means(z.imag)
        return Rlgc(frequency, z, y + (g + 1j * b) * diagonal_means(y.imag))

    def _weights(self, build: Build) -> Real:
        """(unknowns, parameters)."""
        rows, parameters = {key: k for k, key in enumerate(self.keys)}, build_parameters(build)
        weights = np.zeros((len(self.keys), len(parameters)))
        for key, column, weight in _terms(build):
            if key in rows:
                weights[rows[key], column] += weight
        if self.fault:
            direction = [self.fault.direction.get((one.kind, one.owner), 0.0) for one in parameters]
            weights[rows[_FAULT]] = np.multiply(direction, self.fault.amount)
        return weights


def entries(constants: Rlgc, setup: Setup) -> Real:
    """(..., F, n, n) as one row of R, X, G and ωC, each against the diagonal of a perfect model."""
    z, y, upper = setup.target.impedance, setup.target.admittance, np.triu_indices(len(setup.build.phases))
    scaled = [
        constants.impedance.real / diagonal_means(z.real),
        constants.impedance.imag / diagonal_means(z.imag),
        constants.admittance.real / diagonal_means(y.imag),
        constants.admittance.imag / diagonal_means(y.imag),
    ]
    rows = np.stack([matrix[..., upper[0], upper[1]] for matrix in scaled], axis=-2)
    return rows.reshape(*rows.shape[:-3], -1)


def unmodelled_in_a_band(constants: Rlgc, setup: Setup) -> Real:
    """Standard uncertainties of `entries`: along a band, what no parameter stands for changes."""
    r, x, b = map(diagonal_means, (constants.resistance, constants.impedance.imag, constants.admittance.imag))
    of_r, of_x, _, of_b = _UNMODELLED * bool(setup.target.band)
    loss = of_x * _LOSS_SHARE
    return entries(
        Rlgc(constants.frequency, of_r * r + (loss + 1j * of_x) * x, (loss + 1j * of_b) * b), setup
    )


def estimate(history: Sequence[Evidence], fault: GrossFault | None = None) -> Belief:
    """The belief after all of `history`. Raises `LinAlgError` where no build could have given it."""
    n = len(history[0].setup.build.phases)
    unmodelled = [("unmodelled", k) for k in range(2 * n * (n + 1) + 1)]
    of_builds = (key for evidence in history for key, _, _ in _terms(evidence.setup.build))
    keys = tuple(dict.fromkeys([*unmodelled, *of_builds, _FAULT]))
    belief, point = Belief(keys, np.zeros(len(keys)), np.eye(len(keys)), fault), np.zeros(len(keys))
    point[-1] = bool(fault)
    roots = [np.linalg.cholesky(e.covariance + _UNREPEATED**2 * np.eye(len(e.value))) for e in history]

    def residuals(points: Real) -> Real:
        misses = (entries(belief.constants(e.setup, e.frequency, points), e.setup) - e.value for e in history)
        whitened = (linalg.solve_triangular(r, m.T, lower=True).T for r, m in zip(roots, misses, strict=True))
        return np.hstack([*whitened, points])

    normal, misfit = np.eye(len(keys)), np.inf
    for _ in range(_MOST_ITERATIONS):
        nudged = residuals(point + _STEP * np.eye(len(keys) + 1, len(keys), k=-1))
        slopes, before = (nudged[1:] - nudged[0]) / _STEP, nudged[0] @ nudged[0]
        normal = slopes @ slopes.T
        tried = point - _STRIDES[:, None] * np.linalg.solve(normal, slopes @ nudged[0])
        misfits = np.nan_to_num(np.sum(residuals(tried) ** 2, axis=1), nan=np.inf)
        point, misfit = (
            (tried[misfits.argmin()], misfits.min()) if misfits.min() < before else (point, before)
        )
        if before - misfit < 1 + 0.02 * misfit:
            break
    readings = sum(len(evidence.value) for evidence in history)
    return Belief(keys, point, np.linalg.inv(normal), fault, float(misfit), readings, len(history))


def _unmodelled(setup: Setup) -> Real:
    """Where much of the capacitance is the couplers' own, their insulation may have more loss than that."""
    build, target = setup.build, setup.target
    strays = build.stations * (build.strays.coupler_capacitance or 0.0) * np.trace(between_windings(build))
    share = strays / (target.length * np.trace(target.constants.capacitance[0]))
    return np.maximum(_UNMODELLED, [0, 0, _STRAYS_LOSS_TANGENT * share, 0])


def _terms(build: Build) -> Iterator[tuple[Key, int, float]]:
    """Each unknown with a parameter that it moves, and by how much for one standard deviation."""
    for column, parameter in enumerate(build_parameters(as_first_built(build))):
        prior, own = parameter.tolerance / _RECTANGULAR, (parameter.kind, parameter.owner)
        if parameter.kind == "load_inductance":
            yield own, column, _LOAD_INDUCTORS
        if string := _string_of(build, parameter):
            for place, value in enumerate(string):
                yield (*own, f"{value:.6g}", string[:place].count(value)), column, prior * value / sum(string)
        elif parameter.kind in ("height", "stray"):
            # Wires sag together, and their supports are of one make.
            yield own, column, 0.6 * prior
            yield (parameter.kind,), column, 0.8 * prior
        else:
            yield own, column, prior / 2 if parameter.kind in ("x", "core_loss") else prior


def _string_of(build: Build, parameter: Parameter) -> tuple[float, ...]:
    """The components whose sum the parameter is, if it is one."""
    match parameter.kind:
        case "resistance":
            return build.parts[parameter.index].resistors
        case "inductance":
            return build.parts[parameter.index].inductors
        case "capacitance":
            return build.shunts[parameter.index].capacitors
        case "load_resistance" if build.rings:
            return build.rings.load.resistors
        case "load_inductance" if build.rings:
            return build.rings.load.inductors
    return ()
