"""Every compared value with its three differences, its budget and its verdict."""

from dataclasses import dataclass
from itertools import groupby
from typing import Protocol

import numpy as np

from ...physics.arrays import Real
from ...physics.field.line import FieldLine
from ...physics.lines.rlgc import Rlgc
from ...physics.uncertainty.decision import decide
from ...physics.uncertainty.propagation import (
    Estimate,
    Linearised,
    UncertaintySource,
    coverage_factor,
    cross_check,
    linearise,
)
from ...schemas.comparison import Agreement, Budget, ComparedValue, ComparisonSettings, Contribution, Origin
from .measured import MeasuredConstants
from .points import Points
from .quantities import ComparedQuantity, Quantities
from .subjects import ScaleModel, Subject

_BEYOND_ANY_LINE = 1e60  # Leaves room to square a value.
_NEGLIGIBLE = 1e-9  # Of a value's reference: rounding, not uncertainty.


class Readable(Protocol):
    def read(self, constants: Rlgc) -> Real:
        """Full-scale constants as values, (..., K)."""
        ...


@dataclass(frozen=True)
class Evaluation:
    """All values at once, in the order of `quantities`. A field test has no `build`."""

    quantities: tuple[ComparedQuantity, ...]
    estimate: Estimate
    textbook: Real
    measurement: Linearised
    build: Linearised | None
    line: Linearised
    guard_line: bool

    @property
    def judged(self) -> int:
        return sum(quantity.tolerance is not None for quantity in self.quantities)

    def values(self, among: int = 0) -> tuple[ComparedValue, ...]:
        """`among` counts all the values that one verdict rests on, if there are others."""
        judged = among or self.judged
        freedom, estimate = self.estimate.degrees_of_freedom, self.estimate
        widening = coverage_factor(freedom, judged) / coverage_factor(freedom)
        from_line = coverage_factor() * self.line.uncertainty
        expected = coverage_factor() * self.build.uncertainty if self.build else from_line
        guarded = np.hypot(estimate.half_width, from_line if self.guard_line else 0)
        allowed = np.hypot(estimate.half_width, expected)
        return tuple(self._value(k, guarded[k], widening[k], allowed[k]) for k in range(len(self.quantities)))

    def budgets(self) -> tuple[Budget, ...]:
        """One for each sequence value."""
        parts: dict[Origin, Linearised | None] = {
            "measurement": self.measurement,
            "build": self.build,
            "line": self.line,
        }
        rows: list[tuple[Origin, UncertaintySource, Real]] = [
            (origin, source, row)
            for origin, part in parts.items()
            if part
            for source, row in zip(part.sources, part.contributions, strict=True)
        ]
        return tuple(
            _budget(quantity, [(origin, source, row[k]) for origin, source, row in rows])
            for k, quantity in enumerate(self.quantities)
            if quantity.group == "sequence"
        )

    def _value(self, k: int, guarded: float, widening: float, allowed: float) -> ComparedValue:
        quantity, estimate = self.quantities[k], self.estimate
        line, reference, measured = quantity.value.item(), quantity.reference.item(), estimate.value[k]
        design = self.build.value[k] if self.build else None
        total, surprise = (measured - line) / reference, measured - (line if design is None else design)
        tolerance, middle = quantity.tolerance, estimate.middle[k]
        interval = (middle - guarded - line) / reference, (middle + guarded - line) / reference
        return ComparedValue(
            key=quantity.key,
            group=quantity.group,
            label=quantity.label,
            unit=quantity.unit,
            line=line,
            design=design,
            measured=measured,
            uncertainty=estimate.uncertainty[k],
            low=middle - estimate.half_width[k],
            high=middle + estimate.half_width[k],
            method="monte-carlo" if estimate.by_monte_carlo[k] else "linear",
            textbook=None if quantity.group in ("mode", "criterion", "band") else self.textbook[k],
            build_uncertainty=np.linalg.norm(self.build.sensitivities[:, k]).item() if self.build else None,
            line_uncertainty=np.linalg.norm(self.line.sensitivities[:, k]).item(),
            reference=reference,
            distortion=None if design is None else (design - line) / reference,
            build_and_bench=surprise / reference,
            total=total,
            guard_band=(abs(middle - measured) + guarded) / reference,
            normalised_error=surprise / max(allowed, _NEGLIGIBLE * reference),
            tolerance=tolerance,
            verdict=None if tolerance is None else decide(total, *interval, tolerance, widening),
        )


def evaluate(
    measured: MeasuredConstants,
    points: Points,
    subject: Subject,
    line: FieldLine,
    quantities: Quantities,
    settings: ComparisonSettings,
    generator: np.random.Generator,
) -> Evaluation:
    """Raises `LinAlgError` for data that no line could have given."""

    def read(constants: Rlgc) -> Real:
        return finite(quantities.read(subject.at_full_scale(points.combine(constants))))

    linear = linearise(lambda inputs: read(measured(inputs)), measured.sources)
    frequency = np.array([points.frequency])
    is_model = isinstance(subject, ScaleModel)
    return Evaluation(
        quantities=quantities.of_line,
        estimate=cross_check(lambda inputs: read(measured(inputs)), linear, settings.trials, generator),
        textbook=read(measured.textbook()),
        measurement=linear,
        build=predicted_values(subject, frequency, quantities) if is_model else None,
        line=predicted_values(line, np.array([line.frequency]) if is_model else frequency, quantities),
        guard_line=settings.guard_line_uncertainty,
    )


def finite(values: Real) -> Real:
    """The same values. Raises `LinAlgError` if some lie beyond any line's."""
    if not np.all(np.abs(values) < _BEYOND_ANY_LINE):
        raise np.linalg.LinAlgError("a measured value is not finite")
    return values


def any_failed(values: tuple[ComparedValue, ...]) -> bool:
    """Whether some value lies beyond its tolerance, be that certain or not."""
    return any(value.tolerance and abs(value.total) > value.tolerance for value in values)


def agreement(values: tuple[ComparedValue, ...]) -> Agreement | None:
    """Whether the largest Eₙ among the judged `values` is within what chance allows for so many."""
    judged = [value for value in values if value.verdict]
    if not judged:
        return None
    worst = max(judged, key=lambda value: abs(value.normalised_error))
    limit = float(coverage_factor(values=len(judged)) / coverage_factor())
    return Agreement(
        values_tested=len(judged),
        key=worst.key,
        largest=worst.normalised_error,
        limit=limit,
        agrees=abs(worst.normalised_error) <= limit,
    )


def predicted_values(subject: Subject, frequency: Real, quantities: Readable) -> Linearised:
    """The predicted values, and how the subject's unknowns move them."""
    priors = np.diag([unknown.prior for unknown in subject.unknowns])
    counted = [k for k, unknown in enumerate(subject.unknowns) if unknown.budget_line]
    names = groupby(subject.unknowns[k].budget_line for k in counted)
    sources = [UncertaintySource(str(name), len(list(members))) for name, members in names]

    def values(inputs: Real) -> Real:
        return quantities.read(subject.at_full_scale(subject.constants(frequency, inputs @ priors[counted])))

    return linearise(values, sources)


def _budget(quantity: ComparedQuantity, rows: list[tuple[Origin, UncertaintySource, float]]) -> Budget:
    reference = quantity.reference.item()
    contributions = (
        Contribution(
            source=source.name,
            origin=origin,
            evaluation="A" if source.is_type_a else "B",
            uncertainty=uncertainty / reference,
        )
        for origin, source, uncertainty in sorted(rows, key=lambda row: -row[2])
        if uncertainty > _NEGLIGIBLE * reference
    )
    return Budget(key=quantity.key, contributions=tuple(contributions))
