"""The wirings of a measurement, in the order that asks least of the operator."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Literal

from ...schemas.measurement import Wiring
from .task import Task


def plan_steps(task: Task) -> list[Wiring]:
    """Every wiring that the `task` needs, in the order of measuring."""
    n = len(task.phases)
    if task.method == "oscilloscope":
        # Earthed only by the instruments, a plane is lopsided in the same way from either end.
        earthing = {"plane_earthed": task.both_ends and task.earth == "plane"}
        steps = [
            step if step.standard else step.model_copy(update=earthing) for step in _oscilloscope_steps(task)
        ]
    else:
        pairs = combinations(range(2 * n), 2)
        steps = [Wiring(meter="network_analyser", far_ends="matched", feed=pair) for pair in pairs]
    if task.loop_meter == "impedance_analyser" and task.loops:
        meter = "impedance_analyser"
        steps += [Wiring(meter=meter, standard=standard, feed=()) for standard in ("open", "short", "load")]
        steps += [Wiring(meter=meter, far_ends="joined", feed=pair, pair=pair) for pair in task.loops]
    return steps


def crosspoints(wiring: Wiring) -> list[tuple[int, int]]:
    """A switch's (row, column) pairs: the feed is row 1, the probes follow, and each phase has a column."""
    probes = [(row, at + 1) for row, at in enumerate(wiring.probes, 2) if at is not None]
    return [*((1, lead + 1) for lead in wiring.feed), *probes]


def _oscilloscope_steps(task: Task) -> Iterator[Wiring]:
    n, probes = len(task.phases), len(task.channels) - 1
    yield from _calibration(probes, leads=n if task.switched else 1)
    yield from _each_fed(task, "earthed")
    for fed in range(n if task.others_earthed else 0):
        yield Wiring(
            meter="oscilloscope", far_ends="earthed", feed=(fed,), probes=(fed,) * probes, others_earthed=True
        )
    yield from _each_fed(task, "open")
    for pair in task.loops if task.loop_meter == "oscilloscope" else ():
        for fed in pair:
            probed = (*pair, *[None] * (probes - 2))
            yield Wiring(meter="oscilloscope", far_ends="joined", feed=(fed,), probes=probed, pair=pair)
        go, back = pair
        probed = (go, *[None] * (probes - 1))
        yield Wiring(
            meter="oscilloscope", far_ends="joined", feed=(go,), probes=probed, pair=pair, strapped=back
        )
    for far_ends in ("earthed", "open") if task.both_ends else ():
        yield from _each_fed(task, far_ends, from_far_end=True)
    # Last, so that the model has been measured as it was built.
    for terminal in range(2 * n if task.plan.find_strays else 0):
        probed = (0, *[None] * (probes - 1))
        yield Wiring(meter="oscilloscope", standard="open", feed=(0,), probes=probed, bare_terminal=terminal)
    yield Wiring(meter="oscilloscope", standard="load-again", feed=(0,), probes=(0,) * probes)


def _each_fed(
    task: Task, far_ends: Literal["earthed", "open"], from_far_end: bool = False
) -> Iterator[Wiring]:
    """Phase k is always read by probe k modulo their number, so one channel's error stays with its phases."""
    n, probes = len(task.phases), len(task.channels) - 1
    for first, fed in product(range(0, n, probes), range(n)):
        yield Wiring(
            meter="oscilloscope",
            far_ends=far_ends,
            feed=(fed,),
            probes=tuple(phase if phase < n else None for phase in range(first, first + probes)),
            from_far_end=from_far_end,
        )


def _calibration(probes: int, leads: int) -> Iterator[Wiring]:
    """The load comes first, so that reading it again at the end vouches for all that lies between.

    There are enough opens to tell the feed's, each probe's and each switched lead's admittance apart.
    """
    meter = "oscilloscope"
    yield Wiring(meter=meter, standard="load", feed=(0,), probes=(0,) * probes)
    for standard in ("short", "open"):
        for lead in range(leads):
            yield Wiring(meter=meter, standard=standard, feed=(lead,), probes=(lead,) * probes)
    if leads > 1:
        yield Wiring(meter=meter, standard="open", feed=(0, 1), probes=(0,) * probes)
    for alone in range(probes if probes > 1 else 0):
        probed = tuple(0 if probe == alone else None for probe in range(probes))
        yield Wiring(meter=meter, standard="open", feed=(0,), probes=probed)
