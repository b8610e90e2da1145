"""The transient study in sentences and tables."""

from collections.abc import Iterator

from ....physics.arrays import LIGHT_SPEED
from ....physics.studies.terminations import Connection
from ....physics.studies.waves import SERIES_EARTHS
from ....schemas.design import Design
from ....schemas.line import Line
from ....schemas.numbers import counted, engineering, percent_share
from ....schemas.studies.common import Findings
from ....schemas.table import Table, table
from ....schemas.words import listed
from ..words import describe_ends, unrated_warnings
from .schema import FrontError, ModelWaves, TransientRequest, TransientResult

TRUSTED_ERROR = 0.05
_FRONT_PER_SIZE = 3.5  # The cross-section is then a tenth of the wavelength at 0.35 ÷ rise time.


def describe_transient(
    request: TransientRequest, connections: list[Connection], result: TransientResult, design: Design | None
) -> Findings:
    """The `result` in words and tables. `design` is the model on which it was repeated."""
    findings, tables = list(_line_findings(result)), [_peak_table(result)]
    if result.model:
        findings += _model_findings(result, result.model)
        tables.append(_front_table(result.model, result.time_s[-1]))
    return Findings(
        title=f"Travelling waves on {request.line.name}",
        findings=tuple(findings),
        tables=tuple(tables),
        assumptions=(
            *describe_ends(connections),
            *_method(request, connections, result),
            *(_model_limits(design) if design else ()),
        ),
        warnings=(
            *unrated_warnings(request, connections),
            *_missing_losses(request.line),
            *(design.warnings if design else ()),
        ),
    )


def _line_findings(result: TransientResult) -> Iterator[str]:
    impedances = listed([engineering(impedance, "Ω") for impedance in result.surge_impedance_ohm])
    yield (
        f"A wave crosses the line in {engineering(result.travel_time_s, 's')}; "
        f"the surge impedance is {impedances}."
    )
    lossy, lossless = result.lossy, result.lossless
    if peak := lossy.peak_far_voltage_v:
        yield (
            f"The far end peaks at {engineering(peak, 'V')}, {peak / result.source_peak_v:.2f} times the "
            "source's peak; without losses it would reach "
            f"{lossless.peak_far_voltage_v / result.source_peak_v:.2f}."
        )
    if peak := lossy.peak_near_current_a:
        yield (
            f"The near-end current peaks at {engineering(peak, 'A')} within "
            f"{engineering(result.time_s[-1], 's')}."
        )


def _model_findings(result: TransientResult, model: ModelWaves) -> Iterator[str]:
    time = model.scales.time
    yield (
        f"On the model this is a source of {engineering(result.source_peak_v * model.scales.voltage, 'V')} "
        f"peak with a front of {engineering(result.rise_time_s * time, 's')}, crossing in "
        f"{engineering(result.travel_time_s * time, 's')}."
    )
    if model.voltage_error is not None:
        excess = model.waves.peak_far_voltage_v / result.lossy.peak_far_voltage_v - 1
        yield (
            f"The model's far-end peak is {percent_share(abs(excess))} too "
            f"{'high' if excess > 0 else 'low'}, and at worst its voltage is off by "
            f"{percent_share(model.voltage_error)} of the line's peak."
        )
    for path, key in (("between phases", "between_phases"), ("to earth", "to_earth")):
        if getattr(model.fronts[0], key) is not None:
            yield _trust(path, [(front, getattr(front, key)) for front in model.fronts], time)


def _trust(path: str, errors: list[tuple[FrontError, float]], time_scale: float) -> str:
    trusted = [front for k, (front, _) in enumerate(errors) if all(e <= TRUSTED_ERROR for _, e in errors[k:])]
    limit = f"{TRUSTED_ERROR * 100:g} % of the peak"
    if not trusted:
        slowest, error = errors[-1]
        return (
            f"For surges {path} the model cannot be trusted to {limit}: even with a front of "
            f"{engineering(slowest.rise_time_s, 's')} it is off by {percent_share(error)}."
        )
    rise_time = trusted[0].rise_time_s
    return (
        f"For surges {path} the model can be trusted to {limit} with fronts of {engineering(rise_time, 's')} "
        f"({engineering(rise_time * time_scale, 's')} on the model) or slower."
    )


def _peak_table(result: TransientResult) -> Table:
    cases = {"Lossless line": result.lossless, "Line with its losses": result.lossy}
    peaks = {name: (waves.peak_far_voltage_v, waves.peak_near_current_a) for name, waves in cases.items()}
    if model := result.model:
        volts, amperes, scales = model.waves.peak_far_voltage_v, model.waves.peak_near_current_a, model.scales
        peaks["Model as built, scaled up"] = volts, amperes
        peaks["Model as built"] = volts * scales.voltage, amperes * scales.current
    rows = ((name, engineering(v, "V"), engineering(i, "A")) for name, (v, i) in peaks.items())
    return table("Peaks of any phase", ("", "Far-end voltage", "Near-end current"), rows)


def _front_table(model: ModelWaves, duration: float) -> Table:
    rows = (
        (
            engineering(front.rise_time_s, "s"),
            engineering(front.rise_time_s * model.scales.time, "s"),
            percent_share(front.between_phases),
            percent_share(front.to_earth),
        )
        for front in model.fronts
    )
    return table(
        f"The model's worst error at an open end, in the {engineering(duration, 's')} after a step",
        ("Front on the line", "Front on the model", "Between phases", "To earth"),
        rows,
        labels=0,
    )


def _method(
    request: TransientRequest, connections: list[Connection], result: TransientResult
) -> Iterator[str]:
    start = {
        "step": "Each source steps to the value that its cosine has at t = 0, and stays there.",
        "switch-on": "Each source is a cosine, and all are switched on together at t = 0.",
    }
    yield (
        f"{start[request.waveform]} The front takes {engineering(result.rise_time_s, 's')} from 10 % to 90 "
        f"%; {engineering(result.time_s[-1], 's')} are computed, from a line with no charge."
    )
    if any(connection.end.kind == "load" for connection in connections):
        yield "A load is the series impedance that draws its power at rated voltage."
    yield "The lossless line keeps the inductance and capacitance of the rated frequency."
    yield "Corona, surge arresters and the towers' footing resistance are not modelled."
    if request.line.earth and request.line.earth.model in SERIES_EARTHS:
        yield f"Carson's integral replaces {request.line.earth.model}, which fails at a front's frequencies."


def _model_limits(design: Design) -> Iterator[str]:
    build = design.build
    yield (
        f"Ripple on the model's trace is the echo of its {counted(build.stations, 'station')}, not an "
        "error of the calculation. The model has no build errors or probes, and its sources are ideal."
    )
    if build.wires:
        across = max(wire.x for wire in build.wires) - min(wire.x for wire in build.wires)
        size = max(across, 2 * max(wire.height for wire in build.wires))
        yield (
            f"A front faster than {engineering(_FRONT_PER_SIZE * size / LIGHT_SPEED, 's')} on the model is "
            "not long against its cross-section and radiates, which is not computed."
        )


def _missing_losses(line: Line) -> Iterator[str]:
    effect = "so fronts come out steeper, and ring for longer, than on the real line"
    if not line.has_geometry:
        yield f"Sequence data does not change with frequency, {effect}."
    elif any(metal.gmr for metal in line.metals[: len(line.phase_names)]):
        yield f"A conductor given by its GMR has no skin effect, {effect}."
    if line.has_geometry and line.earth and line.earth.model in ("perfect", "image-plane"):
        yield f"The earth model {line.earth.model} has no losses, {effect}."
