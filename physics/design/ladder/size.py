"""A ladder's scales and its number of sections."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ....schemas.design import DesignRequest, Laboratory
from ....schemas.errors import InputError
from ....schemas.ladder import Supply
from ....schemas.line import Line
from ...arrays import Real
from ...lines.constants import line_constants
from ...lines.rlgc import Rlgc
from ...lines.sequence import positive_sequence
from ...similarity.scales import size_scales
from ..target import Target, band_limits
from .technique import Technique

# Strays are known to about 30 %. At this share of the parts, that alone is an error of 1.5 %.
MOST_STRAY_SHARE = 0.05

_AMPLE_STRAY_SHARE = 0.005
_JOINTS = 3e-3  # Ω of wiring and solder in a phase, for each section.
_LEADS = 3  # In a phase, for each section.
_SCALES = [float(f"{step}e{decade}") for decade, step in product(range(-3, 4), (1, 1.5, 2, 3, 5, 7))]
_OVER_NATURAL_LOAD = 2.0
_HIGHEST_FOR_CELLS = 250e3  # Hz at the top of a band; beyond it their resistors get too small to buy.


def ladder_scales(request: DesignRequest) -> dict[str, float]:
    """A ladder's velocity and impedance are free. A supply sets the latter, or else the strays do."""
    line, laboratory = request.line, request.laboratory
    fixed = size_scales(line, request.model_frequency, request.model_length)
    scale = fixed.get("frequency") or 1 / fixed["length"]
    section = SectionSize.of(line, request.band, section_count(request))
    supply = section.technique(scale, laboratory).supply
    if supply and (voltages := [circuit.voltage for circuit in line.circuits if circuit.voltage]):
        fixed["voltage"] = supply.voltage / max(voltages)
    if request.impedance_scale and supply and supply.line_current:
        raise InputError("impedance_scale", "follows from the supply's line_current", "give one of the two")
    chosen = _for_the_supply(line, supply) if supply else section.best_impedance(scale, laboratory)
    return fixed | {"impedance": request.impedance_scale or chosen}


def section_count(request: DesignRequest) -> int:
    """A pi section θ long errs by θ²/6 in its series arm; half the error allowed goes to that.

    The parts are then corrected at the model frequency, so this is what remains at others nearby.
    """
    line, error = request.line, request.ladder_error
    needs = [
        (line.frequency, error),
        *([(request.band[1], band_limits(error).reactive)] if request.band else []),
    ]
    count = max(electrical_length(line, frequency) / math.sqrt(3 * limit) for frequency, limit in needs)
    return request.stations or min(math.ceil(count), request.laboratory.most_stations)


def highest_quality(target: Target, constants: Rlgc) -> Real:
    """The greatest X/R of any circuit's sequences, at each frequency of these `constants`."""
    r, x = (
        target.probes.read(part)[:, ~target.probes.is_entry]
        for part in (constants.resistance, constants.impedance.imag)
    )
    return (x / r).max(axis=1)


def electrical_length(line: Line, frequency: float) -> float:
    """|γ|·l (rad) of the slowest mode at a full-scale `frequency` (Hz)."""
    constants = line_constants(line, np.array([frequency]))
    return float(
        np.sqrt(np.abs(np.linalg.eigvals(constants.impedance @ constants.admittance)).max()) * line.length
    )


@dataclass(frozen=True)
class SectionSize:
    """What strays compete with in one section, at full scale: the least R, L and C of any mode (Ω, H, F)."""

    frequency: float
    band: tuple[float, float] | None
    phases: int
    resistance: float
    inductance: float
    capacitance: float
    earth_inductance: float
    whole_angle: float  # rad, of the whole line at the highest frequency.

    @classmethod
    def of(cls, line: Line, band: tuple[float, float] | None, count: int) -> "SectionSize":
        constants, n = line_constants(line), len(line.phase_names)
        r, l, c = (  # noqa: E741
            np.abs(np.linalg.eigvalsh(matrix[0])) * line.length / count
            for matrix in (constants.resistance, constants.inductance, constants.capacitance)
        )
        angle = electrical_length(line, max(line.frequency, band[1]) if band else line.frequency)
        return cls(line.frequency, band, n, r.min(), l.min(), c.min(), np.ptp(l) / n, angle)

    def technique(self, scale: float, laboratory: Laboratory) -> Technique:
        """At a frequency `scale`."""
        band = self.band and (self.band[0] * scale, self.band[1] * scale)
        return Technique.of(self.frequency * scale, band, laboratory)

    def stray_share(self, scale: float, impedance: float, laboratory: Laboratory) -> float:
        """The largest share that strays have of R, L or C, at these scales of frequency and impedance."""
        technique, inductance = self.technique(scale, laboratory), self.inductance * impedance / scale
        strays, top = technique.strays(inductance), np.array([technique.top])
        if technique.is_heavy:
            # The rail is a line of its own over the room, which the earth current sets ringing.
            in_the_earth = (strays.rail_capacitance or 0.0) * self.whole_angle**2 / 4
        else:
            turns = technique.coupler_turns(2j * np.pi * top * self.earth_inductance * impedance / scale, top)
            in_the_earth = (strays.coupler_capacitance or 0.0) * math.ceil(turns) * self.phases * 2 / 3
        return max(
            _JOINTS / (self.resistance * impedance),
            _LEADS * (strays.lead_inductance or 0.0) / inductance,
            ((strays.support_capacitance or 0.0) + in_the_earth) * impedance * scale / self.capacitance,
        )

    def best_impedance(self, scale: float, laboratory: Laboratory) -> float:
        """Of those at which strays hardly count, the nearest to 1; or else where they count least."""

        def merit(impedance: float) -> tuple[float, float]:
            return max(self.stray_share(scale, impedance, laboratory), _AMPLE_STRAY_SHARE), abs(
                math.log(impedance)
            )

        return min(_SCALES, key=merit)

    def highest_frequency(self, below: float, laboratory: Laboratory) -> float | None:
        """A round model frequency (Hz) under `below` at which some impedance scale leaves a margin."""
        rounded = (step * 10.0**decade for decade, step in product(range(9, 0, -1), (5, 2, 1)))
        for frequency in (frequency for frequency in rounded if frequency < below):
            scale = frequency / self.frequency
            if self.band and self.band[1] * scale > _HIGHEST_FOR_CELLS:
                continue
            if (
                self.stray_share(scale, self.best_impedance(scale, laboratory), laboratory)
                < 0.75 * MOST_STRAY_SHARE
            ):
                return frequency
        return None


def _for_the_supply(line: Line, supply: Supply) -> float:
    """The impedance scale at which the supply's voltage and current stand for the line's."""
    circuit = max(line.circuits, key=lambda circuit: circuit.voltage or 0.0)
    if supply.line_current:
        if not circuit.voltage:
            cause = "says nothing without the line's voltage"
            raise InputError("laboratory.supply.line_current", cause, "give each circuit its voltage")
        return supply.voltage / circuit.voltage * supply.line_current / supply.current
    constants, rows = line_constants(line), line.circuit_rows[circuit.name]
    series, shunt = (
        complex(positive_sequence(matrix[0], rows)) for matrix in (constants.impedance, constants.admittance)
    )
    # A long line draws more with its far end open than under load.
    times_natural = max(_OVER_NATURAL_LOAD, 1.2 * abs(np.tanh(np.sqrt(series * shunt) * line.length)))
    per_phase = supply.voltage / math.sqrt(3) / supply.current
    return float(f"{times_natural * per_phase / abs(np.sqrt(series / shunt)):.2g}")
