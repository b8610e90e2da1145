"""The faults of wiring and instruments that a diagnosis weighs."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from ...physics.arrays import Real
from ...physics.extraction.terminals import Loading, Observation, ShortOpen
from ...physics.uncertainty.ports import Ports
from ...physics.uncertainty.reconciliation import Hypothesis
from ...schemas.line import Line
from ...schemas.words import listed
from .faults import (
    SuspectedFault,
    amount_found,
    conductor_capacitance,
    gain_found,
)
from .quantities import value_key
from .subjects import Subject

Seen = Callable[[Ports], Ports]

# On a symmetrical line a rotation of three phases looks like a swap, which takes fewer mistakes.
_ROTATION_WEIGHT = 0.2


def wiring_faults(line: Line, subject: Subject, observation: Observation) -> Iterator[SuspectedFault]:
    """Each single mistake in connecting the bench that could lie behind the `observation`."""
    phases, loading = line.phase_names, observation.loading
    ends = [f"near end of {phase}" for phase in phases]
    if isinstance(observation.terminals, ShortOpen):
        yield from _near_end_mix_ups(line, loading)
        yield from _far_end_faults(phases)
        yield from _probe_faults(phases, observation.channels or (), loading)
    else:
        ends += [f"far end of {phase}" for phase in phases]
        yield from _port_mix_ups(line)
    sentence = "the shunt or the reference is wrong: every V/I reads {amount} {way}"
    yield _gain("wrong-shunt", sentence, np.ones(len(ends)), loading)
    yield _plain("reversed-angles", "every phase angle has the wrong sign", Ports.conjugated)
    size = conductor_capacitance(subject)
    for end, at in zip(ends, np.eye(len(ends)), strict=True):
        yield _end_capacitance(end, at, size, observation.terminals.frequency)


def _near_end_mix_ups(line: Line, loading: Loading | None) -> Iterator[SuspectedFault]:
    straight = range(len(line.phase_names))
    for names, order in _mix_ups(line):
        yield _mix_up("swapped-leads", "the leads of {}", names, lambda p, o=order: p.reordered(o, o))
        yield _mix_up(
            "swapped-probes", "the probes on {}", names, lambda p, o=order: p.misread(loading, 1, o)
        )
        yield _mix_up("swapped-feeds", "the feeds to {}", names, lambda p, o=order: p.reordered(straight, o))


def _far_end_faults(phases: Sequence[str]) -> Iterator[SuspectedFault]:
    for k, phase in enumerate(phases):
        text = f"the far-end strap of {phase} was open in the test with the far ends earthed"
        yield _plain(value_key("open-strap", phase), text, lambda p, k=k: p.with_far_end_as_in(1, [k]))
        text = f"the far end of {phase} was still earthed in the test with the far ends open"
        yield _plain(value_key("strap-left-on", phase), text, lambda p, k=k: p.with_far_end_as_in(0, [k]))
    yield _plain("tests-exchanged", "the short and the open data are exchanged", Ports.with_tests_exchanged)
    if len(phases) > 1:
        every = range(len(phases))
        for test, state in enumerate(("earthed", "open")):
            text = f"the far ends were {state} in both tests, or one file was given twice"
            yield _plain(f"always-{state}", text, lambda p, test=test: p.with_far_end_as_in(test, every))


def _probe_faults(
    phases: Sequence[str], channels: Sequence[int], loading: Loading | None
) -> Iterator[SuspectedFault]:
    """Of each phase's probe, and of each channel that read several. A lone phase's is like the shunt's."""
    every = range(len(phases))
    yield _plain(
        "reversed-current-probe", "the current probe is reversed", lambda p: p.misread(loading, -1, every)
    )
    shared = (tuple(k for k, own in enumerate(channels) if own == channel) for channel in channels)
    for group in dict.fromkeys([*((k,) for k in every), *shared]):
        if len(group) < len(phases):
            names, chosen = [phases[k] for k in group], 1.0 * np.isin(every, group)
            probe, key = f"the voltage probe on {listed(names)}", value_key("reversed-probe", *names)
            yield _plain(
                key, f"{probe} is reversed", lambda p, c=chosen: p.misread(loading, 1 - 2 * c, every)
            )
            yield _gain(
                value_key("probe-gain", *names), "{name} reads {amount} {way}", chosen, loading, probe
            )


def _port_mix_ups(line: Line) -> Iterator[SuspectedFault]:
    count = len(line.phase_names)
    near, far = list(range(count)), list(range(count, 2 * count))

    def numbered(order: list[int]) -> Seen:
        return lambda ports: ports.reordered(order, order)

    for names, order in _mix_ups(line):
        moved = [count + k for k in order]
        yield _mix_up("swapped-far-ends", "the far ends of {}", names, numbered(near + moved))
        yield _mix_up("swapped-near-ends", "the near ends of {}", names, numbered(order + far))
        yield _mix_up("swapped-leads", "both ends of {}", names, numbered(order + moved))
    if count > 1:
        text = "the ports are numbered near, far, near, far, but all near ends must come first"
        yield _plain("ports-in-pairs", text, numbered([port for k in near for port in (k, count + k)]))
        for k, phase in enumerate(line.phase_names):
            order = near + far
            order[k], order[count + k] = count + k, k
            yield _mix_up("swapped-ends", "the near and far ends of {}", [phase], numbered(order))


def _mix_ups(line: Line) -> Iterator[tuple[list[str], list[int]]]:
    """Two phases exchanged, a circuit's three rotated, or two circuits exchanged."""
    phases = line.phase_names
    circuits = [list(range(rows.start, rows.stop)) for rows in line.circuit_rows.values()]
    moves = [([i, j], [j, i]) for i, j in combinations(range(len(phases)), 2)]
    moves += [(rows, rows[k:] + rows[:k]) for rows in circuits if len(rows) == 3 for k in (1, 2)]
    moves += [(a + b, b + a) for a, b in combinations(circuits, 2) if len(a) == len(b) > 1]
    for places, found in moves:
        order = np.arange(len(phases))
        order[places] = found
        yield [phases[k] for k in (places if len(places) == 2 else found)], order.tolist()


def _mix_up(kind: str, what: str, names: Sequence[str], seen: Seen) -> SuspectedFault:
    key, what = value_key(kind, *names), what.format(listed(names))
    if len(names) <= 2:
        return _plain(key, f"{what} are swapped", seen)
    return _plain(key, f"{what} are mixed up, and come in that order", seen, _ROTATION_WEIGHT)


def _plain(key: str, text: str, seen: Seen, weight: float = 1.0) -> SuspectedFault:
    return SuspectedFault(Hypothesis(key, seen=lambda ports, _: seen(ports), weight=weight), lambda _: text)


def _gain(key: str, sentence: str, chosen: Real, loading: Loading | None, name: str = "") -> SuspectedFault:
    def seen(ports: Ports, amount: Real) -> Ports:
        return ports.misread(loading, np.exp(amount * chosen), range(len(chosen)))

    return SuspectedFault(Hypothesis(key, 1.0, seen=seen), gain_found(sentence, name))


def _end_capacitance(end: str, at: Real, size: float, frequency: Real) -> SuspectedFault:
    def seen(ports: Ports, amount: Real) -> Ports:
        return ports.loaded(
            2j * np.pi * frequency[:, None, None] * at[:, None] * amount[..., None, None, None]
        )

    sentence = "the {name} has {amount} {way} capacitance to earth than was compensated"
    describe = amount_found(sentence, "F", ("less", "more"), end)
    return SuspectedFault(Hypothesis(value_key("end-capacitance", end), size, seen=seen), describe)
