"""What all oscilloscopes share: from records of codes to phasors."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import DTypeLike

from ...physics.arrays import Real
from ..errors import BadData, Clipped, NoTrigger, WrongInstrument
from ..sine_fit import Phasors, fit_expected_sines
from .base import Driver, operation
from .replies import Setting

# Enough that harmonics barely leak into the fit.
LEAST_CYCLES = 20

_POLL_INTERVAL = 0.005


@dataclass(frozen=True)
class Input:
    """A channel, counted from 1, with its probe's factor and the range (V/div) at the probe's tip."""

    channel: int
    attenuation: float
    volts_per_division: float


@dataclass(frozen=True)
class ChannelRecord:
    """One channel's record; `interval` (s) lies between its samples."""

    volts: Real
    interval: float
    clipped: bool
    raw: bytes

    @classmethod
    def of_codes(cls, raw: bytes, code: DTypeLike, interval: float, step: float, zero: float = 0.0) -> Self:
        """From a block of whole numbers of the type `code`: `step` volts each, with 0 V at the code `zero`.

        The outermost 256th at either end counts as clipped. That holds InfiniiVision's marks for a hole and
        for clipping, and the last code of any converter of eight bits or more.
        """
        limits = np.iinfo(np.dtype(code).type)
        if not raw or len(raw) % (limits.bits // 8):
            raise BadData(f"it sent a record of {len(raw)} bytes", "restart it")
        if not (interval > 0 and step > 0):
            raise BadData("its record comes without a scale", "restart it")
        codes, margin = np.frombuffer(raw, code).astype(float), 2 ** (limits.bits - 8)
        clipped = bool(codes.min() <= limits.min + margin or codes.max() > limits.max - margin)
        return cls((codes - zero) * step, interval, clipped, raw)


class OscilloscopeDriver(Driver, ABC):
    role = "oscilloscope"
    resets = True

    @property
    def channel_count(self) -> int:
        """By default the last digit of the model's name."""
        return next((int(digit) for digit in reversed(self.model) if digit.isdigit()), 4)

    def inspect(self) -> None:
        if (highest := max(getattr(self.instrument, "channels", (1,)))) > self.channel_count:
            raise WrongInstrument(
                f"{self.title} ({self.model}) has no channel {highest}",
                "correct the channels in the bench file",
            )

    @abstractmethod
    def acquire(self, frequency: float, inputs: Sequence[Input], trigger: int | None) -> list[ChannelRecord]:
        """One new acquisition of all `inputs`, over many cycles of `frequency` (Hz).

        `trigger` is a channel with a tall trace. Without one the record is only looked at, and may be quick.
        """

    @operation
    def phasors(self, frequency: float, inputs: Sequence[Input], trigger: int | None) -> Phasors:
        traces = self.acquire(frequency, inputs, trigger)
        if clipped := [given.channel for given, trace in zip(inputs, traces, strict=True) if trace.clipped]:
            raise Clipped(*clipped)
        self.require_fresh([trace.raw for trace in traces])
        if len({(len(trace.volts), trace.interval) for trace in traces}) > 1:
            raise BadData("its channels' records differ in length", "restart it")
        return fit_expected_sines(np.array([trace.volts for trace in traces]), traces[0].interval, frequency)

    def wait_until(self, done: Callable[[], bool]) -> None:
        """Poll, since a command that waits for a trigger by itself could be ended only by a device clear."""
        deadline = time.monotonic() + self.instrument.timeout
        while not done():
            if time.monotonic() > deadline:
                raise NoTrigger(f"no trigger came within {self.instrument.timeout:g} s", "restart it")
            time.sleep(_POLL_INTERVAL)

    def set_inputs(self, inputs: Sequence[Input], bandwidth_limit: Setting) -> None:
        """In the words that Keysight and Rigol share."""
        for given in inputs:
            channel = f":CHAN{given.channel}"
            self.configure(
                {
                    f"{channel}:DISP": True,
                    f"{channel}:PROB": given.attenuation,  # It rescales what follows.
                    f"{channel}:COUP": "DC",
                    f"{channel}:BWL": bandwidth_limit,
                    f"{channel}:SCAL": given.volts_per_division,
                    f"{channel}:OFFS": 0.0,
                }
            )


def time_base(frequency: float, divisions: int, points: int = 0, sample_rate: float = 1.0) -> float:
    """The s/div that show enough cycles of `frequency` (Hz), and fill `points` at `sample_rate` (1/s)."""
    return round_up(max(LEAST_CYCLES / frequency, points / sample_rate) / divisions)


def round_up(value: float) -> float:
    """The next value of the 1-2-5 series, which the controls of most oscilloscopes follow."""
    exponent = math.floor(math.log10(value))
    return next(step for m in (1, 2, 5, 10) if (step := float(f"{m}e{exponent}")) >= value * (1 - 1e-9))
