"""Use case: a line's values for relays and planning, computed and, after a field test, measured."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..physics.arrays import Complex, Real
from ..physics.field.line import FieldLine
from ..physics.field.protection import RelayValue, earth_fault_factor, relay_values
from ..physics.field.sequences import WholeLine, whole_line
from ..physics.lines.rlgc import Rlgc
from ..physics.lines.telegrapher import blocks
from ..physics.uncertainty.propagation import UncertaintySource, linearise
from ..schemas.line import Circuit, Line
from ..schemas.protection import PerUnitBase, Protection, ProtectionFigure, RealAndImaginary

_UNKNOWN = complex(np.nan, np.nan)
_ROUNDING = 1e-7


@dataclass(frozen=True)
class LineEstimate:
    """Constants (batch, 1, n, n) from inputs (batch, M), and what the stations' earths then add (Ω).

    `unmeasured` is a batch of constants that differ in just what the readings leave open.
    """

    constants: Callable[[Real], Rlgc]
    sources: tuple[UncertaintySource, ...]
    stations: Callable[[Real], Complex | None] = lambda _: None
    unmeasured: Rlgc | None = None
    by_test_set: Mapping[str, WholeLine] = field(default_factory=dict)


@dataclass(frozen=True)
class _Figures:
    """One circuit's. `values` hold the best estimate, and NaN where nothing is known."""

    whole: WholeLine
    values: list[RelayValue]
    uncertainty: Real


@np.errstate(all="ignore")
def protection_of(
    subject: FieldLine, base: PerUnitBase, measured: LineEstimate | None = None
) -> tuple[Protection, ...]:
    """One item for each circuit, at the line's frequency."""
    line = subject.line
    computed = _figures(line, base, _computed(subject), as_specified=True)
    found = _figures(line, base, measured) if measured else [None] * len(computed)
    return tuple(
        _protection(line, circuit, base, own, read, measured)
        for circuit, own, read in zip(line.circuits, computed, found, strict=True)
    )


def stations_share(subject: FieldLine, deviations: Real) -> Complex | None:
    """What the stations' earths add to the line's series impedances (Ω), (batch, n, n); None if unstated."""
    if not subject.stations(subject.deviations()[None]).any():
        return None
    frequency = np.array([subject.frequency])
    near = blocks(subject.network(frequency, deviations).without_capacitance().terminals())[0]
    own = subject.constants(frequency, deviations).impedance[:, 0] * subject.length
    return np.linalg.inv(near[:, 0]) - own * _stretch(subject, deviations)


def _stretch(subject: FieldLine, deviations: Real) -> Real:
    return np.exp(deviations @ subject.deviations(route=1))[:, None, None]


def _computed(subject: FieldLine) -> LineEstimate:
    priors = np.array([unknown.prior for unknown in subject.unknowns])
    frequency = np.array([subject.frequency])

    def constants(inputs: Real) -> Rlgc:
        stretch = _stretch(subject, inputs * priors)[:, None]
        return Rlgc(frequency, *(m * stretch for m in subject.constants(frequency, inputs * priors).matrices))

    sources = (UncertaintySource("the line's inputs", len(priors)),)
    return LineEstimate(constants, sources, lambda inputs: stations_share(subject, inputs * priors))


def _figures(
    line: Line, base: PerUnitBase, estimate: LineEstimate, as_specified: bool = False
) -> list[_Figures]:
    # A measured total does not depend on how long the line is taken to be.
    kept = np.array([source.name != "length" for source in estimate.sources for _ in range(source.count)])
    best: list[tuple[WholeLine, list[RelayValue]]] = []

    def values(inputs: Real) -> Real:
        constants, stations = estimate.constants(inputs * kept), estimate.stations(inputs * kept)
        found = [
            _circuit(line, circuit, base, constants, stations, as_specified) for circuit in line.circuits
        ]
        best.extend(found * (not best))
        return np.column_stack([value.value for _, listed in found for value in listed])

    uncertainty = linearise(values, estimate.sources).uncertainty
    parts = np.split(uncertainty, np.cumsum([len(listed) for _, listed in best]))
    return [_Figures(whole, listed, part) for (whole, listed), part in zip(best, parts, strict=False)]


def _circuit(
    line: Line,
    circuit: Circuit,
    base: PerUnitBase,
    constants: Rlgc,
    stations: Complex | None,
    as_specified: bool = False,
) -> tuple[WholeLine, list[RelayValue]]:
    series, shunt = (matrices[:, 0] * line.length for matrices in constants.matrices)

    def whole(series: Complex) -> WholeLine:
        found = whole_line(line, circuit.name, series, shunt)
        return _as_far_as_given(found, circuit) if as_specified else found

    alone = whole(series)
    earthed = None if stations is None else whole(series + stations)
    return alone, list(relay_values(line, circuit.name, base, alone, earthed))


def _as_far_as_given(whole: WholeLine, circuit: Circuit) -> WholeLine:
    """What stands in for missing sequence data must not reach a relay."""
    if (data := circuit.sequence) is None:
        return whole
    given = {"z0": data.r0, "y1": data.b or data.c, "y0": data.b0 or data.c0}
    unknown = whole.z1 * _UNKNOWN
    missing = {name: unknown for name, there in given.items() if not there}
    return replace(whole, z0m=dict.fromkeys(whole.z0m, unknown), **missing)


def _protection(
    line: Line,
    circuit: Circuit,
    base: PerUnitBase,
    computed: _Figures,
    read: _Figures | None,
    measured: LineEstimate | None,
) -> Protection:
    left_open, by_test_set = set(), {}
    if measured and measured.unmeasured:
        _, moved = _circuit(line, circuit, base, measured.unmeasured, np.zeros(1, complex))
        left_open = {v.key for v in moved if np.ptp(v.value) > _ROUNDING * np.abs(v.value).max()}
    if measured and (simple := measured.by_test_set.get(circuit.name)):
        by_test_set = {v.key: v.value.item() for v in relay_values(line, circuit.name, base, simple, simple)}
    figures = []
    for k, value in enumerate(computed.values):
        found = (
            (read.values[k].value[0], read.uncertainty[k])
            if read and value.key not in left_open
            else (np.nan, np.nan)
        )
        if math.isfinite(value.value[0]) or math.isfinite(found[0]):
            figures.append(
                ProtectionFigure(
                    key=value.key,
                    label=value.label,
                    formula=value.formula,
                    unit=value.unit,
                    includes_station_earths=value.includes_station_earths,
                    computed=_number(value.value[0]),
                    computed_uncertainty=_number(computed.uncertainty[k]),
                    measured=_number(found[0]),
                    measured_uncertainty=_number(found[1]),
                    test_set=_number(by_test_set.get(value.key, np.nan)),
                )
            )
    whole, count = (read or computed).whole, len(line.phase_names[line.circuit_rows[circuit.name]])
    # The spec's value must not reach a relay under the name of a measured one.
    known = {figure.key for figure in figures if not read or figure.measured is not None}
    coupled = [z0m for other, z0m in whole.z0m.items() if {f"r0m[{other}]", f"x0m[{other}]"} <= known]
    return Protection(
        circuit=circuit.name,
        source="measured" if read else "computed",
        frequency_hz=line.frequency,
        z1_ohm=_pair(whole.z1) if {"r1", "x1"} <= known else None,
        z0_ohm=_pair(whole.z0) if {"r0", "x0"} <= known else None,
        z0m_ohm=_pair(max(coupled, key=lambda z0m: abs(z0m[0]))) if coupled else None,
        k_l=_pair(earth_fault_factor(whole, count)) if "k_l_size" in known else None,
        base_power_va=base.power,
        base_voltage_v=base.voltage or circuit.voltage,
        figures=tuple(figures),
        station_earths=_about_stations(any(figure.includes_station_earths for figure in figures), bool(read)),
    )


def _about_stations(stated: bool, measured: bool) -> str:
    if stated:
        return (
            "The figures are of the line alone, but for those “with the stations' earths”: they are what a "
            "relay at the near end sees of an earth fault in the far station."
        )
    if measured:
        return (
            "The spec states no station earths, so none were taken out: the measured zero-sequence figures "
            "include whatever they add, and the computed ones do not."
        )
    return "No figure includes the stations' earths; give the line's earthing to have those too."


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _pair(values: Complex) -> RealAndImaginary | None:
    return (values[0].real, values[0].imag) if np.isfinite(values[0]) else None
