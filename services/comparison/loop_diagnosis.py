"""The diagnosis of a table of loops: the line's own faults, and the slips that are made with a test set."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...physics.arrays import Complex, Real
from ...physics.field.directions import combined, directions_of
from ...physics.field.line import FieldLine
from ...physics.field.readings import FieldReadings, ReadLoop, each_row
from ...physics.uncertainty.ports import Ports
from ...physics.uncertainty.reconciliation import Hypothesis, Reconciliation, flattened
from ...schemas.comparison import Diagnosis
from ...schemas.numbers import engineering
from .diagnosis import explain
from .faults import SuspectedFault, amount_found, gain_found
from .line_faults import line_faults

# Setting a row aside explains anything about it, so it starts with long odds.
_ONE_ROW = 1e-3
_MOST_ROWS_TRIED = 100
_UNBALANCE = {"as hung": 0.003, "transposed": 0.02, "sequence data": 0.15}  # Of the positive sequence.
_SLOPE = 0.2  # Of a sequence impedance, per unit of ln f.
_LEAD = 0.05  # Ω


def diagnose_loops(
    subject: FieldLine, loops: Sequence[ReadLoop], readings: FieldReadings, failed: bool
) -> Diagnosis:
    """`readings` are those of the `loops`, in their order."""

    def predictor(line: FieldLine) -> Callable[[Real], Ports]:
        return lambda deviations: _as_ports(
            readings.predicted(line.network(readings.frequencies, deviations).terminals())
        )

    def weighed() -> tuple[Reconciliation, list[SuspectedFault]]:
        reference = readings.size[:, None, None, None]
        moved = readings.impedance + 1e-3 * np.vstack(
            [0 * readings.impedance, readings.shifts, _left_out(subject, readings)]
        )
        read = flattened(_as_ports(moved).reflection(reference))
        slopes = (read[1:] - read[0]) / 1e-3
        priors = np.array([unknown.prior for unknown in subject.unknowns])
        faults = [*line_faults(subject, predictor), *_slips(loops, readings)]
        return Reconciliation(predictor(subject), priors, reference, read[0], slopes.T @ slopes), faults

    return explain(subject, weighed, failed)


def row_name(loop: ReadLoop) -> str:
    """A `loop`'s reading as a diagnosis names it."""
    return f"{loop.name} at {engineering(loop.frequency, 'Hz')}{'' if loop.hookup.is_earthed else ', open'}"


def _left_out(subject: FieldLine, readings: FieldReadings) -> Complex:
    """How what no spec has quite right moves the rows, (M, R), for one standard uncertainty of each part.

    That is the unbalance, part of it differing between the frequencies, since on a long line it matters
    where it lies. Sequence data also leaves out how its values change with frequency.
    """
    line, frequency = subject.line, readings.frequencies
    listed = directions_of(subject.constants(np.array([line.frequency])), [*line.circuit_rows.values()])
    amounts = 1e-3j * np.eye(len(listed) + 1, len(listed), -1)[:, None] * frequency[:, None] / line.frequency
    moved = readings.predicted(subject.network(frequency).corrected(combined(listed, amounts)).terminals())
    reactive, is_sequence = (moved[1:] - moved[0]) / 1e-3, np.array([d.is_sequence for d in listed])
    transposed = any(circuit.transposed for circuit in line.circuits)
    size = _UNBALANCE["sequence data" if not line.has_geometry else "transposed" if transposed else "as hung"]
    unbalance = size * np.vstack([reactive[~is_sequence], -0.3j * reactive[~is_sequence]])
    parts = [unbalance, *(unbalance / 2 * (readings.frequency == one) for one in frequency)]
    if not line.has_geometry:
        ratio, series = readings.frequency / line.frequency, is_sequence & [not d.shunt for d in listed]
        both = np.vstack([reactive[series], -1j * reactive[series] / ratio])
        parts.append(each_row(size**2 / 3 * readings.size))  # So large an unbalance is not quite linear.
        parts += [_SLOPE * both * np.log(ratio), _SLOPE / 10 * both * np.log(ratio) ** 2]
    return np.vstack(parts)


def _as_ports(impedance: Complex) -> Ports:
    """Each row (batch, R) as a test of one port."""
    voltage = impedance[..., None, None, None]
    return Ports(voltage, np.ones_like(voltage))


def _slips(loops: Sequence[ReadLoop], readings: FieldReadings) -> Iterator[SuspectedFault]:
    hookups = readings.hookups

    def slip(
        key: str, text: str, change: Callable[[Complex], Complex], weight: float = 1.0
    ) -> SuspectedFault:
        hypothesis = Hypothesis(
            key, seen=lambda ports, _: _as_ports(change(ports.voltage[..., 0, 0, 0])), weight=weight
        )
        return SuspectedFault(hypothesis, lambda _: text)

    yield slip(
        "reversed-angles", "every angle has the wrong sign: it is the current's, not the voltage's", np.conj
    )
    yield slip("reversed-leads", "the voltage or the current leads are reversed", np.negative)
    together = [len(h.go) == 3 and not h.rotating for h in hookups]
    for key, text, factors in (
        ("halved", "the loops between phases were halved already", [0.5 if h.back else 1 for h in hookups]),
        (
            "per-phase",
            "the loop of all phases to earth and the zero sequence, which is three times it, are confused",
            [
                (1 / 3 if h.per_phase else 3) if chosen else 1
                for h, chosen in zip(hookups, together, strict=True)
            ],
        ),
        (
            "line-voltage",
            "the positive sequence has the voltage between phases, not that to earth",
            [np.sqrt(3) if h.rotating else 1 for h in hookups],
        ),
    ):
        if np.ptp([*factors, 1]):
            yield slip(key, text, lambda z, factors=factors: z * factors)
    for k, loop in enumerate(loops[:_MOST_ROWS_TRIED] if len(loops) > 3 else ()):
        text, row = f"the reading of {row_name(loop)} is mistyped or misread", np.arange(len(loops)) == k
        yield slip(
            f"misread[{k + 1}]", text, lambda z, row=row: np.where(row, readings.impedance, z), _ONE_ROW
        )

    yield SuspectedFault(
        Hypothesis("wrong-ratio", 1.0, seen=lambda ports, amount: ports.scaled(np.exp(amount))),
        gain_found("a transformer's ratio or a range is wrong: every V/I reads {amount} {way}"),
    )

    def with_leads(ports: Ports, ohms: Real) -> Ports:
        return _as_ports(ports.voltage[..., 0, 0, 0] + ohms * np.array([not h.sensed for h in hookups]))

    sentence = "the test leads are in the readings, with {amount}; sense the voltage at the line itself"
    yield SuspectedFault(
        Hypothesis("test-leads", _LEAD, seen=with_leads, least=0), amount_found(sentence, "ohm", ("", ""))
    )
