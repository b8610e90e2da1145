"""The oscilloscope's calibration: the gain of every range, then open, short and load.

A probe reads ratio = gain · V/I against the shunt's channel, where V is the voltage at the near end of a lead
and I also feeds the admittances of the feed, the probes and the lead itself. The load fixes each complex
gain, so the shunt's value, the channels' gains and their skew all drop out.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...physics.arrays import Complex, Real
from ...schemas.bench import Bench, Lead
from ...schemas.measurement import Reading, Wiring
from .records import noise_of, ranges_of, values_of

Standards = Mapping[Wiring, Sequence[Reading]]

_RANGES_MOST_USED = 4


def lead_impedance(lead: Lead, frequency: Real) -> Complex:
    """Ω at `frequency` (Hz)."""
    return lead.resistance + 2j * np.pi * frequency * lead.inductance


def stated_impedance(bench: Bench, wiring: Wiring, frequency: float) -> complex:
    """Ω at `frequency` (Hz) of a standard with the lead and the probes, as the bench file states them."""
    fixture, j_omega = bench.fixture, 2j * np.pi * frequency
    assert fixture.load
    probes = [fixture.current_probe, *(fixture.voltage_probe for at in wiring.probes if at is not None)]
    beside = sum(1 / probe.resistance + j_omega * probe.capacitance for probe in probes if probe)
    if bench.switch:
        beside += len(wiring.feed) * j_omega * bench.switch.capacitance
    standard = {"open": 1e12, "short": 0}.get(wiring.standard or "", fixture.load)
    in_series = standard + complex(lead_impedance(fixture.lead, np.array(frequency)))
    return in_series / (1 + in_series * beside)


@dataclass(frozen=True)
class RangeGains:
    """Each range's complex gain over the top one's: (ranges, F, channels), for `ranges` (V/div), falling."""

    ranges: Real
    gains: Complex
    # The standard error of a gain against its neighbour's.
    noise: float

    @classmethod
    def measured(cls, stairs: Sequence[Reading], frequencies: int) -> Self:
        """From readings of one load, in which the probes and the shunt step down a range by turns.

        The true ratio stays the same, so whatever changes belongs to the range that changed.
        """
        values = values_of(stairs, frequencies)
        ratios = values[..., 1:] / values[..., :1]
        probes = ratios[1::2] / ratios[:-1:2]
        shunt = np.mean(ratios[1::2] / ratios[2::2], axis=-1, keepdims=True)
        steps = np.concatenate([np.ones_like(values[:1]), np.concatenate([shunt, probes], axis=-1)])
        relative = (noise_of(stairs, frequencies) / np.abs(values))[: 2 * _RANGES_MOST_USED - 1]
        noise = float(2 * np.sqrt(np.mean(relative**2)))  # Four phasors make one step.
        return cls(ranges_of(stairs, frequencies)[::2, 0, 0], np.cumprod(steps, axis=0), noise)

    def ratios(self, readings: Sequence[Reading]) -> Complex:
        """Each probe's phasor over the shunt's, as on the top range: (repeats, F, probes)."""
        _, frequencies, channels = self.gains.shape
        # The quick checks calibrate only the top range, which then stands for all.
        index = np.searchsorted(-self.ranges[:-1], -ranges_of(readings, frequencies))
        gains = self.gains[index, np.arange(frequencies)[:, None], np.arange(channels)]
        values = values_of(readings, frequencies) / gains
        return np.divide(values[..., 1:], values[..., :1])

    def at(self, point: int) -> Self:
        return replace(self, gains=self.gains[:, point : point + 1])


@dataclass(frozen=True)
class Calibration:
    """Gains (1/Ω), admittances to earth (S) and series impedances (Ω), each with frequency first."""

    ranges: RangeGains
    gain: Complex  # (F, probes)
    feed: Complex  # (F,)
    probes: Complex  # (F, probes)
    lead_admittance: Complex  # (F, n)
    lead_impedance: Complex  # (F, n)

    @classmethod
    def measured(cls, standards: Standards, load: float, n: int, frequencies: int) -> Self:
        stairs = next(readings for wiring, readings in standards.items() if wiring.standard == "load")
        ranges = RangeGains.measured(stairs, frequencies)
        opens, shorts = (
            {
                w: ranges.ratios(readings).mean(axis=0)
                for w, readings in standards.items()
                if w.standard == kind and w.bare_terminal is None
            }
            for kind in ("open", "short")
        )
        full_opens = {wiring.feed: ratio for wiring, ratio in opens.items() if None not in wiring.probes}
        leads = {w.feed: without_open(ratio, full_opens[w.feed]) for w, ratio in shorts.items()}
        gain = (without_open(ranges.ratios(stairs)[0], full_opens[0,]) - leads[0,]) / load
        impedance = np.transpose([np.mean(lead / gain, axis=-1) for lead in leads.values()])
        feed, probes, admittance = _admittances(opens, gain, n, switched=len(shorts) > 1)
        return cls(ranges, gain, feed, probes, admittance, np.broadcast_to(impedance, (frequencies, n)))

    def at(self, point: int) -> Self:
        """At one of its frequencies."""
        arrays = (self.gain, self.feed, self.probes, self.lead_admittance, self.lead_impedance)
        return type(self)(self.ranges.at(point), *(array[point : point + 1] for array in arrays))


def without_open(reading: Complex, open_reading: Complex) -> Complex:
    """A reading in proportion to impedance, less what lies in parallel with the terminals."""
    return np.divide(reading, 1 - reading / open_reading)


def _admittances(
    opens: Mapping[Wiring, Complex], gain: Complex, n: int, switched: bool
) -> tuple[Complex, Complex, Complex]:
    """Of the feed, each probe and each lead. Every open gives the sum of those that were connected."""
    present, totals = [], []
    for wiring, ratio in opens.items():
        on = [at is not None for at in wiring.probes]
        present.append([True, *on, *(switched and lead in wiring.feed for lead in range(n))])
        totals.append(np.mean(gain[:, on] / ratio[:, on], axis=-1))
    # A lone probe cannot be told from the feed, and need not be: the two never part.
    found = (np.linalg.pinv(np.array(present, dtype=float)) @ np.array(totals)).T
    return found[:, 0], found[:, 1:-n], found[:, -n:]
