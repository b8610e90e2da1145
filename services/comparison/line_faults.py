"""How a real line may differ from its spec, in the words of a line engineer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from statistics import fmean

import numpy as np

from ...physics.arrays import Real
from ...physics.field.line import FieldLine
from ...physics.uncertainty.ports import Ports
from ...physics.uncertainty.propagation import coverage_factor
from ...physics.uncertainty.reconciliation import Fit, Hypothesis
from ...schemas.conductor import Conductor
from ...schemas.errors import InputError
from ...schemas.line import Line, LineSection
from ...schemas.numbers import plus_minus, significant
from ...schemas.spans import Bundle, ShieldWire
from ...schemas.units import Si
from .faults import SuspectedFault, from_logarithm, with_amount
from .quantities import value_key

Predictor = Callable[[FieldLine], Callable[[Real], Ports]]

_MORE = ("lower", "higher")
# Each fault's sentence, its two ways, and how far it moves each unknown. It is measured by the first.
_AMOUNTS = {
    "soil": ("the soil's resistivity is {amount} {way} than specified", _MORE, {"soil": 1}),
    "sag": ("the sag is {amount} {way} than specified", ("less", "more"), {"sag": 1}),
    "route": ("the line is {amount} {way} than specified", ("shorter", "longer"), {"route": 1}),
    "conductors": ("the phase conductors' resistance is {amount} {way} than specified", _MORE, {"phases": 1}),
    "conductor-size": (
        "the phase conductor is of another size than specified, with a resistance {amount} {way}",
        _MORE,
        {"phases": 1, "diameter": -0.5},
    ),
    "spacing": ("the phases are {amount} {way} than specified", ("closer", "further apart"), {"spacing": 1}),
    "capacitance": ("the capacitance is {amount} {way} than specified", _MORE, {"capacitance": 1}),
    "shield-wire-type": (
        "the shield wire is of another type than specified, with a resistance {amount} {way}",
        _MORE,
        {"shield": 1},
    ),
}
# Logarithms of about the factor on each that moves a value by its usual tolerance.
_TELLING = {"soil": 0.8, "conductors": 0.1, "earthing": 0.5, "capacitance": 0.05, "sag": 0.4}
_USUAL_NAME = "a usual shield wire"
_USUAL_SHIELD_WIRE = Conductor(diameter=Si(0.012), dc_resistance=Si(1e-3))
_ABOVE_THE_PHASES = 0.25  # Of their height, where a shield wire usually hangs.


def line_faults(subject: FieldLine, predictor: Predictor) -> Iterator[SuspectedFault]:
    """`subject` is in detail, and `predictor` gives what is read on such a line, from its deviations."""
    line, kinds = subject.line, {unknown.kind for unknown in subject.unknowns}
    continuous = any(not wire.segmented for part in line.stretches for wire in part.uniform.shield_wires)
    for key, (sentence, ways, moves) in _AMOUNTS.items():
        if kinds >= moves.keys() and (continuous or "shield" not in moves):
            yield _by_amount(subject, key, sentence, ways, moves)
    yield _earthing(subject)
    for key, text, built in _built_otherwise(line) if line.has_geometry else ():
        try:
            Line.parse(built.model_dump())
        except InputError:
            continue  # Its wires collide.
        # The resistance of a shield wire that the spec lacks is fitted too.
        new_wire = any(wire.conductor == _USUAL_NAME for wire in built.shield_wires)
        other, direction = replace(subject, built=built), subject.deviations(shield=1) if new_wire else None
        hypothesis = Hypothesis(key, float(new_wire), direction, network=predictor(other))
        yield SuspectedFault(hypothesis, lambda _, text=text: text)


def furthest_off(subject: FieldLine, fit: Fit) -> str | None:
    """The key of the fault that a `fit` without any comes nearest to, if it comes near one.

    A line can be out of tolerance and still within the uncertainty of its inputs, that of its soil above all.
    """
    stated = subject.stations(subject.deviations()[None]).sum()
    fitted = subject.stations(fit.deviations[None]).sum()
    found = {u.kind: abs(by) for u, by in zip(subject.unknowns, fit.deviations, strict=True)}
    found["earthing"] = abs(np.log(fitted / stated)) if stated else 0.0
    shares = {key: found.get(key, 0.0) / telling for key, telling in _TELLING.items()}
    key = max(shares, key=shares.__getitem__)
    return key if shares[key] > 0.5 else None


def _by_amount(
    subject: FieldLine, key: str, sentence: str, ways: Sequence[str], moves: dict[str, int]
) -> SuspectedFault:
    # Temperature moves the phases' resistance too, and the two count together.
    counted = subject.deviations(**{next(iter(moves)): 1}, conductors="phases" in moves)
    own = subject.deviations(**{next(iter(moves)): 1}).argmax()
    earth = subject.line.earth

    def describe(fit: Fit) -> str:
        logarithm, spread = float(fit.deviations @ counted), fit.uncertainties[own]
        if counted.sum() > 1:
            spread = np.sqrt(
                max(spread**2 - fit.uncertainties[subject.deviations(conductors=1).argmax()] ** 2, 0)
            )
        text = with_amount(sentence, *from_logarithm(logarithm, spread), "%", ways)
        if key == "soil" and earth and earth.resistivity:
            text += f", about {significant(earth.resistivity * np.exp(np.clip(logarithm, -10, 10)), 2)} Ω·m"
        return text

    return SuspectedFault(Hypothesis(key, 1.0, subject.deviations(**moves)), describe)


def _earthing(subject: FieldLine) -> SuspectedFault:
    """The stations' two resistances together, in Ω: on all but a long line they are simply in series."""
    stated = float(subject.stations(subject.deviations()[None]).sum())

    def describe(fit: Fit) -> str:
        found = float(subject.stations(fit.deviations[None]).sum())
        amount = plus_minus(found, float(coverage_factor() * fit.amount_uncertainty), "ohm")
        if stated:
            return f"the stations' earthing has {amount} in all, not the {significant(stated, 3)} Ω specified"
        return (
            f"the stations' earthing, which the spec does not state, has {amount} at both ends together; "
            "give `earthing` with near and far, from their own earth tests"
        )

    return SuspectedFault(
        Hypothesis("earthing", 1.0, subject.deviations(stations=1), weight=3.0, least=-stated), describe
    )


def _built_otherwise(line: Line) -> Iterator[tuple[str, str, Line]]:
    """Each one's key and words, and the line so built."""
    for key, text, wires in _other_shield_wires(line):
        conductors = {**line.conductors, _USUAL_NAME: _USUAL_SHIELD_WIRE}
        yield key, text, line.model_copy(update={"shield_wires": wires, "conductors": conductors})
    for index, circuit in enumerate(line.circuits):
        of = f" of circuit “{circuit.name}”" * (len(line.circuits) > 1)

        def changed(index: int = index, **keys: object) -> Line:
            circuits = tuple(
                c.model_copy(update=keys) if k == index else c for k, c in enumerate(line.circuits)
            )
            return line.model_copy(update={"circuits": circuits})

        bundle = circuit.phases[0].bundle or Bundle(count=1)
        for count in (bundle.count - 1, bundle.count + 1) if bundle.count and not bundle.offsets else ():
            if 1 <= count <= 8:
                other = Bundle(count=count, spacing=Si(bundle.spacing or 0.4), shape=bundle.shape)
                phases = tuple(phase.model_copy(update={"bundle": other}) for phase in circuit.phases)
                text = f"the number of conductors in each phase{of} is {count}, not {bundle.count}"
                yield value_key("conductor-count", circuit.name, str(count)), text, changed(phases=phases)
        if len(circuit.phases) > 1 and not line.sections:
            text = f"the phases{of} are {'not ' * circuit.transposed}transposed, unlike the spec's"
            yield value_key("transposition", circuit.name), text, changed(transposed=not circuit.transposed)
            for pair in (
                () if circuit.transposed else combinations((phase.name for phase in circuit.phases), 2)
            ):
                swapped = line.model_copy(
                    update={"sections": (LineSection(length=Si(line.length), order=pair[::-1]),)}
                )
                text = f"{pair[0]} and {pair[1]} hang in each other's place"
                yield value_key("phase-order", *pair), text, swapped


def _other_shield_wires(line: Line) -> Iterator[tuple[str, str, tuple[ShieldWire, ...]]]:
    wires = line.shield_wires
    groups = [(k,) for k in range(len(wires))] * (len(wires) <= 4) + [tuple(range(len(wires)))] * (
        len(wires) > 1
    )
    for group in groups:
        numbers = [str(k + 1) for k in group]
        which = (
            "every shield wire"
            if len(group) > 1
            else f"shield wire {numbers[0]}"
            if wires[1:]
            else "the shield wire"
        )
        without = tuple(wire for k, wire in enumerate(wires) if k not in group)
        yield value_key("shield-wire-missing", *numbers), f"{which} is missing", without
        for segmented, state in ((True, "insulated"), (False, "continuous")):
            if any(wires[k].segmented != segmented for k in group):
                other = tuple(
                    w.model_copy(update={"segmented": segmented}) if k in group else w
                    for k, w in enumerate(wires)
                )
                text = f"{which} is {state}, and carries {'no ' * segmented}current along the line"
                yield value_key(f"shield-wire-{state}", *numbers), text, other
    phases = line.spans[: len(line.phase_names)]
    middle, width = fmean(p.x for p in phases), max(p.x for p in phases) - min(p.x for p in phases)
    if len(wires) == 1 and abs(wires[0].x - middle) > 1:
        twin = wires[0].model_copy(update={"x": 2 * middle - wires[0].x})
        yield "shield-wire-unlisted[1]", "a second shield wire is missing from the spec", (*wires, twin)
    if not wires:
        top = max(phases, key=lambda phase: phase.height)
        for places, words in (((0,), "a shield wire is"), ((-1, 1), "two shield wires are")):
            height, sag = Si(top.height * (1 + _ABOVE_THE_PHASES)), Si(0.8 * top.sag)
            added = tuple(
                ShieldWire(conductor=_USUAL_NAME, x=Si(middle + side * width / 3), height=height, sag=sag)
                for side in places
            )
            yield f"shield-wire-unlisted[{len(places)}]", f"{words} missing from the spec", added
