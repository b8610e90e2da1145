"""A short trial of a bench's drivers on a known resistor, which shows what reading settings back cannot."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...schemas.bench import Bench
from ...schemas.bench_check import TrialFinding
from ...schemas.errors import RunError
from ...schemas.measurement import Meter, Reading, Wiring
from ...schemas.units import engineering
from ..drivers.oscilloscope import Input
from ..drivers.registry import describe_fault
from ..drivers.roles import SOURCE_RESISTANCE
from ..errors import Clipped, SourceLeftOn
from ..operator import Cancelled, Operator
from ..rack import Rack
from .calibration import stated_impedance
from .records import values_of
from .steps import crosspoints
from .trial import read_standard, trial_steps

# No calibration has been made, so these are wide. A wrong scale, unit or byte order is far wider still.
_RESISTANCE_TOLERANCE = 0.08
_LEVEL_TOLERANCE = 0.15
_SCATTERING_TOLERANCE = 0.05
_LEFT_OVER = 0.05  # Of a signal that should be gone.

# Whether it passed, and what was found.
Outcome = tuple[bool, str]
Checks = Iterator[tuple[str, Callable[[], Outcome]]]


def run_conformance(bench: Bench, rack: Rack, frequency: float, operator: Operator) -> list[TrialFinding]:
    """At `frequency` (Hz) and at half of it. The resistor is the load standard, or else 50 Ω."""
    findings = []
    with trial_steps(bench, rack, operator, port_standard="load") as steps:
        for wiring in steps:
            trial = (_OscilloscopeTrial if wiring.meter == "oscilloscope" else _AnalyserTrial)(
                bench, rack, wiring
            )
            findings += [_finding(wiring.meter, *check) for check in trial.checks(frequency)]
    return findings


def _finding(meter: Meter, name: str, check: Callable[[], Outcome]) -> TrialFinding:
    try:
        passed, found = check()
    except (Cancelled, SourceLeftOn):
        raise
    except RunError as error:
        passed, found = False, error.cause
    except Exception as error:  # It is a laboratory's new code that is on trial.
        passed, found = False, describe_fault(error)
    return TrialFinding(meter=meter, name=name, passed=passed, found=found)


class _Trial:
    def __init__(self, bench: Bench, rack: Rack, wiring: Wiring) -> None:
        self.bench, self.rack, self.wiring = bench, rack, wiring
        self.resistance = bench.fixture.load or SOURCE_RESISTANCE

    def judge(self, reading: Reading) -> Outcome:
        raise NotImplementedError

    def read(self, frequency: float, part_of_drive: float = 1.0) -> Reading:
        drive = self.bench.highest_drive * part_of_drive
        return read_standard(self.bench, self.rack, self.wiring, frequency, drive)

    def checks(self, frequency: float) -> Checks:
        yield f"the resistor at {engineering(frequency, 'Hz')}", lambda: self.judge(self.read(frequency))
        yield f"at {engineering(frequency / 2, 'Hz')}, after reconnecting", lambda: self._anew(frequency / 2)

    def against_resistor(self, found: complex, expected: complex, where: str = "") -> Outcome:
        read = f"{engineering(abs(found), 'Ω', 3)} at {np.angle(found, deg=True):z.0f}°{where}"
        wanted = engineering(self.resistance, "Ω")
        return abs(found / expected - 1) <= _RESISTANCE_TOLERANCE, f"{read} for {wanted}"

    def _anew(self, frequency: float) -> Outcome:
        self.rack.close()
        return self.judge(self.read(frequency))


class _AnalyserTrial(_Trial):
    def judge(self, reading: Reading) -> Outcome:
        values = values_of([reading], 1)[0, 0]
        if self.wiring.meter == "impedance_analyser":
            return self.against_resistor(values.item(), self.resistance)
        reflection = (self.resistance - SOURCE_RESISTANCE) / (self.resistance + SOURCE_RESISTANCE)
        expected = np.array([reflection, 0, 0, 1])
        found, wanted = (", ".join(f"{s.real:z.2f}" for s in matrix) for matrix in (values, expected))
        passed = bool(np.abs(values - expected).max() <= _SCATTERING_TOLERANCE)
        return passed, f"S11, S12, S21, S22 are {found} for {wanted}"


class _OscilloscopeTrial(_Trial):
    def checks(self, frequency: float) -> Checks:
        yield from super().checks(frequency)
        yield "the level", lambda: self._level(self.read(frequency))
        yield "a quarter of the level", lambda: self._level(self.read(frequency, 0.25))
        yield "clipping is noticed", lambda: self._clipping(self.read(frequency))
        if self.bench.switch:
            yield "the switch opens", lambda: self._switch_opens(self.read(frequency))
        yield "the generator turns off", lambda: self._turns_off(self.read(frequency))

    def judge(self, reading: Reading) -> Outcome:
        """Every probe against the shunt; the worst is told."""
        shunt, *probes = values_of([reading], 1)[0, 0]
        found = np.array(probes) / shunt * self.bench.fixture.shunt
        expected = stated_impedance(self.bench, self.wiring, reading.frequency_hz)
        worst = int(np.abs(found - expected).argmax())
        return self.against_resistor(
            found[worst], expected, f" on channel {self._inputs(reading)[worst + 1].channel}"
        )

    def _level(self, reading: Reading) -> Outcome:
        shunt = self.bench.fixture.shunt or 0
        current = abs(complex(*reading.values[0])) / math.sqrt(2) / shunt
        loaded = stated_impedance(self.bench, self.wiring, reading.frequency_hz)
        level = current * abs(SOURCE_RESISTANCE + shunt + loaded)
        # One that is set by hand may have any source resistance.
        lowest = 0 if self.bench.source_by_hand else 1 - _LEVEL_TOLERANCE
        found, wanted = (engineering(volts, "V", 3) for volts in (level, reading.drive_v))
        return lowest <= level / reading.drive_v <= 1 + _LEVEL_TOLERANCE, f"{found} r.m.s. for {wanted}"

    def _clipping(self, reading: Reading) -> Outcome:
        inputs = [replace(i, volts_per_division=i.volts_per_division / 10) for i in self._inputs(reading)]
        try:
            self.rack["oscilloscope"].phasors(reading.frequency_hz, inputs, None)
        except Clipped as error:
            return set(error.channels) == {given.channel for given in inputs}, error.cause
        return False, "a sine far taller than the screen was taken for a reading"

    def _switch_opens(self, reading: Reading) -> Outcome:
        self.rack["switch"].route(crosspoints(self.wiring.model_copy(update={"probes": ()})))
        left = self._left_over(reading)[1:].max()
        return left <= _LEFT_OVER, f"{left:.1%} of the signal is left on the probes"

    def _turns_off(self, reading: Reading) -> Outcome:
        self.rack["generator"].off()
        if (left := self._left_over(reading).max()) > _LEFT_OVER:
            raise SourceLeftOn(
                f"the generator is still on after it was turned off: {left:.0%} of the signal is left",
                "switch it off by hand, and correct its driver's 'off'",
            )
        return True, f"{left:.1%} of the signal is left"

    def _left_over(self, reading: Reading) -> np.ndarray:
        seen = self.rack["oscilloscope"].phasors(reading.frequency_hz, self._inputs(reading), None)
        return np.abs(seen.values / values_of([reading], 1)[0, 0])

    def _inputs(self, reading: Reading) -> list[Input]:
        fixture, oscilloscope = self.bench.fixture, self.bench.oscilloscope
        assert oscilloscope
        probes = [fixture.current_probe, *[fixture.voltage_probe] * len(self.wiring.probes)]
        rows = zip(oscilloscope.channels, probes, reading.ranges_v_per_div, strict=True)
        return [Input(channel, probe.attenuation, scale) for channel, probe, scale in rows if probe]
