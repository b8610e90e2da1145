"""The criteria of a real line of n conductors.

The integral analogue of −dV/dx = (R + jωL)·I and −dI/dx = (G + jωC)·V gives one criterion for each
matrix entry: R·l/Z, ωL·l/Z, G·l·Z and ωC·l·Z, where Z is the ratio of the voltage and current taken as
units. Sums of them give each circuit's sequence criteria, and their ratios give the paper's.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement
from typing import Literal, NamedTuple, cast

import numpy as np

from ..arrays import Real
from ..lines.rlgc import Rlgc
from ..lines.sequence import positive_sequence, zero_sequence

Constant = Literal["R", "X", "G", "B"]
Scope = Literal["zero", "positive", "entry"]

_FORMULAS: dict[Constant, str] = {"R": "R·l/Z", "X": "ωL·l/Z", "G": "G·l·Z", "B": "ωC·l·Z"}
_NAME = re.compile(r"(\S+) \((?:.*, (zero|positive) sequence|(entry) .*–.*)\)")


@dataclass(frozen=True)
class MatrixProbe:
    """One number read from a phase matrix: the sum of its entries times `weights`."""

    label: str
    scope: Scope
    weights: Real


@dataclass(frozen=True)
class CriterionValues:
    """One criterion, (..., F). A deviation is a difference in `value` over the line's `size`.

    The paper's ratios follow from the others, so they have no `constant` and `scope` to be judged by.
    """

    name: str
    value: Real
    size: Real
    constant: Constant | None = None
    scope: Scope | None = None


class CriterionKind(NamedTuple):
    """What a criterion is of. `constant` and `scope` are as in `CriterionValues`."""

    formula: str
    constant: Constant | None = None
    scope: Scope | None = None


def kind_of(name: str) -> CriterionKind:
    """Stored documents keep only a criterion's name, and this is the one place that takes it apart."""
    formula, found = name.partition(" ")[0], _NAME.fullmatch(name)
    for constant, known in _FORMULAS.items():
        if found and known == formula:
            return CriterionKind(formula, constant, cast(Scope, found[2] or found[3]))
    return CriterionKind(formula)


class Probes:
    """Each circuit's sequence values, then every matrix entry, as linear readings of a phase matrix."""

    def __init__(self, phases: tuple[str, ...], circuits: Mapping[str, slice]) -> None:
        self.circuits = circuits
        n = len(phases)
        units = np.eye(n * n).reshape(n, n, n, n)
        probes = []
        for name, rows in circuits.items():
            probes.append(MatrixProbe(f"{name}, zero sequence", "zero", zero_sequence(units, rows)))
            if len(phases[rows]) > 1:
                probes.append(
                    MatrixProbe(f"{name}, positive sequence", "positive", positive_sequence(units, rows))
                )
        self._sequences = len(probes)
        self._pairs = np.array(list(combinations_with_replacement(range(n), 2)))
        probes += [
            MatrixProbe(f"entry {phases[i]}–{phases[j]}", "entry", units[i, j]) for i, j in self._pairs
        ]
        self.all = tuple(probes)
        self.is_entry = np.arange(len(probes)) >= self._sequences
        self._weights = np.stack([probe.weights.ravel() for probe in probes], axis=-1)

    def read(self, matrices: Real) -> Real:
        """(..., n, n) to (..., probes)."""
        return matrices.reshape(*matrices.shape[:-2], -1) @ self._weights

    def sizes(self, matrices: Real) -> Real:
        """What each reading is judged against: a sequence value itself, an entry's two diagonal values."""
        diagonal = np.abs(np.diagonal(matrices, axis1=-2, axis2=-1))
        entries = np.sqrt(diagonal[..., self._pairs].prod(axis=-1))
        return np.concatenate([np.abs(self.read(matrices)[..., : self._sequences]), entries], axis=-1)


def base_impedance(line: Rlgc) -> float:
    """The criteria's Z (Ω): √(L/C) of the mean phase, at the first frequency."""
    return float(np.sqrt(np.trace(line.inductance[0]) / np.trace(line.capacitance[0])))


def criteria(constants: Rlgc, length: float, impedance: float, probes: Probes) -> list[CriterionValues]:
    """Every criterion of a line or model of this length (m), with `impedance` (Ω) as its Z."""
    series, shunt = constants.impedance * length / impedance, constants.admittance * length * impedance
    matrices: dict[Constant, Real] = {"R": series.real, "X": series.imag, "G": shunt.real, "B": shunt.imag}
    found = []
    for constant, matrix in matrices.items():
        # G is all but zero, so it counts by its share of the whole admittance.
        values, sizes = probes.read(matrix), probes.sizes(matrices["B"] if constant == "G" else matrix)
        found += [
            CriterionValues(
                f"{_FORMULAS[constant]} ({probe.label})", values[..., k], sizes[..., k], constant, probe.scope
            )
            for k, probe in enumerate(probes.all)
            if constant != "G" or probe.scope != "entry"
        ]
    found.sort(key=lambda criterion: criterion.scope == "entry")
    return [*_paper_ratios(matrices, probes.circuits), *found]


def _paper_ratios(
    matrices: Mapping[Constant, Real], circuits: Mapping[str, slice]
) -> Iterator[CriterionValues]:
    """The paper's groups for each circuit and pair of circuits, and the electrical length."""

    def ratio(name: str, value: Real) -> CriterionValues:
        return CriterionValues(name, value, np.abs(value))

    for name, rows in circuits.items():
        r, x, b = (positive_sequence(matrices[constant], rows) for constant in ("R", "X", "B"))
        yield ratio(f"ωL/R ({name})", x / r)
        yield ratio(f"l·√(ωRC) ({name})", np.sqrt(np.abs(r * b)))
        yield ratio(f"ωl·√(LC) ({name})", np.sqrt(np.abs(x * b)))
    for (first, rows), (second, columns) in combinations(circuits.items(), 2):
        r, b = (zero_sequence(matrices[constant], rows) for constant in ("R", "B"))
        mutual_x, mutual_b = (zero_sequence(matrices[constant], rows, columns) for constant in ("X", "B"))
        # Circuits given by sequence data alone have no coupling to compare.
        if np.any(mutual_x):
            yield ratio(f"ωM/R ({first}–{second}, zero sequence)", mutual_x / r)
        if np.any(mutual_b):
            yield ratio(f"K/C ({first}–{second}, zero sequence)", -mutual_b / b)
