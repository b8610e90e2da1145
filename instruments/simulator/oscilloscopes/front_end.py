"""What the simulated oscilloscopes share: converters with offset, noise and a clock of their own."""

import math
from collections.abc import Iterable, Mapping
from typing import ClassVar, Literal

import numpy as np

from ....physics.arrays import Real
from ..bench import SimulatedBench
from ..errors import CHANNELS
from ..scpi import ScpiInstrument, Spec, Value, short_form

ALL_CHANNELS = range(1, CHANNELS + 1)

_CONVERTER_NOISE = 0.017  # Divisions r.m.s.: about half a code.
_INPUT_NOISE = 120e-6  # V r.m.s. at the socket.
_HARMONIC = 10 ** (-55 / 20)
_PLANTED_SKEW = 3e-9
_LEAST_TO_TRIGGER = 0.3  # Divisions.

Activity = Literal["running", "waiting", "stopped"]


def sample_noise(volts_per_division: float, attenuation: float) -> float:
    """V r.m.s. at the probe's tip, of one sample."""
    return math.hypot(_CONVERTER_NOISE * volts_per_division, _INPUT_NOISE * attenuation)


def for_each_channel(specs: Mapping[str, Spec]) -> dict[str, Spec]:
    """`specs` has `{}` where a header holds the channel's number."""
    return {short_form(header.format(n)): spec for n in ALL_CHANNELS for header, spec in specs.items()}


def as_codes(divisions: Real, per_division: float, code: str, middle: int = 0, bits: int = 8) -> bytes:
    """Rounded to `bits`, which are left-aligned in whole numbers of the type `code`, and clipped."""
    limits = np.iinfo(np.dtype(code).name)
    grain = 2 ** (limits.bits - bits)
    codes = np.round(divisions * per_division / grain) * grain + middle
    return np.clip(codes, limits.min, limits.max + 1 - grain).astype(code).tobytes()


class SimulatedOscilloscope(ScpiInstrument):
    role = "oscilloscope"
    # A channel's headers, with `{}` for its number.
    shown_header: ClassVar[str] = "CHAN{}:DISP"
    probe_header: ClassVar[str] = "CHAN{}:PROB"
    scale_header: ClassVar[str] = "CHAN{}:SCAL"
    source_header: ClassVar[str] = "WAV:SOUR"
    # Whether the first poll after a command still sees the state before it.
    lags: ClassVar[bool] = False

    def __init__(self, bench: SimulatedBench) -> None:
        # The last acquisition, in divisions from the middle of the screen.
        self.record: dict[int, Real] = {}
        self.interval = 1.0
        self.averaged = False
        self._stuck = self._forced = False
        super().__init__(bench)

    @property
    def source(self) -> int:
        """The channel whose record it is set to send."""
        return int(str(self.state[self.source_header])[-1])

    def single_record(self) -> tuple[int, float]:
        """The points and the duration (s) that its settings give."""
        raise NotImplementedError

    def reset(self) -> None:
        super().reset()
        self.activity: Activity = "running"
        self._stale: Activity | None = None

    def changed(self, header: str, before: Value) -> None:
        for channel in ALL_CHANNELS:
            if header == short_form(self.probe_header.format(channel)):
                scale = short_form(self.scale_header.format(channel))
                self.state[scale] = self.number(scale) * self.factor(self.state[header]) / self.factor(before)

    def factor(self, probe_setting: Value) -> float:
        return float(probe_setting)

    def scale(self, channel: int) -> float:
        return self.number(short_form(self.scale_header.format(channel)))

    def probe(self, channel: int) -> float:
        return self.factor(self.state[short_form(self.probe_header.format(channel))])

    def is_shown(self, channel: int) -> bool:
        return self.state[short_form(self.shown_header.format(channel))] in (True, "ON")

    def trace(self, channel: int) -> Real:
        return self.record.get(channel, np.zeros(0))

    def triggers(self, channel: int) -> bool:
        scale = self.scale(channel)
        return abs(self.bench.signal(channel, scale)) > _LEAST_TO_TRIGGER * scale

    def become(self, activity: Activity) -> None:
        self._stale = self.activity if self.lags else None
        self.activity = activity

    def arm(self) -> None:
        self._stuck, self._forced = self.misbehaves("no-trigger"), False
        self.become("waiting")

    def force(self) -> None:
        self._forced = True

    def poll(self, trigger: int = 1) -> Activity:
        """A single record is taken once the channel `trigger` shows enough of a sine, or it is forced."""
        if self._stale:
            stale, self._stale = self._stale, None
            return stale
        if self.activity == "waiting" and not self._stuck and (self._forced or self.triggers(trigger)):
            self.acquire(filter(self.is_shown, ALL_CHANNELS), *self.single_record())
            self.activity = "stopped"
        return self.activity

    def acquire(self, channels: Iterable[int], points: int, duration: float, averages: int = 1) -> None:
        if self.misbehaves("old-record"):
            return
        bench, fixture, scope = self.bench, self.bench.bench.fixture, self.bench.bench.oscilloscope
        assert scope
        self.averaged = averages > 1
        points //= 2 if self.misbehaves("short-record") else 1
        frequency, self.interval = bench.source[0] if bench.source else 0.0, duration / points
        cycles = (
            frequency * bench.errors.clock_rate * self.interval * np.arange(points) + bench.noise.random()
        )
        turning = np.exp(2j * np.pi * cycles)
        wave = turning + _HARMONIC * turning**3
        skewed, offset, self.record = self.misbehaves("skew"), 5 * self.misbehaves("clipping"), {}
        for channel in channels:
            probe = fixture.current_probe if channel == scope.current_channel else fixture.voltage_probe
            assert probe
            # The scale is shown for the probe factor that was set, whatever probe is plugged in.
            scale = self.scale(channel) * probe.attenuation / self.probe(channel)
            signal = bench.signal(channel, scale)
            if skewed and channel == scope.voltage_channels[0]:
                signal *= np.exp(-2j * np.pi * frequency * _PLANTED_SKEW)
            noise = bench.noise.normal(
                0, sample_noise(scale, probe.attenuation) / math.sqrt(averages), points
            )
            self.record[channel] = (
                ((signal * wave).real + noise) / scale + bench.errors.offset[channel - 1] + offset
            )
