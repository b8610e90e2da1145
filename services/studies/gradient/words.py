"""The gradient study in words and tables."""

import math
from collections.abc import Iterator
from itertools import combinations

from ....schemas.numbers import engineering, percent_share
from ....schemas.studies.common import Findings
from ....schemas.table import Table, table
from ....schemas.words import listed
from .schema import BundleGradient, GradientRequest, GradientResult


def describe_gradients(request: GradientRequest, result: GradientResult) -> Findings:
    """The `result` in words and tables."""
    bundles = list(result.bundles)
    return Findings(
        title=f"Surface gradients of {request.line.name}",
        findings=tuple(_findings(bundles)),
        tables=(_table(bundles),),
        assumptions=tuple(_assumptions(request, result.air_density)),
        warnings=tuple(_warnings(request, bundles)),
    )


def _kv_per_cm(gradient: float) -> str:
    return f"{gradient / 1e5:.2f}"


def _called(bundle: BundleGradient) -> str:
    return bundle.name if bundle.shield else f"phase {bundle.name}"


def _findings(bundles: list[BundleGradient]) -> Iterator[str]:
    worst = max(bundles, key=lambda bundle: bundle.share_of_onset)
    yield (
        f"Nearest to corona is {_called(worst)}: {_kv_per_cm(worst.maximum_v_per_m)} kV/cm r.m.s., "
        f"{percent_share(worst.share_of_onset)} of Peek's onset of {_kv_per_cm(worst.onset_v_per_m)} kV/cm."
    )
    if in_corona := [_called(bundle) for bundle in bundles if bundle.share_of_onset >= 1]:
        yield f"Expect corona, even in fair weather, on {listed(in_corona)}."
    else:
        yield (
            "No wire reaches the onset until the voltages rise by "
            f"{percent_share(1 / worst.share_of_onset - 1)}."
        )
    uneven = max(bundles, key=lambda bundle: bundle.maximum_v_per_m / bundle.average_maximum_v_per_m)
    maxima = [wire.maximum_v_per_m for wire in uneven.wires]
    if max(maxima) > 1.01 * min(maxima):
        yield (
            f"A bundle's wires do not share its charge equally: in {_called(uneven)} their maxima run from "
            f"{_kv_per_cm(min(maxima))} to {_kv_per_cm(max(maxima))} kV/cm."
        )


def _table(bundles: list[BundleGradient]) -> Table:
    rows = (
        (
            b.name,
            str(len(b.wires)),
            *map(
                _kv_per_cm,
                (b.mean_v_per_m, b.average_maximum_v_per_m, b.maximum_v_per_m, b.onset_v_per_m),
            ),
            percent_share(b.share_of_onset),
        )
        for b in bundles
    )
    return table(
        "Surface gradients (kV/cm r.m.s.)",
        ("Phase", "Wires", "Mean", "Average maximum", "Maximum", "Onset", "Of onset"),
        rows,
    )


def _assumptions(request: GradientRequest, density: float) -> Iterator[str]:
    voltages = [
        f"{circuit.name} at {engineering(request.voltage or circuit.voltage, 'V')} and "
        f"{math.degrees(request.angles.get(circuit.name, 0)):g}°"
        for circuit in request.line.circuits
    ]
    yield f"Circuit {listed(voltages)}, line to line; phases lag by 120° in the order listed."
    air = f"{engineering(request.altitude, 'm')} above the sea at {request.air_temperature - 273.15:.4g} °C"
    yield (
        f"Relative air density {density:.3f} ({'as given' if request.air_density else air}); surface factor "
        f"{request.surface_factor:g}. Dry stranded conductor has 0.8 to 0.9, and wet or dirty much less."
    )
    yield "Wires are smooth cylinders at their mean height, in the positions listed even if transposed."


def _warnings(request: GradientRequest, bundles: list[BundleGradient]) -> Iterator[str]:
    if any(bundle.share_of_onset >= 1 for bundle in bundles):
        yield "The line is above the onset of corona, whose losses no other calculation here includes."
    wires = request.line.wires
    if any(
        math.hypot(a.x - b.x, a.height - b.height) < 1.5 * (a.radius + b.radius)
        for a, b in combinations(wires, 2)
    ):
        yield "Some wires all but touch; the gradients near them are less accurate."
