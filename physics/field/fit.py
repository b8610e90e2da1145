"""The line's own constants per length, at its own frequency, from any set of field readings.

The whole network is solved, with its sections, towers and stations, and a correction to the spec's Z and Y
is adjusted until that gives what was read. So the spec supplies only what the readings do not show.

R and L change with frequency by the physics of earth, shield wires and skin effect. To get that change
right on a line that differs from its spec, soil and resistances are fitted first. What remains to correct
is then small, and only that is interpolated, as a polynomial in the logarithm of the frequency.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...schemas.errors import InputError
from ...schemas.units import engineering
from ..arrays import Complex, Real
from ..lines.rlgc import Rlgc
from ..uncertainty.propagation import UncertaintySource, split_inputs
from .directions import amounts_of, combined, directions_of, measured_directions
from .line import EARTHING_KINDS, FieldLine
from .network import StationToStation
from .readings import FieldReadings
from .redundancy import Redundancy, check_redundancy

# How far the first fit may move each unknown. Only the first three shape the change with frequency and are
# kept; the others are there so that those need not stand in for them.
_SHAPING = {"soil": 2.0, "phases": 0.5, "shield": 1.5}
_RIVALS = {"stations": 1.0, "spacing": 0.2, "route": 0.02, "capacitance": 0.2, "sag": 0.3}
_ROUGHLY = 0.002  # How well the first fit is to match the readings.
_SHAPE_DOUBT = 0.1  # Of what that fit changed.
_SHIELD_DOUBT = 0.3  # Of their resistance, which in steel depends on the current.
_LARGEST_SLOPE = 0.05  # Of a correction, per unit of ln f. It settles only what the readings leave open.
_EXPONENT_DOUBT = 0.5  # A correction read at one frequency may go as f to the power of ± this.
_BEND = 0.25  # Half-way between a law linear in ln f (0) and one linear in f (0.5); and its uncertainty.
_UNBALANCE_DOUBT = 0.02  # Of the positive sequence, where it is not measured.
_STEP = 1e-5
_ROUNDS = 2  # Of Newton's method from the best fit; the next would change a trial by its cube.


class FittedLine:
    """A measurement function. Raises `LinAlgError` for readings that no line could have given.

    Its inputs are those of `sources`, and after them those of `earthing_sources`.
    """

    def __init__(self, readings: FieldReadings, subject: FieldLine, cross_check: bool) -> None:
        """`subject` must be in detail. With `cross_check`, redundant rows that disagree widen the budget."""
        self._readings, self._subject, self._mains = readings, subject, np.array([subject.frequency])
        self._weighed_by = readings.uncertainty
        self._specified = subject.constants(self._mains)
        self._directions = directions_of(self._specified, list(subject.line.circuit_rows.values()))
        self._free = self._measured_directions()
        self._shunt = np.array([direction.shunt for direction in self._directions])
        self._guessed = ~self._free & np.isin(self._shunt, self._shunt[self._free])
        self._logarithms = np.log(readings.frequencies / subject.frequency)
        self._terms = 3 if len(np.unique(np.round(self._logarithms / 0.05))) > 2 else 2

        self._shape, doubts = self._fit_shape()
        network = subject.network(readings.frequencies, self._shape[None])
        self._best = _least_squares(
            lambda x: self._residuals(network, x[None])[0],
            lambda x: self._jacobian(network, x),
            np.zeros(2 * self._terms * self._free.sum()),
        )
        self._gain = np.linalg.pinv(self._jacobian(network, self._best))
        self.redundancy: Redundancy | None = None
        if cross_check:
            fitted, slopes = self._slopes(network, self._amounts(self._best[None]))
            self.redundancy = check_redundancy(readings, fitted, slopes, self._shunt)
            self._readings = self.redundancy.widened(readings) if self.redundancy else readings
        shaped = subject.constants(self._mains, self._shape[None])
        to_spec = [(a - b)[0, 0] for a, b in zip(self._specified.matrices, shaped.matrices, strict=True)]
        self._back_to_spec = amounts_of(self._directions, (to_spec[0], to_spec[1])) * ~self._free
        self._list_inputs(doubts)

    def __call__(self, inputs: Real) -> Rlgc:
        """(batch, M) to the constants (batch, 1, n, n). Inputs left off the end are zero."""
        count = len(self._readings.shifts)
        inputs = np.pad(inputs, ((0, 0), (0, count + len(self._moves) - inputs.shape[1])))
        parts = split_inputs(inputs, self.sources + self.earthing_sources)[len(self._readings.sources) :]
        errors, law = inputs[:, :count] @ self._readings.shifts, parts[0][:, :2]
        guesses = np.zeros((len(inputs), len(self._free)), complex)
        guesses[:, self._guessed] = _UNBALANCE_DOUBT * np.ascontiguousarray(parts[2]).view(complex)
        deviations = self.deviations(inputs)
        network = self._subject.network(self._readings.frequencies, deviations)
        coefficients = np.tile(self._best, (len(inputs), 1))
        for _ in range(_ROUNDS):
            coefficients -= self._residuals(network, coefficients, errors, law, guesses) @ self._gain.T
        level = guesses + self._back_to_spec
        level[:, self._free] = self._as_complex(coefficients)[:, 0]
        shaped = self._subject.constants(self._mains, deviations)
        (impedance, admittance) = combined(self._directions, level[:, None])
        return Rlgc(self._mains, shaped.impedance + impedance, shaped.admittance + admittance)

    def deviations(self, inputs: Real) -> Real:
        """The subject's unknowns (batch, P) for all the inputs (batch, M)."""
        return self._shape + inputs[:, len(self._readings.shifts) :] @ self._moves

    def unmeasured(self) -> Rlgc:
        """The spec's constants, then the same moved a little along each direction that is not measured.

        A value that differs within this batch is not determined by the readings.
        """
        each = 1e-3 * np.eye(len(self._free))[~self._free]
        amounts = np.vstack([np.zeros(len(self._free)), each, 1j * each])
        impedance, admittance = combined(self._directions, amounts[:, None])
        return Rlgc(
            self._mains, self._specified.impedance + impedance, self._specified.admittance + admittance
        )

    def _list_inputs(self, doubts: list[Real]) -> None:
        subject = self._subject
        move = {u.kind: subject.deviations(**{u.kind: u.prior}) for u in subject.unknowns}
        nothing = subject.deviations()

        def of(*kinds: str) -> list[Real]:
            return [move[kind] for kind in kinds if kind in move]

        carrying = f"carrying to {engineering(subject.frequency, 'Hz')}"
        measuring = {
            carrying if self._logarithms.any() else "soil and shield wires, in the stations' share": [
                nothing,
                nothing,
                *doubts,
            ],
            "capacitance from the spec": of("sag", "capacitance"),
            "impedances from the spec": [nothing] * (2 * self._guessed.sum()),
            "length": of("route"),
        }
        earthing: dict[str, list[Real]] = {}
        for unknown in subject.unknowns:
            if unknown.kind in EARTHING_KINDS and unknown.budget_line:
                earthing.setdefault(unknown.budget_line, []).append(move[unknown.kind])
        own, self.earthing_sources = (
            tuple(UncertaintySource(name, len(rows)) for name, rows in listed.items())
            for listed in (measuring, earthing)
        )
        self.sources = self._readings.sources + own
        self._moves = np.array([row for rows in (measuring | earthing).values() for row in rows])

    def _measured_directions(self) -> np.ndarray:
        at_mains = replace(self._readings, frequency=np.full(len(self._readings.hookups), self._mains[0]))
        network = self._subject.network(self._mains)
        expected, slopes = self._slopes(network, np.zeros((1, 1, len(self._directions))), at_mains)
        relative = slopes / replace(at_mains, impedance=expected).size[:, None]
        free = measured_directions(self._directions, at_mains, relative)
        if not free.any():
            raise InputError(
                "readings",
                "determine neither the positive nor the zero sequence of any circuit",
                "add a loop between two phases, and one of all phases together to earth",
            )
        return free

    def _fit_shape(self) -> tuple[Real, list[Real]]:
        """The deviations (P,) that shape the change with frequency, and independent doubts about them."""
        readings, subject = self._readings, self._subject
        widths = np.diag(subject.deviations(**_SHAPING, **_RIVALS))
        widths, rough = widths[widths.any(axis=1)], np.hypot(_ROUGHLY * readings.size, readings.uncertainty)

        def residuals(points: Real) -> Real:
            predicted = readings.predicted(subject.network(readings.frequencies, points @ widths).terminals())
            misfit = (predicted - readings.impedance) / rough
            return np.hstack([misfit.real, misfit.imag, points])

        def jacobian(point: Real) -> Real:
            moved = residuals(point + _STEP * np.eye(len(point) + 1, len(point), -1))
            return (moved[1:] - moved[0]).T / _STEP

        best = _least_squares(lambda x: residuals(x[None])[0], jacobian, np.zeros(len(widths)), rounds=12)
        kept = subject.deviations(**dict.fromkeys(_SHAPING, 1.0))
        shape = np.clip(best, -3, 3) @ widths * kept
        # What the readings leave of the spec's own uncertainty. The worse they fit, the less they tell.
        given = subject.uncertainty
        usual = {
            "soil": given.soil_resistivity,
            "phases": given.conductor_resistance,
            "shield": _SHIELD_DOUBT,
        }
        earthing = subject.line.earthing
        as_stated = {"stations": 0.0} if earthing and None not in (earthing.near, earthing.far) else {}
        priors = (widths > 0) * subject.deviations(**usual | _RIVALS | as_stated)
        left = np.sqrt(
            np.mean((residuals(best[None])[0, : -len(widths)] * np.tile(rough / readings.size, 2)) ** 2)
        )
        sharpening = np.tile(rough / np.hypot(readings.uncertainty, left * readings.size), 2)[:, None]
        slopes = sharpening * jacobian(best)[: -len(widths)] * (priors.sum(axis=1) / widths.sum(axis=1))
        root = np.linalg.cholesky(np.linalg.inv(np.eye(len(widths)) + slopes.T @ slopes))
        return shape, [*(root.T @ priors * kept), _SHAPE_DOUBT * shape]

    def _as_complex(self, coefficients: Real) -> Complex:
        """(batch, terms, free directions)."""
        return np.ascontiguousarray(coefficients).view(complex).reshape(len(coefficients), self._terms, -1)

    def _laws(self, law: Real) -> Real:
        """(batch, F, terms): each term's weight at each frequency, given the two inputs on the law."""
        u, exponent, bend = self._logarithms, _EXPONENT_DOUBT * law[:, [0]], _BEND * (1 + law[:, [1]])
        return np.stack(np.broadcast_arrays(1 + exponent * u, u + bend * u**2, u**2)[: self._terms], axis=-1)

    def _amounts(
        self, coefficients: Real, law: Real | None = None, guesses: Complex | float = 0.0
    ) -> Complex:
        """(batch, F, D). Real parts are an R or G, and imaginary ones an L or C."""
        amounts = np.zeros((len(coefficients), len(self._logarithms), len(self._free)), complex)
        amounts += np.atleast_2d(guesses)[:, None]
        amounts[..., self._free] = self._laws(np.zeros((1, 2)) if law is None else law) @ self._as_complex(
            coefficients
        )
        return np.real(amounts) + 1j * np.exp(self._logarithms)[:, None] * np.imag(amounts)

    def _residuals(
        self,
        network: StationToStation,
        coefficients: Real,
        errors: Complex | float = 0.0,
        law: Real | None = None,
        guesses: Complex | float = 0.0,
    ) -> Real:
        readings = self._readings
        correction = combined(self._directions, self._amounts(coefficients, law, guesses))
        predicted = readings.predicted(network.corrected(correction).terminals())
        misfit = (predicted - readings.impedance - errors) / self._weighed_by
        return np.hstack([misfit.real, misfit.imag, coefficients[:, 2 * self._free.sum() :] / _LARGEST_SLOPE])

    def _jacobian(self, network: StationToStation, coefficients: Real) -> Real:
        _, slopes = self._slopes(network, self._amounts(coefficients[None]))
        each = np.eye(len(coefficients))
        rows = np.einsum("rd,crd->rc", slopes, self._amounts(each)[:, self._readings.points])
        rows /= self._weighed_by[:, None]
        return np.vstack([rows.real, rows.imag, each[2 * self._free.sum() :] / _LARGEST_SLOPE])

    def _slopes(
        self, network: StationToStation, amounts: Complex, readings: FieldReadings | None = None
    ) -> tuple[Complex, Complex]:
        """The rows (R,) at `amounts` (1, F, D), and their slopes (R, D). They are analytic in Z and Y."""
        steps = _STEP * np.eye(len(self._directions) + 1, len(self._directions), -1)[:, None]
        terminals = network.corrected(combined(self._directions, amounts + steps)).terminals()
        predicted = (readings or self._readings).predicted(terminals)
        return predicted[0], (predicted[1:] - predicted[0]).T / _STEP


def _least_squares(
    residuals: Callable[[Real], Real], jacobian: Callable[[Real], Real], start: Real, rounds: int = 40
) -> Real:
    from scipy.optimize import least_squares

    try:
        return least_squares(residuals, start, jacobian, x_scale=1.0, ftol=1e-6, max_nfev=rounds).x  # pyright: ignore[reportArgumentType]
    except ValueError as error:
        raise np.linalg.LinAlgError("the readings cannot be fitted") from error
