"""The simulated generator and oscilloscope without sockets or waveforms, for sweeps and for many runs.

The circuit, the hidden errors and the procedure are those of the SCPI route. Only the sine fit is replaced,
by its outcome: the phasor plus the noise that fitting an InfiniiVision's record leaves.
"""

import math
from collections.abc import Callable, Sequence
from typing import ClassVar, TypeVar

import numpy as np

from ...schemas.bench import Instrument
from ...schemas.errors import InputError
from ..drivers.base import Driver
from ..drivers.oscilloscope import Input
from ..drivers.roles import Generator
from ..errors import Clipped
from ..rack import SIMULATOR, Rack, Shortcut
from ..sine_fit import Phasors
from ..transport import NoLink
from .bench import SimulatedBench
from .errors import complex_normal
from .oscilloscopes.front_end import sample_noise
from .oscilloscopes.keysight import SimulatedInfiniiVision

_OSCILLOSCOPE = "keysight-infiniivision"
_AVERAGES = 512
_FULL_SCALE = 3.9  # Divisions.

T = TypeVar("T")


class _Direct(Driver):
    def __init__(self, bench: SimulatedBench, instrument: Instrument) -> None:
        super().__init__(NoLink(), instrument)
        self.identity = f"{SIMULATOR},direct,SIMULATED,1.0"
        self._bench = bench

    def attempt(self, work: Callable[[], T]) -> T:
        return work()


class _DirectGenerator(_Direct, Generator):
    highest_drive: ClassVar = 10 / math.sqrt(2)

    def drive(self, frequency: float, drive: float) -> None:
        self._bench.source = frequency, drive * math.sqrt(2)

    def off(self) -> None:
        self._bench.source = None


class _DirectOscilloscope(_Direct):
    role = "oscilloscope"

    def phasors(self, frequency: float, inputs: Sequence[Input], trigger: int | None) -> Phasors:
        return _fitted(self._bench, inputs, trigger)


def _fitted(bench: SimulatedBench, inputs: Sequence[Input], trigger: int | None) -> Phasors:
    signals = [bench.signal(given.channel, given.volts_per_division) for given in inputs]
    pairs = zip(inputs, signals, strict=True)
    if clipped := [i.channel for i, signal in pairs if abs(signal) > _FULL_SCALE * i.volts_per_division]:
        raise Clipped(*clipped)
    noise = np.array([_fit_noise(given, averaged=trigger is not None) for given in inputs])
    return Phasors(signals + noise * complex_normal(bench.noise, len(inputs)), noise)


def _fit_noise(given: Input, averaged: bool) -> float:
    analogue = sample_noise(given.volts_per_division, given.attenuation) / math.sqrt(
        _AVERAGES if averaged else 1
    )
    code = 8 * given.volts_per_division / (4096 if averaged else 256)
    return math.hypot(analogue, code / math.sqrt(12)) * math.sqrt(2 / SimulatedInfiniiVision.POINTS)


def sweep_shortcut(simulated: SimulatedBench, judged_at: float, checked_at: float) -> Shortcut | None:
    """For all but the checks and the kept readings at the judged frequency, both in Hz.

    None if the bench is there to try out drivers or faults.
    """
    bench = simulated.bench
    is_usual = bench.oscilloscope and bench.oscilloscope.driver == _OSCILLOSCOPE and not bench.source_by_hand
    if not is_usual or not bench.simulation or bench.simulation.faults:
        return None

    def read(frequency: float, drive: float, inputs: Sequence[Input], trigger: int | None) -> Phasors | None:
        # A reading without a trigger only finds the ranges.
        if frequency == checked_at or (frequency == judged_at and trigger is not None):
            return None
        as_set, simulated.source = simulated.source, (frequency, drive * math.sqrt(2))
        try:
            return _fitted(simulated, inputs, trigger)
        finally:
            simulated.source = as_set

    return read


def direct_rack(simulated: SimulatedBench) -> Rack:
    """A generator and an oscilloscope that ask the `simulated` bench directly, with no sockets."""
    bench = simulated.bench
    faults = bench.simulation and bench.simulation.faults
    if len(bench.instruments) > 2 or faults or not bench.generator or not bench.oscilloscope:
        raise InputError(
            "bench",
            "is more than a sound generator and oscilloscope",
            "measure it through its drivers instead",
        )
    return Rack(
        {
            "generator": _DirectGenerator(simulated, bench.generator),
            "oscilloscope": _DirectOscilloscope(simulated, bench.oscilloscope),
        }
    )
