"""The faults of a build that a diagnosis weighs, each in the words that a technician would use."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...physics.arrays import Real
from ...physics.uncertainty.propagation import coverage_factor
from ...physics.uncertainty.reconciliation import Fit, Hypothesis
from ...physics.uncertainty.unknowns import Unknown
from ...schemas.numbers import plus_minus
from .quantities import value_key
from .subjects import ScaleModel, Subject

# The sentence for one unknown, for all of its kind at once, and the words for too little and too much.
_WORDS = {
    "height": ("conductor {name} sits {amount} {way}", "every conductor sits {amount} {way}", "low", "high"),
    "x": ("conductor {name} sits {amount} too far to the {way}", None, "left (−x)", "right (+x)"),
    "diameter": ("wire {name} is {amount} too {way}", "every wire is {amount} too {way}", "thin", "thick"),
    "resistivity": (
        "the resistivity of wire {name} is {amount} {way}",
        "the resistivity of every wire is {amount} {way}",
        "low",
        "high",
    ),
    "stray": (
        "conductor {name} has {amount} too {way} stray capacitance at each station",
        "every conductor has {amount} too {way} stray capacitance at each station",
        "little",
        "much",
    ),
    "span": ("the span is {amount} too {way}", None, "short", "long"),
    "resistance": ("the resistors of part “{name}” are {amount} {way}", None, "low", "high"),
    "inductance": ("the inductors of part “{name}” are {amount} {way}", None, "low", "high"),
    "capacitance": ("the capacitors “{name}” are {amount} {way}", None, "low", "high"),
    "cores": ("the cores' impedance is {amount} {way}", None, "low", "high"),
    "core_loss": ("the cores' loss is {amount} {way}", None, "low", "high"),
    "load_resistance": ("the resistors across the rings are {amount} {way}", None, "low", "high"),
    "load_inductance": ("the inductors across the rings are {amount} {way}", None, "low", "high"),
    "load_loss": ("the inductors across the rings have {amount} too {way} loss", None, "little", "much"),
    "load_turn": ("the loading turns have {amount} too {way} inductance", None, "little", "much"),
    "ring_stray": ("the wires have {amount} too {way} capacitance to the rings", None, "little", "much"),
    "leads": ("the parts' leads have {amount} too {way} inductance", None, "little", "much"),
    "coupler_leakage": ("the couplers have {amount} too {way} leakage inductance", None, "little", "much"),
    "coupler_inductance": ("the couplers' magnetising inductance is {amount} {way}", None, "low", "high"),
    "coupler_core_loss": (
        "the loss resistance of the couplers' cores is {amount} {way}",
        None,
        "low",
        "high",
    ),
    "coupler_resistance": ("the resistance of the couplers' windings is {amount} {way}", None, "low", "high"),
    "coupler_capacitance": ("the couplers' winding capacitance is {amount} {way}", None, "low", "high"),
}
_NOTHING_LEFT = -1.05  # A part that was left out, with room for noise.
_PER_STATION = (
    "resistance",
    "inductance",
    "capacitance",
    "cores",
    "load_resistance",
    "load_inductance",
    "load_loss",
    "load_turn",
)


@dataclass(frozen=True)
class SuspectedFault:
    hypothesis: Hypothesis
    describe: Callable[[Fit], str]


def build_faults(subject: ScaleModel) -> Iterator[SuspectedFault]:
    """Each unknown alone, some kinds all together, and a model with too many or too few sections."""
    unknowns, sizes = subject.unknowns, _large_amounts(subject)
    kinds = np.array([unknown.kind for unknown in unknowns])
    for k, unknown in enumerate(unknowns):

        def describe(fit: Fit, k: int = k) -> str:
            return _say(unknowns[k], 0, fit.deviations[k], fit.uncertainties[k])

        least = _NOTHING_LEFT if unknown.kind != "x" else -np.inf
        yield SuspectedFault(
            Hypothesis(_key(unknown), sizes[k], np.eye(len(unknowns))[k], least=least), describe
        )
    for kind, unknown in {unknown.kind: unknown for unknown in unknowns}.items():
        if _WORDS[kind][1] and np.sum(chosen := kinds == kind) > 1:
            yield SuspectedFault(
                Hypothesis(f"every-{kind}", sizes[chosen].min(), 1.0 * chosen, least=_NOTHING_LEFT),
                lambda fit, unknown=unknown: _say(unknown, 1, fit.amount, fit.amount_uncertainty),
            )
    if np.isin(kinds, _PER_STATION).any():
        direction = np.isin(kinds, _PER_STATION) + subject.length * (kinds == "span")
        sentence = "the model is {amount} too {way}, stations and all"
        yield SuspectedFault(
            Hypothesis("length", 1.0, direction, least=_NOTHING_LEFT),
            amount_found(sentence, "%", ("short", "long")),
        )


def beyond_its_tolerance(subject: ScaleModel, fit: Fit) -> str | None:
    """The key of the unknown that a `fit` without any fault puts furthest beyond its tolerance, if any.

    The fit's priors are normal, so it can ask more of a part than a rectangular tolerance allows.
    """
    used = np.abs(fit.point[:-1]) / np.sqrt(3)
    return _key(subject.unknowns[used.argmax()]) if used.max() > 1 else None


def _key(unknown: Unknown) -> str:
    return unknown.kind if unknown.subject in ("", unknown.kind) else value_key(unknown.kind, unknown.subject)


def _large_amounts(subject: ScaleModel) -> Real:
    """For each unknown, as much again as there is; 1 for a fraction."""
    build = subject.design.build
    heights = {wire.name: wire.height for wire in build.all_wires}
    others = {"span": subject.length, "stray": conductor_capacitance(subject) / build.stations}
    return np.array(
        [
            heights[u.subject] if u.kind in ("height", "x") else others.get(u.kind, 1.0)
            for u in subject.unknowns
        ]
    )


def conductor_capacitance(subject: Subject) -> float:
    """Of one whole conductor (F)."""
    matrix = subject.constants(np.array([subject.frequency])).capacitance[0]
    return float(np.abs(np.diag(matrix)).mean() * subject.length)


def from_logarithm(value: float, uncertainty: float) -> tuple[float, float]:
    """A factor's logarithm and its uncertainty, as a relative change and its uncertainty."""
    factor = float(np.exp(np.clip(value, -30, 30)))
    return factor - 1, factor * uncertainty


def _say(unknown: Unknown, form: int, value: float, uncertainty: float) -> str:
    words = _WORDS[unknown.kind]
    return with_amount(words[form], value, uncertainty, unknown.unit, words[2:], unknown.subject)


def amount_found(sentence: str, unit: str, ways: Sequence[str], name: str = "") -> Callable[[Fit], str]:
    """Describes a fault by the amount that a fit gives it, as `with_amount` does."""
    return lambda fit: with_amount(sentence, fit.amount, fit.amount_uncertainty, unit, ways, name)


def gain_found(sentence: str, name: str = "") -> Callable[[Fit], str]:
    """Likewise for a wrong gain, of which the logarithm is fitted."""
    ways = ("low", "high")
    return lambda fit: with_amount(
        sentence, *from_logarithm(fit.amount, fit.amount_uncertainty), "%", ways, name
    )


def with_amount(
    sentence: str, value: float, uncertainty: float, unit: str, ways: Sequence[str], name: str = ""
) -> str:
    """Fill a `sentence`'s {name}, {amount} and {way}.

    `value` and its standard `uncertainty` are in the SI `unit`; `ways` are the words for less and for more.
    """
    amount = plus_minus(abs(value), float(coverage_factor() * uncertainty), unit)
    return sentence.format(name=name, amount=amount, way=ways[int(value > 0)])
