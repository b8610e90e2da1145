"""Figure 1.2 with a generator and an oscilloscope."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ...physics.arrays import Complex, Real
from ...schemas.measurement import LiveReading, Reading, Wiring
from ...schemas.units import engineering
from ..drivers.roles import SOURCE_RESISTANCE, SwitchDriver
from ..rack import Rack
from .calibration import Calibration, stated_impedance
from .compensation import loaded_voltages
from .procedure import Doubt, Records, live_reading
from .ranging import Ranger
from .records import values_of
from .reviews import doubt_contact, doubt_drift, doubt_ranges, doubt_reciprocity, doubt_steadiness
from .steps import crosspoints
from .task import Task
from .wording import ends

# Limits of the quick check. Signals count in parts of the generator's voltage.
_MODEL_TOLERANCE = 0.2
_STANDARD_TOLERANCE = 0.06
_STRAY_TOLERANCE = 0.5
_LEVEL_TOLERANCE = 0.3
_LEAST_LEVEL_BY_HAND = 0.15  # Such a source may have 600 Ω where the others have 50.
_STANDARD_FLOOR = 0.01
_MODEL_FLOOR = 0.002


class OscilloscopeProcedure:
    def __init__(self, task: Task, rack: Rack, before_reading: Callable[[], None]) -> None:
        assert task.bench.fixture.shunt
        assert task.bench.fixture.load
        self._task = task
        self._shunt, self._load = task.bench.fixture.shunt, task.bench.fixture.load
        self._switch: SwitchDriver | None = rack["switch"] if task.switched else None
        self._ranger = Ranger(rack, task.bench.fixture, task.channels, task.highest_drive, before_reading)
        self._calibrations: dict[float, Calibration] = {}

    def check(self, wiring: Wiring, done: Records) -> tuple[Reading, Doubt | None]:
        if self._switch:
            self._switch.route(crosspoints(wiring))
        frequency = self._task.check_frequency
        reading = self._ranger.scout(frequency, self._drive(wiring, frequency))
        signals = values_of([reading], 1)[0, 0] / (math.sqrt(2) * reading.drive_v)
        if not wiring.standard:
            return reading, self._doubt_model(wiring, signals, reading.drive_v, done)
        doubt = self._doubt_standard(wiring, np.abs(signals), reading.drive_v)
        if wiring.standard == "open" and not doubt:  # The model's checks need its small current more exactly.
            [reading] = self._ranger.readings(frequency, reading.drive_v, 1)
        return reading, doubt

    def read(self, wiring: Wiring) -> Iterator[Reading]:
        task = self._task
        frequencies = [task.model_frequency] if wiring.standard == "load-again" else task.frequencies.tolist()
        for frequency in frequencies:
            drive = self._drive(wiring, frequency)
            if wiring.standard == "load":
                yield from self._ranger.stairs(frequency, drive)
            else:
                yield from self._ranger.readings(
                    frequency, drive, 2 if wiring.standard else task.plan.repeats
                )

    def live(self, wiring: Wiring, reading: Reading, done: Records) -> tuple[LiveReading, ...]:
        if wiring.standard:
            return ()
        frequency, phases = reading.frequency_hz, self._task.phases
        calibration = self._calibration(frequency, done)
        values = calibration.ranges.ratios([reading])[0, 0] / calibration.gain[0]
        predicted = loaded_voltages(self._task.near_impedance(wiring, frequency), wiring, calibration)
        return tuple(
            live_reading(
                f"V({phases[at]}) / I({phases[wiring.feed[0]]}){f', CH{channel}' * wiring.others_earthed}",
                frequency,
                "ohm",
                value,
                predicted[at],
            )
            for at, channel, value in zip(wiring.probes, self._task.channels[1:], values, strict=True)
            if at is not None
        )

    def review(self, wirings: list[Wiring], done: Records) -> Doubt | None:
        task, steps = self._task, [done[wiring] for wiring in wirings]
        match wirings[0].standard:
            case "load":
                return doubt_ranges(task, steps[0])
            case "short":
                return doubt_steadiness(task, steps) or doubt_contact(task, steps)
            case "open":
                return doubt_steadiness(task, steps)
            case None if wirings[0].others_earthed:
                return doubt_steadiness(task, steps)
        calibration = self._calibration(task.model_frequency, done)
        if wirings[0].standard == "load-again":
            load = done[wirings[0].model_copy(update={"standard": "load"})]
            return doubt_drift(task, load, steps[0], calibration)
        return doubt_steadiness(task, steps) or doubt_reciprocity(task, steps, calibration)

    def _drive(self, wiring: Wiring, frequency: float) -> float:
        return self._task.highest_drive if wiring.standard else self._task.drive(frequency)

    def _calibration(self, frequency: float, done: Records) -> Calibration:
        """The standards' quick checks serve as the calibration at the frequency of the checks."""
        if not self._calibrations:
            task, n = self._task, len(self._task.phases)
            standards = {w: r for w, r in done.items() if w.standard and w.meter == "oscilloscope"}
            quick = Calibration.measured({w: [r.check] for w, r in standards.items()}, self._load, n, 1)
            full = Calibration.measured(
                {w: r.readings for w, r in standards.items()}, self._load, n, len(task.frequencies)
            )
            points = {f: full.at(point) for point, f in enumerate(task.frequencies.tolist())}
            self._calibrations = {task.check_frequency: quick, **points}
        return self._calibrations[frequency]

    def _signals(self, ratios: Complex, fed: complex) -> Complex:
        """What the channels show per volt of the generator, from each probe's over the shunt's."""
        return np.append(1, ratios) * (self._shunt / (SOURCE_RESISTANCE + self._shunt + fed))

    def _doubt_standard(self, wiring: Wiring, signals: Real, drive: float) -> Doubt | None:
        """By size alone, since the skew is not yet known."""
        task, on = self._task, np.array([at is not None for at in wiring.probes])
        fed = stated_impedance(task.bench, wiring, task.check_frequency)
        expected = np.abs(self._signals(fed * on / self._shunt, fed))
        lowest = _LEAST_LEVEL_BY_HAND if task.bench.source_by_hand else 1 - _LEVEL_TOLERANCE
        level = np.clip(signals.sum() / expected.sum(), lowest, 1 + _LEVEL_TOLERANCE)
        tolerance = np.full(len(signals), _STANDARD_TOLERANCE)
        if wiring.standard in ("open", "short"):  # The small signal depends on strays that are roughly known.
            tolerance[0 if wiring.standard == "open" else slice(1, None)] = _STRAY_TOLERANCE
        excess = np.abs(signals / level - expected) / (tolerance * expected + _STANDARD_FLOOR)
        if excess.max() <= 1:
            return None
        worst = int(excess.argmax())
        found, wanted = (engineering(drive * signal[worst], "V", 2) for signal in (signals, expected))
        return Doubt(
            f"{self._channel_name(wiring, worst)} reads {found} where the bench file leads to {wanted}: "
            f"check the standard, the {engineering(self._shunt, 'Ω')} shunt, the probes and their factors"
            + (", and the generator's level" if task.bench.source_by_hand else ""),
            acceptable=False,
        )

    def _doubt_model(self, wiring: Wiring, signals: Complex, drive: float, done: Records) -> Doubt | None:
        frequency = self._task.check_frequency
        calibration = self._calibration(frequency, done)
        voltages = loaded_voltages(self._task.near_impedance(wiring, frequency), wiring, calibration)
        fed = voltages[wiring.feed[0]]
        probed = np.array([0 if at is None else voltages[at] for at in wiring.probes])
        expected = self._signals(calibration.gain[0] * probed, fed)
        sizes = np.abs(expected)
        if self._task.bench.source_by_hand:
            level = np.abs(signals).sum() / sizes.sum()
            signals = signals / np.clip(level, _LEAST_LEVEL_BY_HAND, 1 + _LEVEL_TOLERANCE)
        largest = max(sizes[1:].max(), 0.1 * sizes[0] * abs(fed) / self._shunt)
        tolerance = _MODEL_TOLERANCE * np.append(sizes[0], np.full(len(probed), largest)) + _MODEL_FLOOR
        # An acquisition starts at any phase: turn it to agree as well as it can.
        turned = signals * np.exp(-1j * np.angle(np.vdot(expected / tolerance, signals / tolerance)))
        dead = (np.abs(signals) < _MODEL_FLOOR / 2) & (sizes > 10 * _MODEL_FLOOR)
        # On a strapped end a sound probe reads nothing too.
        if dead[1:].any() and wiring.strapped is None and not wiring.others_earthed:
            name = self._channel_name(wiring, 1 + int(dead[1:].argmax()))
            return Doubt(f"{name} reads nothing: check the probe, the feed and any relays", acceptable=False)
        if (excess := np.abs(turned - expected) / tolerance).max() <= 1:
            return None
        worst = int(excess.argmax())
        found, wanted = (
            f"{engineering(drive * abs(signal), 'V', 2)} at {np.angle(signal / expected[0], deg=True):.0f}°"
            for signal in (turned[worst], expected[worst])
        )
        return Doubt(
            f"{self._channel_name(wiring, worst)} reads {found} where the design gives {wanted}: look for "
            f"swapped or reversed probes, a wrong feed or shunt, or a loose {ends(wiring)[1]} end; if the "
            "wiring is right, the model differs from its design"
        )

    def _channel_name(self, wiring: Wiring, index: int) -> str:
        name, at = f"channel {self._task.channels[index]}", wiring.probes[index - 1]
        if index == 0:
            return f"{name} (the shunt)"
        if at is None:
            return f"{name} (unconnected)"
        return name if wiring.standard else f"{name} (phase {self._task.phases[at]})"
