"""What is to be measured on which bench, with every default settled and the design's predictions at hand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...physics.arrays import LIGHT_SPEED, Complex, Real
from ...physics.design.predictor import model_chain
from ...physics.design.target import Target
from ...physics.lines.telegrapher import blocks, reversed_chain, short_and_open, with_far_ends_joined
from ...physics.uncertainty.both_ends import BOTH_ENDS_FROM
from ...schemas.base import suggest
from ...schemas.bench import Bench
from ...schemas.design import Design
from ...schemas.errors import InputError
from ...schemas.measurement import MeasurementPlan, Method, ModelEarth, Wiring
from ...schemas.units import engineering
from ..drivers.roles import SOURCE_RESISTANCE

# Wiring is checked where the model is this short (rad): far from resonance, so that a wrong connection
# changes the readings much and a part off its value changes them little.
_CHECK_ANGLE = np.radians(10)
_HIGHEST_CHECK_FREQUENCY = 2e6
_LOWEST_CHECK_FREQUENCY = 20.0
_POINTS_PER_DECADE = 10  # Over a design's band, unless the plan has a sweep.


def check_fit(bench: Bench, phases: tuple[str, ...], plan: MeasurementPlan) -> None:
    """What can be refused before there is a design."""
    method = _method(bench, plan)
    if method not in bench.instruments:
        raise InputError("method", f"the bench has no {method}", "leave the method to the bench")
    if (plan.drive or 0) > bench.highest_drive:
        limit = engineering(bench.highest_drive, "V")
        raise InputError("drive", "is above the bench's highest drive", f"give at most {limit}")
    for index, pair in enumerate(plan.loops or ()):
        for name in pair:
            if name not in phases:
                raise InputError(f"loops[{index}]", f"'{name}' is no phase", suggest(name, [*phases]))
        if pair[0] == pair[1]:
            raise InputError(f"loops[{index}]", "names one phase twice", "name two")
    for key in ("find_strays", "others_earthed"):
        if getattr(plan, key) and (method != "oscilloscope" or bench.switch):
            raise InputError(key, "needs an oscilloscope whose probes are moved by hand", "remove it")
    if plan.find_strays and bench.accuracy.stray_capacitance and not bench.accuracy.reconnection:
        remedy = (
            "state in the bench file how much a terminal's capacitance changes when its leads are put back"
        )
        raise InputError("find_strays", "needs the bench's accuracy.reconnection", remedy)
    if plan.both_ends and method != "oscilloscope":
        raise InputError("both_ends", "is for the oscilloscope: an analyser reads both anyway", "remove it")
    if plan.others_earthed and len(phases) < 2:
        raise InputError("others_earthed", "needs at least two phases", "remove it")
    if plan.loops and not _loop_meter(bench, plan):
        raise InputError("loops", "need an oscilloscope or an impedance analyser", "remove them")


def _method(bench: Bench, plan: MeasurementPlan) -> Method:
    return plan.method or ("oscilloscope" if bench.oscilloscope else "network_analyser")


def _loop_meter(bench: Bench, plan: MeasurementPlan) -> str | None:
    if bench.impedance_analyser:
        return "impedance_analyser"
    return "oscilloscope" if _method(bench, plan) == "oscilloscope" else None


@dataclass(frozen=True)
class Task:
    bench: Bench
    design: Design
    plan: MeasurementPlan

    def __post_init__(self) -> None:
        check_fit(self.bench, self.phases, self.plan)
        if self.plan.both_ends and self._has_two_earths:
            raise InputError("both_ends", "needs a model whose plane or rail is uncut", "remove it")
        if self.plan.others_earthed and self.both_ends:
            unasked = ", which is true for so long a model" * (self.plan.both_ends is None)
            raise InputError(
                "others_earthed", f"does not go with both_ends{unasked}", "set one of them to false"
            )

    @property
    def phases(self) -> tuple[str, ...]:
        return self.design.build.phases

    @property
    def method(self) -> Method:
        return _method(self.bench, self.plan)

    @property
    def switched(self) -> bool:
        return self.method == "oscilloscope" and self.bench.switch is not None

    @property
    def channels(self) -> tuple[int, ...]:
        """The oscilloscope's channels in use: the current's, then at most one for each phase."""
        return self.bench.oscilloscope.channels[: len(self.phases) + 1] if self.bench.oscilloscope else ()

    @property
    def loop_meter(self) -> str | None:
        return _loop_meter(self.bench, self.plan)

    @property
    def loops(self) -> tuple[tuple[int, int], ...]:
        if self.plan.loops is None:
            circuits = self.design.line.circuit_rows.values() if self.loop_meter else ()
            return tuple((rows.start, rows.start + 1) for rows in circuits if rows.stop - rows.start > 1)
        pairs = (sorted(map(self.phases.index, pair)) for pair in self.plan.loops)
        return tuple(dict.fromkeys((go, back) for go, back in pairs))

    @cached_property
    def both_ends(self) -> bool:
        if self.plan.both_ends is not None:
            return self.plan.both_ends
        return not self._has_two_earths and Target.of(self.design).electrical_length > BOTH_ENDS_FROM

    @property
    def others_earthed(self) -> bool:
        """By default only after a trim, when the last per cent matters."""
        if self.plan.others_earthed is not None:
            return self.plan.others_earthed
        is_trimmed = bool(self.design.revision and self.design.revision.first_strays)
        return is_trimmed and len(self.phases) > 1 and not self.switched and not self.both_ends

    @property
    def earth(self) -> ModelEarth:
        build = self.design.build
        return "plane" if build.wires else "cut rail" if build.has_cut_rail else "rail"

    @property
    def model_frequency(self) -> float:
        return self.design.model.frequency_hz

    @cached_property
    def frequencies(self) -> Real:
        """Rising, with the model frequency among them."""
        if sweep := self.plan.sweep:
            spaced = np.geomspace if sweep.spacing == "log" else np.linspace
            swept = spaced(sweep.start, sweep.stop, sweep.points)
        else:
            swept = np.array(
                [float(f"{f:.4g}") for f in Target.of(self.design).over_band(_POINTS_PER_DECADE)]
            )
        return np.union1d(swept[~np.isclose(swept, self.model_frequency, 1e-6, 0)], [self.model_frequency])

    @property
    def model_point(self) -> int:
        return self.point(self.model_frequency)

    def point(self, frequency: float) -> int:
        """The place of the nearest among `frequencies`, since an analyser may round the one asked for."""
        return int(np.abs(self.frequencies - frequency).argmin())

    @cached_property
    def check_frequency(self) -> float:
        line = self.design.line
        angle = 2 * np.pi * line.frequency * line.length / LIGHT_SPEED
        wanted = min(self.model_frequency * min(1, _CHECK_ANGLE / angle), _HIGHEST_CHECK_FREQUENCY)
        return float(f"{max(wanted, _LOWEST_CHECK_FREQUENCY):.2g}")

    @property
    def highest_drive(self) -> float:
        return min(self.plan.drive or self.bench.highest_drive, self.design.laboratory.drive)

    def drive(self, frequency: float) -> float:
        """The generator's level, lowered where resonance would lift an end above the design's limit."""
        return min(self.highest_drive, self.design.laboratory.drive / self._rises[frequency])

    def chain(self, frequency: float) -> Complex:
        return self._chains[frequency]

    def near_impedance(self, wiring: Wiring, frequency: float) -> Complex:
        """The design's near-end impedance matrix (Ω), (n, n), with the far ends as in `wiring`."""
        chain = reversed_chain(self.chain(frequency)) if wiring.from_far_end else self.chain(frequency)
        impedance = (
            with_far_ends_joined(chain, *wiring.pair)
            if wiring.pair
            else short_and_open(chain)[wiring.far_ends == "open"]
        )
        for k in filter(wiring.is_strapped, range(len(self.phases))):
            impedance = impedance - np.outer(impedance[:, k], impedance[k]) / impedance[k, k]
        return impedance

    @property
    def _has_two_earths(self) -> bool:
        return self.design.build.has_cut_plane or self.design.build.has_cut_rail

    @cached_property
    def _chains(self) -> dict[float, Complex]:
        frequencies = np.append(self.frequencies, self.check_frequency)
        return dict(zip(frequencies.tolist(), model_chain(self.design.build, frequencies), strict=True))

    @cached_property
    def _rises(self) -> dict[float, float]:
        """The highest voltage at any end over the generator's, for any fed phase."""
        chains = np.array([*self._chains.values()])
        short, open_ = short_and_open(chains)
        source = SOURCE_RESISTANCE + (self.bench.fixture.shunt or 0)
        rises = [
            np.abs(voltages / (source + np.diagonal(near, 0, -2, -1))[:, None]).max(axis=(-2, -1))
            for voltages, near in ((short, short), (open_, open_), (np.linalg.inv(blocks(chains)[2]), open_))
        ]
        return dict(zip(self._chains, np.max(rises, axis=0).tolist(), strict=True))
