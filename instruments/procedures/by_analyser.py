"""Port pairs with a network analyser, and Figure 1.2b with an impedance analyser."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from ...physics.arrays import Complex, Real, right_divide
from ...physics.lines.telegrapher import loop_impedance, scattering
from ...schemas.measurement import LiveReading, Meter, Reading, Wiring
from ...schemas.units import engineering
from ..drivers.analyser import LARGEST_ROUNDING, Analyser
from ..drivers.roles import SOURCE_RESISTANCE
from ..errors import SettingRefused
from ..rack import Rack
from .calibration import without_open
from .procedure import Doubt, Records, live_reading
from .records import as_pairs, values_of
from .task import Task

_TOLERANCE = 0.25
_SCATTERING_FLOOR = 0.03
_POINTS_AT_A_TIME = 50  # Between these a cancel is heard, and each sweep stays well within its time-out.
_PARAMETERS = ("S11", "S12", "S21", "S22")


class _AnalyserProcedure:
    meter: Meter

    def __init__(self, task: Task, rack: Rack, before_reading: Callable[[], None]) -> None:
        self._task = task
        self._analyser: Analyser = rack[self.meter]
        self._before_reading = before_reading

    def read(self, wiring: Wiring) -> Iterator[Reading]:
        for first in range(0, len(self._task.frequencies), _POINTS_AT_A_TIME):
            frequencies = self._task.frequencies[first : first + _POINTS_AT_A_TIME]
            sweeps = [self._sweep(frequencies) for _ in range(self._task.plan.repeats)]
            yield from (reading for repeats in zip(*sweeps, strict=True) for reading in repeats)

    def review(self, wirings: list[Wiring], done: Records) -> Doubt | None:
        return None

    def _sweep(self, frequencies: Real) -> list[Reading]:
        self._before_reading()
        return sweep_readings(self._analyser, frequencies, self._task.highest_drive)


class NetworkAnalyserProcedure(_AnalyserProcedure):
    meter = "network_analyser"

    def check(self, wiring: Wiring, done: Records) -> tuple[Reading, Doubt | None]:
        """At a frequency of the plan, since the analyser's calibration may cover no other."""
        [reading] = self._sweep(self._task.frequencies[:1])
        found, expected = values_of([reading], 1)[0, 0], self._predicted(wiring, reading.frequency_hz)
        excess = np.abs(found - expected) / (_TOLERANCE * np.abs(expected) + _SCATTERING_FLOOR)
        if excess.max() <= 1:
            return reading, None
        worst = int(excess.argmax())
        read, wanted = (
            f"{abs(s[worst]):.2f} at {np.angle(s[worst], deg=True):.0f}°" for s in (found, expected)
        )
        return reading, Doubt(
            f"{_PARAMETERS[worst]} is {read} where the design gives {wanted}: check both ports and the "
            "terminations; if they are right, the model differs from its design"
        )

    def live(self, wiring: Wiring, reading: Reading, done: Records) -> tuple[LiveReading, ...]:
        frequency = reading.frequency_hz
        rows = zip(
            _PARAMETERS, values_of([reading], 1)[0, 0], self._predicted(wiring, frequency), strict=True
        )
        return tuple(live_reading(name, frequency, "", value, predicted) for name, value, predicted in rows)

    def _predicted(self, wiring: Wiring, frequency: float) -> Complex:
        chain = self._task.chain(self._task.frequencies[self._task.point(frequency)])
        return scattering(chain)[np.ix_(wiring.feed, wiring.feed)].ravel()

    def _sweep(self, frequencies: Real) -> list[Reading]:
        readings = super()._sweep(frequencies)
        if not np.allclose([reading.frequency_hz for reading in readings], frequencies, LARGEST_ROUNDING, 0):
            raise SettingRefused(
                f"{self._analyser.title} swept other frequencies than it was given",
                "choose a model frequency and a sweep that it need not round",
            )
        return readings


class ImpedanceAnalyserProcedure(_AnalyserProcedure):
    meter = "impedance_analyser"

    def check(self, wiring: Wiring, done: Records) -> tuple[Reading, Doubt | None]:
        [reading] = self._sweep(np.array([self._task.check_frequency]))
        load = self._task.bench.fixture.load
        assert load
        if wiring.pair:
            standards = {
                w.standard: values_of([r.check], 1) for w, r in done.items() if w.meter == self.meter
            }
            found = corrected_impedance(values_of([reading], 1), standards, load).item()
            expected = complex(loop_impedance(self._task.chain(self._task.check_frequency), *wiring.pair))
            if abs(found - expected) <= _TOLERANCE * abs(expected):
                return reading, None
            read, wanted = (engineering(abs(impedance), "Ω", 3) for impedance in (found, expected))
            return reading, Doubt(
                f"the loop reads {read} where the design gives {wanted}: check the leads and the far-end "
                "link; if they are right, the model differs from its design"
            )
        size = abs(complex(*reading.values[0]))
        limits = {"open": (5, np.inf), "short": (0, 0.2)}.get(wiring.standard or "", (0.85, 1.15))
        if limits[0] <= size / load <= limits[1]:
            return reading, None
        problem = f"the {wiring.standard} standard reads {engineering(size, 'Ω', 3)}: check it and the balun"
        return reading, Doubt(problem, acceptable=False)

    def live(self, wiring: Wiring, reading: Reading, done: Records) -> tuple[LiveReading, ...]:
        task = self._task
        if not wiring.pair or not task.bench.fixture.load:
            return ()
        point = task.point(reading.frequency_hz)
        standards = {
            w.standard: values_of([r.readings[point * task.plan.repeats]], 1)
            for w, r in done.items()
            if w.meter == self.meter
        }
        found = corrected_impedance(values_of([reading], 1), standards, task.bench.fixture.load).item()
        predicted = complex(loop_impedance(task.chain(task.frequencies[point]), *wiring.pair))
        name = f"V({' − '.join(task.phases[phase] for phase in wiring.pair)}) / I"
        return (live_reading(name, reading.frequency_hz, "ohm", found, predicted),)


def sweep_readings(analyser: Analyser, frequencies: Real, highest_drive: float) -> list[Reading]:
    """One reading at each of the `frequencies` (Hz), driven with at most `highest_drive` (V)."""
    drive = min(highest_drive, analyser.highest_drive)
    return [
        Reading(frequency_hz=frequency, drive_v=drive, values=as_pairs(values))
        for frequency, values in zip(*analyser.sweep(frequencies, drive), strict=True)
    ]


def corrected_impedance(raw: Complex, standards: Mapping[str | None, Complex], load: float) -> Complex:
    """Open, short and load compensation, exact for any linear two-port between analyser and model."""
    found, short, loaded = (
        without_open(reading, standards["open"]) for reading in (raw, standards["short"], standards["load"])
    )
    return load * (found - short) / (loaded - short)


def assemble_ports(steps: Mapping[Wiring, Sequence[Reading]], ports: int, lead: Complex) -> Complex:
    """S-parameters (repeats, F, ports, ports) from every pair's four, less `lead` (Ω), (F,), at each port."""
    pairs = {wiring.feed: values_of(readings, len(lead)) for wiring, readings in steps.items()}
    shape = next(iter(pairs.values())).shape[:2]
    matrix, times = np.zeros((*shape, ports, ports), complex), np.zeros((ports, ports))
    for pair, values in pairs.items():
        matrix[(..., *np.ix_(pair, pair))] += values.reshape(*shape, 2, 2)
        times[np.ix_(pair, pair)] += 1
    current = np.eye(ports) - matrix / times
    voltage = np.eye(ports) + matrix / times - lead[:, None, None] / SOURCE_RESISTANCE * current
    return right_divide(voltage - current, voltage + current)
