"""The impedance that two of an analyser's traces make, held against every other trace in the file."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ...physics.arrays import Complex, Real
from ...schemas.editions import FIRST_EDITION
from ...schemas.errors import InputError

_AGREE = 0.005  # Of |Z|, beyond what the printed digits explain.
_MUCH_FINER = 10
_REFERENCES = (50.0, 75.0)  # Ω. An export does not say which its reflection is against.
_MOST_CHOICES = 4

# Each trace as one of a few quantities that are smooth in Z, from its values and ω. δ is the loss angle.
_AS_QUANTITY: dict[str, tuple[str, Callable[[Real, Real], Real]]] = {
    "|Z|": ("|Z|", lambda z, _: z),
    "|Y|": ("|Z|", lambda y, _: 1 / y),
    "θz": ("θ", lambda angle, _: angle),
    "θy": ("θ", lambda angle, _: -angle),
    "Rs": ("R", lambda r, _: r),
    "X": ("X", lambda x, _: x),
    "Ls": ("X", lambda ls, omega: omega * ls),
    "Cs": ("X", lambda cs, omega: -1 / (omega * cs)),
    "G": ("G", lambda g, _: g),
    "Rp": ("G", lambda rp, _: 1 / rp),
    "B": ("B", lambda b, _: b),
    "Cp": ("B", lambda cp, omega: omega * cp),
    "Lp": ("B", lambda lp, omega: -1 / (omega * lp)),
    # Past a resonance some analysers show D and Q negative; the loss is positive all the same.
    "D": ("δ", lambda d, _: np.arctan(np.abs(d))),
    "Q": ("δ", lambda q, _: np.arctan2(1, np.abs(q))),
    "|Γ|": ("|Γ|", lambda size, _: np.minimum(size, 1 / size)),
    "RL": ("|Γ|", lambda decibels, _: 10 ** (-np.abs(decibels) / 20)),
    "SWR": ("|Γ|", lambda ratio, _: np.minimum(np.abs((ratio - 1) / (ratio + 1)), 1)),
    "θΓ": ("θΓ", lambda angle, _: angle),
    "Re Γ": ("Re Γ", lambda part, _: part),
    "Im Γ": ("Im Γ", lambda part, _: part),
}
# The same quantities from Z and the reflection Γ.
_FROM_IMPEDANCE: dict[str, Callable[[Complex, Complex], Real]] = {
    "|Z|": lambda z, _: np.abs(z),
    "θ": lambda z, _: np.angle(z),
    "R": lambda z, _: np.real(z),
    "X": lambda z, _: np.imag(z),
    "G": lambda z, _: np.real(1 / z),
    "B": lambda z, _: np.imag(1 / z),
    "δ": lambda z, _: np.arctan2(np.abs(z.real), np.abs(z.imag)),
    "|Γ|": lambda _, gamma: np.minimum(np.abs(gamma), 1 / np.abs(gamma)),
    "θΓ": lambda _, gamma: np.angle(gamma),
    "Re Γ": lambda _, gamma: np.real(gamma),
    "Im Γ": lambda _, gamma: np.imag(gamma),
}
_REFLECTION = ("|Γ|", "θΓ")
# In order of preference.
_PAIRS: dict[tuple[str, str], Callable[[Real, Real], Complex]] = {
    ("|Z|", "θ"): lambda size, angle: size * np.exp(1j * angle),
    ("R", "X"): lambda r, x: r + 1j * x,
    ("δ", "X"): lambda loss, x: np.abs(x) * np.tan(loss) + 1j * x,
    ("G", "B"): lambda g, b: 1 / (g + 1j * b),
    ("δ", "B"): lambda loss, b: 1 / (np.abs(b) * np.tan(loss) + 1j * b),
    _REFLECTION: lambda size, angle: _REFERENCES[0] * (2 / (1 - size * np.exp(1j * angle)) - 1),
}
# A bare R makes a pair as a series value, as its partner then is one. A bare L or C only serves as a check.
_EITHER_CIRCUIT = {"R": ("Rs", "Rp"), "L": ("Ls", "Lp"), "C": ("Cs", "Cp")}


@dataclass(frozen=True, eq=False)
class TraceColumn:
    """`scales` has an array (3, F) in SI for each unit that the column may be in.

    Its rows are the values as printed, and the two ends of what may have been rounded to them.
    """

    heading: str
    trace: str
    scales: tuple[Real, ...]


@dataclass(frozen=True)
class FoundImpedance:
    """Z (Ω), (F,), and the names of the two traces that gave it."""

    traces: str
    values: Complex


@dataclass(frozen=True, eq=False)
class _Meaning:
    """One thing that a column may hold. It is `sure` if its heading allows no other."""

    column: TraceColumn
    quantity: str
    values: Real
    sure: bool


@dataclass(frozen=True)
class _TracePair:
    first: _Meaning
    second: _Meaning

    @property
    def quantities(self) -> tuple[str, str]:
        return self.first.quantity, self.second.quantity

    @property
    def impedances(self) -> Complex:
        """(9, F): as printed, and then with the two columns rounded each way."""
        spread = _PAIRS[self.quantities](self.first.values[:, None], self.second.values[None])
        return spread.reshape(9, -1)

    @property
    def coarseness(self) -> float:
        """What rounding typically leaves open of R and X, as a fraction of them."""
        found = self.impedances
        shares = sum(np.ptp(part, axis=0) / np.abs(part).max(axis=0) for part in (found.real, found.imag))
        return float(np.median(np.nan_to_num(shares, nan=1)))


def impedance_from(
    columns: Sequence[TraceColumn], frequency: Real, lines: Sequence[int], beside_gain: bool, edition: int
) -> FoundImpedance | None:
    """None if no two columns fix Z beyond doubt. Raises `InputError` where another contradicts them.

    `frequency` is in Hz, and `lines` are the rows' numbers in the file. `beside_gain` says that the file also
    holds some other magnitude, to which an angle headed only `Phase` may belong.
    """
    with np.errstate(all="ignore"):
        angles = _bare_angle({column.trace for column in columns})
        meanings = [list(_meanings(column, angles, 2 * np.pi * frequency, beside_gain)) for column in columns]
        checks = [some for some in meanings if not (beside_gain and some[0].column.trace == "θ")]
        pairs = list(_pairs([meaning for some in meanings for meaning in some]))
        sure = [p for p in pairs if p.first.sure and p.second.sure and p.quantities != _REFLECTION]
        if edition == FIRST_EDITION and pairs:
            pair = (_fitting(pairs, checks) or pairs)[0]
        elif sure:
            finest = min(pair.coarseness for pair in sure)
            pair = next(pair for pair in sure if pair.coarseness <= max(_MUCH_FINER * finest, 1e-5))
            _refuse_contradiction(pair, checks, lines)
        elif beside_gain or not (pair := _only_fitting(pairs, checks, lines)):
            return None
        return FoundImpedance(f"{pair.first.column.trace} and {pair.second.column.trace}", pair.impedances[0])


def _bare_angle(traces: set[str]) -> tuple[str, ...]:
    """What an angle headed only `Phase` may be the angle of, given the other traces."""
    owners = {
        "θz": "|Y|" not in traces or not traces <= {"|Y|", "θ", "G", "R", "Rs", "Rp", "D", "Q"},
        "θy": "|Y|" in traces or ("|Z|" not in traces and bool(traces & {"G", "B"})),
        "θΓ": bool(traces & {"|Γ|", "RL", "SWR"}) and "θΓ" not in traces,
    }
    return tuple(angle for angle, possible in owners.items() if possible)


def _meanings(column: TraceColumn, angles: tuple[str, ...], omega: Real, gain: bool) -> Iterator[_Meaning]:
    traces = angles if column.trace == "θ" else _EITHER_CIRCUIT.get(column.trace, (column.trace,))
    single = len(traces) == len(column.scales) == 1 and not (gain and column.trace == "θ")
    for trace, values in product(traces, column.scales):
        quantity, convert = _AS_QUANTITY[trace]
        yield _Meaning(
            column, quantity, convert(values, omega), single or (column.trace, trace) == ("R", "Rs")
        )


def _pairs(meanings: list[_Meaning]) -> Iterator[_TracePair]:
    usable = [meaning for meaning in meanings if meaning.sure or meaning.quantity.startswith("θ")]
    # A trace that was read directly comes before one that needs the frequency or an inverse.
    order = list(_AS_QUANTITY)
    usable.sort(key=lambda meaning: order.index(meaning.column.trace) if meaning.column.trace in order else 3)
    for quantities in _PAIRS:
        choices = ([m for m in usable if m.quantity == quantity][:_MOST_CHOICES] for quantity in quantities)
        yield from (_TracePair(first, second) for first, second in product(*choices))


def _fitting(pairs: list[_TracePair], checks: list[list[_Meaning]]) -> list[_TracePair]:
    return [pair for pair in pairs if not any(_misfits(pair, some).any() for some in checks)]


def _only_fitting(
    pairs: list[_TracePair], checks: list[list[_Meaning]], lines: Sequence[int]
) -> _TracePair | None:
    """Where the headings leave an angle's owner or unit open, the other columns may settle it."""
    fitting = _fitting(pairs, checks)
    if pairs and not fitting and pairs[0].quantities != _REFLECTION:
        _refuse_contradiction(pairs[0], checks, lines)
    if not fitting or fitting[0].quantities == _REFLECTION:
        return None
    # A reflection that fits on the same angle is another reading of it; on another angle, a confirmation.
    best = fitting[0]
    rivals = [p for p in fitting if p.quantities != _REFLECTION or p.second.column is best.second.column]
    agreed = all(np.allclose(p.impedances[0], best.impedances[0], _AGREE, 0, equal_nan=True) for p in rivals)
    return best if agreed else None


def _misfits(pair: _TracePair, meanings: list[_Meaning]) -> NDArray[np.bool_]:
    """The rows in which a column differs from what the pair gives, under the meaning that fits it best."""
    if meanings[0].column in (pair.first.column, pair.second.column):
        return np.zeros(1, bool)
    impedances = (pair.impedances[:, None] * (1 + _AGREE * np.array([0, 1, -1, 1j, -1j]))[:, None]).reshape(
        45, -1
    )
    found = []
    for meaning in meanings:
        for reference in _REFERENCES if "Γ" in meaning.quantity else _REFERENCES[:1]:
            reflection = (impedances - reference) / (impedances + reference)
            expected, read = _FROM_IMPEDANCE[meaning.quantity](impedances, reflection), meaning.values
            if meaning.quantity.startswith("θ"):
                expected, read = (np.angle(np.exp(1j * (part - expected[0]))) for part in (expected, read))
            # Within the expected spread on either side, as |Γ| and δ turn back at their limits.
            margin = np.abs(expected - expected[0]).max(axis=0) + np.abs(read - read[0]).max(axis=0)
            found.append(np.abs(read[0] - expected[0]) > margin + 1e-12 * np.abs(expected[0]))
    return min(found, key=np.count_nonzero)


def _refuse_contradiction(pair: _TracePair, checks: list[list[_Meaning]], lines: Sequence[int]) -> None:
    for meanings in checks:
        if (rows := np.flatnonzero(_misfits(pair, meanings))).size:
            column, first, second = (one.column.heading for one in (meanings[0], pair.first, pair.second))
            impedance = pair.impedances[0, rows[0]]
            raise InputError(
                f"line {lines[rows[0]]}",
                f"{column} contradicts {first} and {second}, which give {impedance:.5g} ohm "
                f"({rows.size} of {len(lines)} rows disagree)",
                "check the headings' signs and units, or delete the columns that are of something else",
            )
