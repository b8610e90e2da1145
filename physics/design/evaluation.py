"""How well a build stands for its line: criteria, frequency bands, and the tolerances that matter."""

from dataclasses import dataclass, replace

import numpy as np

from ...schemas.build import Build
from ...schemas.design import Band, Criterion, Sensitivity
from ...schemas.units import engineering
from ..arrays import Real
from ..lines.rlgc import Rlgc
from ..similarity.criteria import CriterionValues
from .parameters import Parameter, build_parameters, temperature_drift
from .target import VALIDATION_LIMITS, Limits, Target

_BAND_STEPS = 60  # For each decade, one either side of the model frequency.
_JUDGED_PER_DECADE = 15
_SENSITIVITIES_SHOWN = 10


@dataclass(frozen=True)
class _CriterionPair:
    """A criterion in the line and in the model."""

    line: CriterionValues
    model: Real

    @property
    def deviation(self) -> Real:
        return (self.model - self.line.value) / self.line.size


def evaluate_criteria(target: Target, achieved: Rlgc, limits: Limits) -> tuple[Criterion, ...]:
    """Each criterion of the line beside that of the model with the constants `achieved`."""
    return tuple(
        Criterion(
            name=pair.line.name,
            full_scale=pair.line.value.item(),
            model=pair.model.item(),
            deviation=pair.deviation.item(),
            limit=limits.of(pair.line),
        )
        for pair in _pairs(target, target.constants, achieved)
    )


def band_criteria(target: Target, build: Build, limits: Limits) -> tuple[Criterion, ...]:
    """Each sequence value where it is furthest off in the target's band."""
    if not target.band:
        return ()
    line, criteria = target.constants_at(target.over_band(_JUDGED_PER_DECADE)), []
    for pair in _pairs(target, line, target.achieved(build, frequency=line.frequency)):
        if pair.line.scope != "entry" and (limit := limits.of(pair.line)):
            k = int(np.abs(pair.deviation).argmax())
            where = engineering(line.frequency[k] / target.scales.frequency, "Hz", 3)
            criteria.append(
                Criterion(
                    name=f"{pair.line.name}, worst in the band, at {where}",
                    full_scale=pair.line.value[k],
                    model=pair.model[k],
                    deviation=pair.deviation[k],
                    limit=limit,
                )
            )
    return tuple(criteria)


def frequency_bands(target: Target, build: Build) -> tuple[Band, ...]:
    """The unbroken ranges about the model frequency, searched to a decade beyond it and any band."""
    edges = np.log10(np.array([target.frequency, *(target.model_band or ())]) / target.frequency)
    below, above = (round(_BAND_STEPS * (1 + decades)) for decades in (-edges.min(), edges.max()))
    line = target.constants_at(target.frequency * 10 ** (np.arange(-below, above + 1) / _BAND_STEPS))
    pairs = _pairs(target, line, target.achieved(build, frequency=line.frequency))
    used = [
        (pair.line, np.abs(pair.deviation) / limit)
        for pair in pairs
        if (limit := VALIDATION_LIMITS.of(pair.line))
    ]
    aerial = [(criterion, share) for criterion, share in used if criterion.scope == "positive"]
    covered = {
        "every criterion": [share for _, share in used],
        "positive-sequence R, X and C": [share for _, share in aerial],
        "positive-sequence X and C": [share for criterion, share in aerial if criterion.constant != "R"],
    }
    bands = []
    for covers, shares in covered.items():
        if shares and (worst := np.max(shares, axis=0))[below] <= 1:
            lowest = _edge(line.frequency[below::-1], worst[below::-1])
            highest = _edge(line.frequency[below:], worst[below:])
            bands.append(Band(covers=covers, lowest_hz=lowest, highest_hz=highest))
    return tuple(bands)


def sensitivities(target: Target, build: Build, limits: Limits) -> tuple[Sensitivity, ...]:
    """The build tolerances that use up most of some criterion's limit, largest first."""
    parameters = build_parameters(build)
    # The cores' tolerance is made up of several, and two of them deserve their own lines.
    names = [parameter.name for parameter in parameters]
    rows = list(enumerate(parameters))
    if build.rings:
        k, cores = next((k, parameter) for k, parameter in rows if parameter.kind == "cores")
        names += [
            "impedance of the cores, if they are not checked",
            f"temperature of the cores within {build.tolerances.room_kelvin:g} K",
        ]
        rows += [
            (k, replace(cores, tolerance=share))
            for share in (build.tolerances.core, temperature_drift(build))
        ]
    deviations = np.array([parameter.tolerance * np.eye(len(parameters))[k] for k, parameter in rows])
    moved = target.achieved(build, np.vstack([np.zeros(len(parameters)), deviations]))
    judged = [
        (pair, limit) for pair in _pairs(target, target.constants, moved) if (limit := limits.of(pair.line))
    ]
    shifts = np.array([pair.deviation[1:, 0] - pair.deviation[0, 0] for pair, _ in judged])
    shares = (np.abs(shifts) / np.array([[limit] for _, limit in judged])).round(6)
    return tuple(
        Sensitivity(
            parameter=names[k],
            tolerance=_tolerance_text(rows[k][1]),
            criterion=judged[shares[:, k].argmax()][0].line.name,
            shift=shifts[shares[:, k].argmax(), k],
        )
        for k in np.argsort(-shares.max(axis=0), kind="stable")[:_SENSITIVITIES_SHOWN]
    )


def _tolerance_text(parameter: Parameter) -> str:
    """Such as “± 2 %” or “± 500 µm”."""
    if parameter.relative:
        return f"± {100 * parameter.tolerance:.3g} %"
    return f"± {engineering(parameter.tolerance, parameter.unit)}"


def _pairs(target: Target, line: Rlgc, model: Rlgc) -> list[_CriterionPair]:
    in_model = {criterion.name: criterion.value for criterion in target.criteria(model)}
    return [
        _CriterionPair(criterion, in_model.get(criterion.name, 0 * criterion.value))
        for criterion in target.criteria(line)
    ]


def _edge(frequency: Real, share: Real) -> float:
    """Where `share` first passes 1, going outwards from the first frequency."""
    outside = np.flatnonzero(~(share <= 1))
    if not outside.size:
        return float(f"{frequency[-1]:.3g}")
    around = slice(outside[0] - 1, outside[0] + 1)
    return float(f"{np.interp(1, np.nan_to_num(share[around], nan=1e9), frequency[around]):.3g}")
