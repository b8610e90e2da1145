"""From a run's raw readings to compensated terminal data. It needs nothing but the run."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...physics.arrays import Complex, symmetric_part
from ...physics.extraction.modes import near_end
from ...physics.extraction.terminals import Loop, Observation, ShortOpen, Terminals, Through
from ...schemas.bench import Fixture
from ...schemas.editions import CURRENT_EDITION
from ...schemas.measurement import BenchRun, Compensation, Reading, StepRecord, Wiring
from ...schemas.numbers import counted
from ...schemas.observation import Accuracy, Provenance
from .by_analyser import assemble_ports, corrected_impedance
from .calibration import Calibration, lead_impedance
from .compensation import bare_impedance, each_alone, floating_loop
from .loading import ProbeLoading
from .records import values_of
from .strays import after_finding_strays, found_strays, loop_without_strays, without_strays
from .task import Task


def observe_run(run: BenchRun, edition: int = CURRENT_EDITION) -> Observation:
    """The model's terminals from a raw `run`, with the bench taken off as that `edition` did it."""
    found = _by_oscilloscope(run) if run.method == "oscilloscope" else _by_network_analyser(run)
    return replace(found, edition=edition)


def _by_oscilloscope(run: BenchRun) -> Observation:
    n = len(run.phases)
    calibration = _calibration(run.steps, run.fixture, n, len(run.frequency_hz))
    sides = dict.fromkeys(step.wiring.from_far_end for step in run.steps)
    read = [_short_and_open(run, calibration, from_far_end) for from_far_end in sides]
    ends = [replace(end, short=end.short - _seen_from_near_end(end, run.fixture)) for end in read]
    loops = _loops(run, ends[0], calibration)
    channels = tuple(phase % calibration.gain.shape[-1] for phase in range(n))
    accuracy = _with_calibration_noise(run.accuracy, calibration)
    if run.plan.find_strays:
        bare = [step.readings for step in run.steps if step.wiring.bare_terminal is not None]
        strays = found_strays(bare, calibration)
        ends = [without_strays(end, np.roll(strays, k * n, axis=-1)) for k, end in enumerate(ends)]
        loops = tuple(loop_without_strays(loop, strays) for loop in loops)
        accuracy = after_finding_strays(accuracy, run.fixture)
    found = Observation(ends[0], accuracy, _provenance(run), channels, loops, ProbeLoading.of(calibration))
    if alone := _select(run.steps, others_earthed=True):
        tests = (end[0].short.mean(axis=0) for end in (read, ends))
        strap = lead_impedance(run.fixture.strap, found.terminals.frequency)
        found = replace(found, each_alone=each_alone(alone, calibration, *tests, strap=strap))
    return replace(found, from_far_end=ends[1]) if ends[1:] else found


def _short_and_open(run: BenchRun, calibration: Calibration, from_far_end: bool) -> ShortOpen:
    short, open_ = (
        bare_impedance(
            _select(run.steps, far_ends=test, from_far_end=from_far_end, others_earthed=False), calibration
        )
        for test in ("earthed", "open")
    )
    return ShortOpen(np.array(run.frequency_hz), short, open_)


def _by_network_analyser(run: BenchRun) -> Observation:
    frequency, steps = np.array(run.frequency_hz), _select(run.steps, meter="network_analyser")
    lead = lead_impedance(run.fixture.lead, frequency)
    terminals = Through(frequency, assemble_ports(steps, 2 * len(run.phases), lead))
    accuracy = run.accuracy.model_copy(update={"channel_gain": 0.0, "channel_phase": 0.0, "reading": 0.0})
    return Observation(terminals, accuracy, _provenance(run), loops=_loops(run, terminals, None))


def summarise_calibration(task: Task, steps: Sequence[StepRecord]) -> tuple[Compensation, ...]:
    """What the calibration `steps` found; nothing unless the `task` uses an oscilloscope."""
    if task.method != "oscilloscope":
        return ()
    calibration = _calibration(steps, task.bench.fixture, len(task.phases), len(task.frequencies))
    found = calibration.at(task.model_point)
    omega = 2 * np.pi * task.model_frequency
    return tuple(
        Compensation(
            channel=channel,
            gain=abs(found.gain[0, probe]) * task.bench.fixture.shunt,
            skew_s=-np.angle(found.gain[0, probe]) / omega,
            probe_capacitance_f=found.probes[0, probe].imag / omega,
            lead_inductance_h=found.lead_impedance[0, probe].imag / omega,
        )
        for probe, channel in enumerate(task.channels[1:])
    )


def _select(steps: Sequence[StepRecord], **wanted: object) -> dict[Wiring, tuple[Reading, ...]]:
    return {
        step.wiring: step.readings
        for step in steps
        if all(getattr(step.wiring, name) == value for name, value in wanted.items())
    }


def _calibration(steps: Sequence[StepRecord], fixture: Fixture, n: int, frequencies: int) -> Calibration:
    assert fixture.load
    return Calibration.measured(
        _select(steps, meter="oscilloscope", far_ends=None), fixture.load, n, frequencies
    )


def _seen_from_near_end(terminals: Terminals, fixture: Fixture) -> Complex:
    """What a strap at every far end adds to the near-end matrix: z·sech²(Γl), to first order in z."""
    short, open_admittance = near_end(terminals)
    sech_squared = np.eye(short.shape[-1]) - short @ open_admittance
    return lead_impedance(fixture.strap, terminals.frequency)[:, None, None] * symmetric_part(sech_squared)


def _loops(run: BenchRun, terminals: Terminals, calibration: Calibration | None) -> tuple[Loop, ...]:
    count, both_ways, loops = len(run.frequency_hz), np.array([1, -1]), []
    for pair in dict.fromkeys(step.wiring.pair for step in run.steps if step.wiring.pair):
        steps = _select(run.steps, pair=pair)
        wiring, readings = next(iter(steps.items()))
        if calibration and wiring.meter == "oscilloscope":
            impedance = floating_loop(
                steps, calibration, lead_impedance(run.fixture.strap, terminals.frequency)
            )
        else:
            standards = _select(run.steps, meter=wiring.meter, far_ends=None)
            means = {w.standard: values_of(r, count).mean(axis=0) for w, r in standards.items()}
            impedance = corrected_impedance(values_of(readings, count), means, run.fixture.load or 0)[..., 0]
        link = both_ways @ _seen_from_near_end(terminals, run.fixture)[(..., *np.ix_(pair, pair))] @ both_ways
        frequency = np.array([reading.frequency_hz for reading in readings[:: run.plan.repeats]])
        loops.append(Loop(*pair, frequency, impedance - link))
    return tuple(loops)


def _with_calibration_noise(accuracy: Accuracy, calibration: Calibration) -> Accuracy:
    """The noise of the calibration is the same in every repeat, so their scatter does not show it."""
    noisy = ("channel_gain", "channel_phase", "reading")
    widened = {name: math.hypot(getattr(accuracy, name), calibration.ranges.noise) for name in noisy}
    return accuracy.model_copy(update={**widened, "scattering": 0.0, "analyser": None})


def _provenance(run: BenchRun) -> Provenance:
    if run.method == "oscilloscope":
        both_ends, alone, earthed = (
            bool(_select(run.steps, **{key: True}))
            for key in ("from_far_end", "others_earthed", "plane_earthed")
        )
        procedure = (
            f"One phase fed at a time{' from either end' * both_ends}, far ends earthed and open, "
            f"{'and with all other ends earthed, ' * alone}by generator and oscilloscope"
            f"{' through a switch' if run.switched else ''}; open, short and load compensation"
            + ", and each bare terminal's capacitance taken out" * run.plan.find_strays
            + "; both ends of the plane joined to the room's earth" * earthed
        )
    else:
        procedure = "Every pair of ends by network analyser, the others terminated in 50 Ω"
    return Provenance(
        simulated=run.simulated,
        procedure=f"{procedure}; {counted(run.plan.repeats, 'reading')} of each",
        seed=run.seed,
        measured_on=run.measured_on,
        instruments=run.instruments,
        accuracy_source=f"as stated for the bench '{run.bench}'",
        notes=run.warnings,
    )
