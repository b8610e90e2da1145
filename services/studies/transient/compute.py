"""The transient study: travelling waves on a line, and how far its model follows them."""

import math
from dataclasses import replace

import numpy as np

from ....physics.arrays import Complex, Real
from ....physics.lines.constants import line_constants
from ....physics.studies import terminations
from ....physics.studies.laplace import FRONT_PER_RISE, TimeGrid
from ....physics.studies.long_line import LongLine
from ....physics.studies.network import Multiport
from ....physics.studies.transient import Drive, Transfer, largest_error, respond
from ....physics.studies.waves import line_with_losses, model_scaled_up, travel_time, uniform_line
from ....schemas.design import Design
from ....schemas.errors import InputError
from ....schemas.line import Line
from ....schemas.numbers import engineering
from ..models import model_of
from .schema import FrontError, ModelWaves, TransientRequest, TransientResult, Waves
from .words import describe_transient

# In the duration: the work and the result's size grow with it.
MOST_RISE_TIMES = 1500
MOST_CYCLES = 90
_SLOWER_FRONTS = (1, 2, 5, 10, 20, 50)
_DIGITS = 6


def study_transient(request: TransientRequest) -> TransientResult:
    """Waveforms of the line with and without its losses, and of its model if one is asked for."""
    line, constants = request.line, line_constants(request.line)
    inductance, capacitance = constants.inductance[0], constants.capacitance[0]
    crossing = travel_time(inductance, capacitance, line.length)
    grid, connections = _grid(request, crossing), terminations.connect(request, constants)
    drive, patterns = _drive(request, connections), _patterns(line)
    surge = [
        LongLine.of_circuit(constants, r, line.length).surge_impedance for r in line.circuit_rows.values()
    ]

    def without_losses(s: Complex) -> Multiport:
        return uniform_line(s[:, None, None] * inductance, s[:, None, None] * capacitance, line.length)

    design = model_of(request)
    lossy = respond(line_with_losses(line), grid, drive, patterns)
    model = design and respond(model_scaled_up(design, surge[0]), grid, drive, patterns)
    result = TransientResult(
        phases=line.phase_names,
        surge_impedance_ohm=surge,
        travel_time_s=crossing,
        rise_time_s=grid.rise_time,
        source_peak_v=np.abs(drive.ends.emf if drive.alternating else drive.ends.emf.real).max(),
        time_s=grid.time.tolist(),
        lossless=_waves(respond(without_losses, grid, drive, patterns)),
        lossy=_waves(lossy),
        model=_compared(design, model, lossy) if design and model else None,
    )
    return result.with_findings(describe_transient(request, connections, result, design))


def _grid(request: TransientRequest, crossing: float) -> TimeGrid:
    rise_time = request.rise_time or crossing / 20
    period = 1 / request.line.frequency if request.waveform == "switch-on" else math.inf
    cycle = min(period, 60 * crossing) if request.waveform == "switch-on" else 0
    wanted = max(12 * crossing, cycle, 4 * FRONT_PER_RISE * rise_time)
    duration = request.duration or min(wanted, max(MOST_RISE_TIMES * rise_time, 2 * crossing))
    if duration > MOST_RISE_TIMES * rise_time * (1 + 1e-9):
        raise InputError(
            "duration" if request.duration else "rise_time",
            f"{engineering(duration, 's')} is more than {MOST_RISE_TIMES} rise times of "
            f"{engineering(rise_time, 's')}",
            f"shorten the duration, or give a rise time above {engineering(duration / MOST_RISE_TIMES, 's')}",
        )
    if duration > MOST_CYCLES * period:
        raise InputError(
            "duration",
            f"{engineering(duration, 's')} is more than {MOST_CYCLES} cycles",
            "shorten it and the rise time; the performance study gives the steady state",
        )
    if duration < (arrived := crossing + FRONT_PER_RISE * rise_time):
        raise InputError(
            "duration",
            "ends before the front has reached the far end",
            f"give more than {engineering(arrived, 's')}",
        )
    return TimeGrid(rise_time, duration, period)


def _drive(request: TransientRequest, connections: list[terminations.Connection]) -> Drive:
    ends, alternating = terminations.at_rated_voltage(connections), request.waveform == "switch-on"
    if not alternating and np.abs(ends.emf.real).max() < 1e-9 * np.abs(ends.emf).max():
        raise InputError(
            "waveform", "every source is at zero when it steps", "change the angle, or switch on"
        )
    return Drive(
        replace(ends, emf=math.sqrt(2) * ends.emf), 2 * math.pi * request.line.frequency, alternating
    )


def _patterns(line: Line) -> Real:
    """Near-end steps: all phases together against earth, then each against the others of the line."""
    count = len(line.phase_names)
    return np.column_stack([np.ones(count), np.eye(count) - 1 / count])


def _waves(transfer: Transfer) -> Waves:
    voltage, current = transfer.waves()
    return Waves(
        far_voltage_v=_rounded(voltage),
        near_current_a=_rounded(current),
        peak_far_voltage_v=np.abs(voltage).max(),
        peak_near_current_a=np.abs(current).max(),
    )


def _rounded(samples: Real) -> list[list[float]]:
    """Without the digits that mean nothing, which would triple the result's size."""
    return (samples.round(_DIGITS - math.ceil(math.log10(np.abs(samples).max() or 1))) + 0).tolist()


def _compared(design: Design, model: Transfer, line: Transfer) -> ModelWaves:
    voltage_error, current_error = map(largest_error, model.waves(), line.waves())
    fronts = []
    for rise_time in (factor * line.grid.rise_time for factor in _SLOWER_FRONTS):
        if fronts and FRONT_PER_RISE * rise_time > 0.6 * line.grid.duration:
            break
        found, expected = model.open_end_steps(rise_time), line.open_end_steps(rise_time)
        fronts.append(
            FrontError(
                rise_time_s=rise_time,
                between_phases=largest_error(found[:, 1:], expected[:, 1:]),
                to_earth=largest_error(found[:, 0], expected[:, 0]) or 0.0,
            )
        )
    return ModelWaves(
        scales=design.scales,
        waves=_waves(model),
        voltage_error=voltage_error,
        current_error=current_error,
        fronts=tuple(fronts),
    )
