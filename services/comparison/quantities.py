"""The values that are compared, read from a line's constants at full scale."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement

import numpy as np

from ...physics.arrays import Real
from ...physics.lines.rlgc import Rlgc
from ...physics.lines.sequence import positive_sequence, zero_sequence
from ...physics.similarity.criteria import Probes, base_impedance, criteria
from ...schemas.comparison import Tolerances, ValueGroup
from ...schemas.line import Line

_UNITS = {"R": "ohm/m", "X": "ohm/m", "C": "F/m", "G": "S/m"}

Matrices = dict[str, Real]


@dataclass(frozen=True)
class ComparedQuantity:
    """One value, (..., F). Differences are fractions of the line's `reference`."""

    key: str
    group: ValueGroup
    label: str
    unit: str
    value: Real
    reference: Real
    tolerance: float | None = None
    circuit: str = ""


class Quantities:
    """`of_line` lists them with the line's own values; `read` gives those of any other constants."""

    def __init__(self, line: Line, constants: Rlgc, tolerances: Tolerances) -> None:
        self._line, self._tolerances = line, tolerances
        self._phases, self._circuits = line.phase_names, line.circuit_rows
        self._probes, self._base_impedance = Probes(self._phases, self._circuits), base_impedance(constants)
        listed = self._all(constants)
        self.of_line = tuple(q for q in listed if np.isfinite(q.value).all() and np.all(q.reference > 0))

    def read(self, constants: Rlgc) -> Real:
        """Constants at one frequency, (..., 1, n, n), as values (..., K)."""
        found = {quantity.key: quantity.value for quantity in self._all(constants)}
        absent = np.zeros(constants.impedance.shape[:-2])
        return np.concatenate([found.get(quantity.key, absent) for quantity in self.of_line], axis=-1)

    def sequence_values(self, constants: Rlgc) -> Iterator[ComparedQuantity]:
        """R, X and C of each circuit, which carry the verdict."""
        limits, matrices = self._tolerances, _matrices(constants)
        tolerances = {
            "R": limits.sequence_resistance,
            "X": limits.sequence_reactance,
            "C": limits.sequence_capacitance,
        }
        for name, rows in self._circuits.items():
            # A single phase has one value of each kind, and it includes the earth return.
            sequences = {"1": positive_sequence} if len(self._phases[rows]) > 1 else {}
            for order, sequence in {**sequences, "0": zero_sequence}.items():
                for symbol, tolerance in tolerances.items():
                    value = sequence(matrices[symbol], rows)
                    label = f"{symbol}{order} ({name})" if len(self._circuits) > 1 else f"{symbol}{order}"
                    key = value_key(f"{symbol}{order}", name)
                    yield ComparedQuantity(
                        key, "sequence", label, _UNITS[symbol], value, np.abs(value), tolerance, name
                    )

    def _all(self, constants: Rlgc) -> Iterator[ComparedQuantity]:
        matrices = _matrices(constants)
        yield from self.sequence_values(constants)
        yield from self._couplings(matrices)
        yield from self._working_values(matrices)
        yield from _modes(constants)
        yield from self._criteria(constants)
        yield from self._entries(matrices, constants.admittance.imag)

    def _couplings(self, matrices: Matrices) -> Iterator[ComparedQuantity]:
        for (first, rows), (second, columns) in combinations(self._circuits.items(), 2):
            for symbol in "RXC":
                matrix, key = matrices[symbol], value_key(f"{symbol}0m", first, second)
                own = np.sqrt(np.abs(zero_sequence(matrix, rows) * zero_sequence(matrix, columns)))
                value, label = zero_sequence(matrix, rows, columns), f"{symbol}0m ({first}–{second})"
                yield ComparedQuantity(key, "sequence", label, _UNITS[symbol], value, own)

    def _working_values(self, matrices: Matrices) -> Iterator[ComparedQuantity]:
        """Per conductor of a go-and-return loop, with every other conductor idle."""
        potential = np.linalg.inv(matrices["C"])
        for rows in self._circuits.values():
            for i, j in combinations(range(rows.start, rows.stop), 2):
                r, x, p = (
                    (m[..., i, i] + m[..., j, j]) / 2 - m[..., i, j]
                    for m in (matrices["R"], matrices["X"], potential)
                )
                go, back = self._phases[i], self._phases[j]
                for symbol, value in {"R": r, "X": x, "C": 1 / p}.items():
                    key, label = value_key(f"{symbol}w", go, back), f"Working {symbol} ({go}–{back})"
                    yield ComparedQuantity(key, "working", label, _UNITS[symbol], value, np.abs(value))

    def _criteria(self, constants: Rlgc) -> Iterator[ComparedQuantity]:
        """An entry's criterion differs by just as much as the entry, so it is not listed again."""
        for found in criteria(constants, self._line.length, self._base_impedance, self._probes):
            if found.scope != "entry":
                yield ComparedQuantity(
                    f"criterion[{found.name}]", "criterion", found.name, "", found.value, found.size
                )

    def _entries(self, matrices: Matrices, susceptance: Real) -> Iterator[ComparedQuantity]:
        for symbol, matrix in matrices.items():
            # G is all but zero, so it counts by its share of the whole admittance.
            roots = np.sqrt(np.abs(np.diagonal(susceptance if symbol == "G" else matrix, 0, -2, -1)))
            for (i, row), (j, column) in combinations_with_replacement(enumerate(self._phases), 2):
                yield ComparedQuantity(
                    value_key(symbol, row, column),
                    "matrix",
                    f"{symbol} ({row}, {column})",
                    _UNITS[symbol],
                    matrix[..., i, j],
                    roots[..., i] * roots[..., j],
                    self._tolerances.matrix_entry,
                )


def value_key(symbol: str, *names: str) -> str:
    """`x[a,b]`. A comma inside a name is escaped, so that no two values share a key."""
    escaped = (name.replace("\\", "\\\\").replace(",", "\\,") for name in names)
    return f"{symbol.lower()}[{','.join(escaped)}]"


def key_parts(key: str) -> tuple[str, list[str]]:
    """The symbol, in capitals, and the names that `value_key` made a `key` of."""
    symbol, _, names = key.removesuffix("]").partition("[")
    return symbol.upper(), [re.sub(r"\\(.)", r"\1", name) for name in re.findall(r"(?:\\.|[^,])+", names)]


def _matrices(constants: Rlgc) -> Matrices:
    return {
        "R": constants.resistance,
        "X": constants.impedance.imag,
        "C": constants.capacitance,
        "G": constants.conductance,
    }


def _modes(constants: Rlgc) -> Iterator[ComparedQuantity]:
    """Velocities and attenuations, each in its own order, which holds even where modes are alike."""
    turned = np.sqrt(-np.linalg.eigvals(constants.impedance @ constants.admittance))  # β − jα
    velocities = np.sort(constants.angular_frequency[..., 0] / np.maximum(np.real(turned), 1e-30))
    attenuations = -np.sort(np.imag(turned))
    for name, unit, values in (("velocity", "m/s", velocities), ("attenuation", "Np/m", attenuations)):
        for rank, value in enumerate(np.moveaxis(values, -1, 0), start=1):
            label = f"{name.capitalize()}, mode {rank}"
            yield ComparedQuantity(f"{name}[{rank}]", "mode", label, unit, value, np.abs(value))
