"""The performance study in sentences and tables."""

import math
from collections.abc import Callable, Iterator
from operator import attrgetter

import numpy as np

from ....physics.studies.terminations import SIDES, Connection
from ....schemas.design import Design
from ....schemas.line import Line
from ....schemas.line_parts import circuit_title
from ....schemas.numbers import NO_VALUE, counted, engineering, percent_share, polar, rectangular
from ....schemas.studies.common import Findings
from ....schemas.table import Table, table
from ..words import describe_ends, unrated_warnings
from .schema import (
    CircuitPerformance,
    ModelExperiment,
    ModelTerminal,
    OperatingPoint,
    PerformanceRequest,
    PerformanceResult,
    PowerVoltageCurve,
)

_CIRCUIT_ROWS: dict[str, Callable[[CircuitPerformance], str]] = {
    "Voltage": lambda c: engineering(c.voltage_v, "V"),
    "Attenuation α": lambda c: _scaled(c.attenuation_np_per_m, 1e3, "{:.4g} Np/km"),
    "Phase constant β": lambda c: _scaled(c.phase_constant_rad_per_m, 1e3, "{:.4g} rad/km"),
    "Velocity": lambda c: _scaled(c.velocity_m_per_s, 1e-3, "{:.0f} km/s"),
    "Electrical length": lambda c: _scaled(c.electrical_length_rad, 180 / math.pi, "{:.4g}°"),
    "Characteristic impedance": lambda c: (
        polar(complex(z), "Ω") if (z := c.characteristic_impedance_ohm) else NO_VALUE
    ),
    "Surge impedance √(L/C)": lambda c: engineering(c.surge_impedance_ohm, "Ω"),
    "Surge impedance loading": lambda c: engineering(c.surge_impedance_loading_w, "W"),
    "Capacitance": lambda c: engineering(c.capacitance_f_per_m and c.capacitance_f_per_m * 1e3, "F/km"),
    "Shunt reactance 1/ωCl": lambda c: engineering(c.shunt_reactance_ohm, "Ω"),
    "Charging power per km": lambda c: engineering(
        c.charging_var_per_m and c.charging_var_per_m * 1e3, "var"
    ),
    "Charging power V²ωCl": lambda c: engineering(c.charging_var, "var"),
    "Charging current": lambda c: engineering(c.charging_current_a, "A"),
    "Current into the open line": lambda c: engineering(c.open_line_current_a, "A"),
    "Ferranti rise": lambda c: percent_share(c.ferranti_rise),
    "A = D": lambda c: polar(complex(c.a)),
    "B": lambda c: polar(complex(c.b_ohm), "Ω"),
    "C": lambda c: polar(complex(c.c_s), "S"),
    "Exact pi, series": lambda c: rectangular(complex(c.exact_pi.series_ohm), "Ω"),
    "Exact pi, each shunt": lambda c: polar(complex(c.exact_pi.each_shunt_s), "S"),
    "Nominal pi, series": lambda c: rectangular(complex(c.nominal_pi.series_ohm), "Ω"),
    "Nominal pi, each shunt": lambda c: polar(complex(c.nominal_pi.each_shunt_s), "S"),
    "Thevenin voltage ÷ source": lambda c: polar(complex(c.thevenin_voltage_ratio)),
    "Thevenin impedance": lambda c: rectangular(complex(c.thevenin_impedance_ohm), "Ω"),
    "Greatest resistive load": lambda c: engineering(c.greatest_resistive_load_w, "W"),
}
_METHOD = (
    "Each circuit's own figures are for its positive sequence, as if it were transposed and alone on the "
    "tower. The operating point uses the whole phase matrices, with every coupling.",
    "A circuit's phases lag each other by 120° in the order listed. Sources and loads are earthed stars.",
)
_OVERVOLTAGE = 1.1
_NOTICEABLE = 1e-3  # Of the power sent.


def describe_performance(
    request: PerformanceRequest,
    connections: list[Connection],
    result: PerformanceResult,
    design: Design | None,
) -> Findings:
    """The `result` in words and tables. `design` is the model on which it was repeated."""
    line, circuits = request.line, result.circuits
    point, curve, model = result.operating_point, result.curve, result.model
    rows = ((name, *map(cell, circuits)) for name, cell in _CIRCUIT_ROWS.items())
    tables = [table("Each circuit by itself", ("", *(c.name for c in circuits)), rows)]
    findings, warnings = list(map(_circuit_finding, circuits)), unrated_warnings(request, connections)
    if len(circuits) > 1 and result.natural_power_w:
        findings.append(
            "Those figures are for each circuit alone. Live together and in phase, "
            f"their coupling makes the natural load {engineering(result.natural_power_w, 'W')} in all."
        )
    if point:
        tables.append(_terminal_table(point))
        findings += _flow_findings(line, connections, point)
        warnings += _overvoltages(line, connections, point)
    if curve:
        findings.append(_curve_finding(curve))
        warnings += [] if point else ["The load is past the nose of the curve: there is no operating point."]
    if model and design:
        tables += _model_tables(model)
        findings += _model_findings(model, line)
        warnings += [*_drive_warnings(model, design), *design.warnings]
    return Findings(
        title=f"Performance of {line.name}",
        findings=tuple(findings),
        tables=tuple(tables),
        assumptions=(*describe_ends(connections), *_METHOD),
        warnings=tuple(warnings),
    )


def _scaled(value: float | None, factor: float, form: str) -> str:
    return NO_VALUE if value is None else form.format(value * factor)


def _circuit_finding(circuit: CircuitPerformance) -> str:
    if circuit.ferranti_rise is None or circuit.electrical_length_rad is None:
        series = rectangular(complex(circuit.b_ohm), "Ω")
        return f"{circuit_title(circuit.name)} has no capacitance, and is taken as a short line of {series}."
    rated = (
        f", a natural load of {engineering(circuit.surge_impedance_loading_w, 'W')} and "
        f"{engineering(circuit.charging_var, 'var')} of charging"
        if circuit.voltage_v
        else ""
    )
    change = "rises" if circuit.ferranti_rise >= 0 else "falls"
    return (
        f"{circuit_title(circuit.name)} is {math.degrees(circuit.electrical_length_rad):.3g}° long, "
        f"with a surge impedance of {engineering(circuit.surge_impedance_ohm, 'Ω')}{rated}. "
        f"Left open, its far end {change} by {percent_share(abs(circuit.ferranti_rise))}."
    )


def _flow_findings(line: Line, connections: list[Connection], point: OperatingPoint) -> Iterator[str]:
    inflow = np.reshape([terminal.power_w for terminal in point.terminals], (2, -1)) * [[1], [-1]]
    by_circuit = {name: inflow[:, rows].sum(axis=1) for name, rows in line.circuit_rows.items()}
    sent = sum(ends.clip(min=0).sum() for ends in by_circuit.values())
    delivered = -sum(ends.clip(max=0).sum() for ends in by_circuit.values())
    if delivered > _NOTICEABLE * sent:
        yield (
            f"With these ends the line takes in {engineering(sent, 'W')} and delivers "
            f"{engineering(delivered, 'W')}, losing {percent_share(max(point.loss_w, 0) / sent)}."
        )
    else:
        yield f"With these ends the line delivers nothing and loses {engineering(max(point.loss_w, 0), 'W')}."
    for name, ends in by_circuit.items():
        if len(by_circuit) > 1 and -ends.sum() > _NOTICEABLE * sent:
            yield (
                f"{circuit_title(name)} gives out {engineering(-ends.sum(), 'W')} "
                "more than its ends take in: "
                "that power reaches it through the coupling between the circuits."
            )
    phase, index, level = _highest_voltage(connections, point)
    yield (
        f"The highest voltage is {engineering(point.profile.voltage_v[phase][index], 'V')} to earth, "
        f"{level:.3f} of rated, on phase {line.phase_names[phase]} "
        f"at {engineering(point.profile.distance_m[index], 'm')}."
    )


def _highest_voltage(connections: list[Connection], point: OperatingPoint) -> tuple[int, int, float]:
    """Its phase, its point of the profile, and its ratio to the rated voltage."""
    rated = [[connection.rated_voltage] for connection in connections if connection.side == "near"]
    levels = np.divide(point.profile.voltage_v, rated)
    phase, index = np.unravel_index(levels.round(9).argmax(), levels.shape)
    return int(phase), int(index), levels.max()


def _overvoltages(line: Line, connections: list[Connection], point: OperatingPoint) -> Iterator[str]:
    phase, _, level = _highest_voltage(connections, point)
    if level > _OVERVOLTAGE:
        yield (
            f"Phase {line.phase_names[phase]} reaches {level:.2f} times its rated voltage. "
            "Corona and surge arresters, which would limit it, are not modelled."
        )


def _curve_finding(curve: PowerVoltageCurve) -> str:
    weakest = int(np.argmin(np.divide(curve.nose_voltage_v, curve.rated_voltage_v)))
    nose_voltage, load = curve.nose_voltage_v[weakest], engineering(curve.load_power_w, "W")
    of_rated = nose_voltage / curve.rated_voltage_v[weakest]
    nose = f"{engineering(curve.nose_power_w, 'W')}, at {of_rated:.2f} of rated"
    if curve.load_voltage_v is None:
        return (
            f"The load of {load} is past the nose of the power-voltage curve, so there is no steady state: "
            f"the most that the line can deliver to such a load is {nose} voltage."
        )
    if curve.load_voltage_v[weakest] < nose_voltage:
        return (
            f"The nose of the power-voltage curve is {nose} voltage. This load of {load} lies on the lower "
            "branch: a fixed impedance works there, but a load that holds its power would not be stable."
        )
    share = percent_share(curve.load_power_w / curve.nose_power_w)
    return f"The nose of the power-voltage curve is {nose} voltage; the load of {load} is {share} of it."


def _terminal_table(point: OperatingPoint) -> Table:
    rows = (
        (
            terminal.end,
            terminal.phase,
            polar(complex(terminal.voltage_v), "V"),
            polar(complex(terminal.current_a), "A"),
            *_powers(terminal.power_w, terminal.reactive_power_var),
        )
        for terminal in point.terminals
    )
    return table(
        "At the terminals (r.m.s., to earth; flows are towards the far end)",
        ("End", "Phase", "Voltage", "Current", "P", "Q"),
        rows,
        labels=2,
    )


def _powers(real: float, reactive: float) -> tuple[str, str]:
    noise = 1e-9 * math.hypot(real, reactive)
    return engineering(real if abs(real) > noise else 0, "W"), engineering(
        reactive if abs(reactive) > noise else 0, "var"
    )


def _model_findings(model: ModelExperiment, line: Line) -> Iterator[str]:
    scales, count = model.scales, model.sections or model.length_m
    size = (
        f"of {counted(model.sections, 'section')}"
        if model.sections
        else f"{engineering(model.length_m, 'm')} long"
    )
    yield (
        f"On the model, {size} at {engineering(model.frequency_hz, 'Hz')}, "
        f"1 V stands for {engineering(1 / scales.voltage, 'V')}, 1 mA for "
        f"{engineering(1e-3 / scales.current, 'A')} and 1 {'section' if model.sections else 'm'} for "
        f"{engineering(line.length / count, 'm')}."
    )
    yield (
        f"As built, it reads within {percent_share(model.voltage_error)} of the highest terminal voltage and "
        f"{percent_share(model.current_error)} of the highest current, before build errors and probes."
    )


def _drive_warnings(model: ModelExperiment, design: Design) -> Iterator[str]:
    highest, limit = max(abs(complex(t.source_v)) for t in model.terminals), design.laboratory.drive
    if highest > 1.01 * limit:
        yield (
            f"The model's sources need {engineering(highest, 'V')}, above the laboratory's "
            f"{engineering(limit, 'V')}. The model is linear: lower them all by one factor, and the "
            "readings follow."
        )


def _model_tables(model: ModelExperiment) -> Iterator[Table]:
    near, far = ([t for t in model.terminals if t.end == side] for side in SIDES)
    omega = 2 * math.pi * model.frequency_hz
    frequency = engineering(model.frequency_hz, "Hz")
    title = f"Wiring the model (r.m.s. at {frequency}; all in series, to the plane)"
    ends = ((n.phase, _parts(n, omega), _parts(f, omega)) for n, f in zip(near, far, strict=True))
    yield table(title, ("Phase", "Near end", "Far end"), ends, labels=3)
    for title, unit, phasors in (
        ("The model's voltages", "V", attrgetter("scaled_voltage_v", "as_built_voltage_v")),
        ("The model's currents", "A", attrgetter("scaled_current_a", "as_built_current_a")),
    ):
        rows = ((t.end, t.phase, *(polar(complex(x), unit) for x in phasors(t))) for t in model.terminals)
        yield table(title, ("End", "Phase", "The line, scaled", "The model as built"), rows, labels=2)


def _parts(terminal: ModelTerminal, omega: float) -> str:
    if terminal.impedance_ohm is None:
        return "open"
    source = complex(terminal.source_v)
    resistance, reactance = terminal.impedance_ohm.real, terminal.impedance_ohm.imag
    parts = [polar(source, "V")] if source else []
    parts += [engineering(resistance, "Ω")] if resistance else []
    if reactance:
        parts.append(
            engineering(reactance / omega, "H") if reactance > 0 else engineering(-1 / omega / reactance, "F")
        )
    return " + ".join(parts) or "earthed"
