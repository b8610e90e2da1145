"""The report's budget and diagnosis."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from ....physics.uncertainty.propagation import coverage_factor
from ....schemas.comparison import ComparedValue, Comparison, Contribution, FittedParameter
from ....schemas.line_parts import circuit_title
from ....schemas.numbers import customary, plus_minus, rounded, significant
from ....schemas.table import Cell, Row, Table, table
from ....schemas.words import capitalised, sentence
from ...comparison.quantities import key_parts
from .document import Block, Paragraph

_PARAMETERS_SHOWN = 8
_SMALLEST = 5e-6  # Rounds to 0.001 %.


def budget(comparison: Comparison) -> Iterator[Block]:
    """The uncertainty budget of the judged sequence values, circuit by circuit."""
    judged = [value for value in comparison.values if value.group == "sequence" and value.verdict]
    if not judged:
        return
    curved = sum(value.method == "monte-carlo" for value in comparison.values if value.verdict)
    outcome = (
        f"takes its place for {curved} of the judged values"
        if curved
        else "confirms it for every judged value"
    )
    yield Paragraph(
        "Standard uncertainties in per cent of the line's value, largest first, after JCGM 100 (GUM) with "
        f"correlations kept. Propagation is linear; a Monte Carlo of {comparison.settings.trials} "
        f"trials {outcome}."
    )
    circuits = {name for v in comparison.values if v.group == "sequence" for name in key_parts(v.key)[1]}
    for [name], values in groupby(judged, key=lambda value: key_parts(value.key)[1]):
        yield _budget_table(circuit_title(name, quoted=True) * (len(circuits) > 1), comparison, list(values))


def diagnosis(comparison: Comparison) -> Iterator[Block]:
    """What explains the readings, and the fitted parameters furthest from their nominal values."""
    found = comparison.diagnosis
    yield Paragraph(found.summary, "strong")
    if found.outcome in ("fault", "ambiguous") and len(found.findings) > 1:
        rows = ((sentence(finding.text), _chance(finding.probability)) for finding in found.findings)
        yield table("Explanations, by the weight of the evidence", ["Cause", "Probability"], rows)
    if found.parameters:
        furthest = sorted(found.parameters, key=_surprise, reverse=True)[:_PARAMETERS_SHOWN]
        title = "Fitted parameters"
        if len(furthest) < len(found.parameters):
            title += f": the {len(furthest)} of {len(found.parameters)} furthest from their nominal values"
        rows = map(_parameter_row, furthest)
        yield table(title, ["Parameter", "Fitted deviation", "Expected (95 %)"], rows)
    yield Paragraph(
        "The raw readings are fitted by weighted least squares with the tolerances as priors, once without "
        "a fault and once for each single fault of construction or wiring. The fit is an interpretation: "
        "it has no say in the verdict.",
        "note",
    )


def _budget_table(title: str, comparison: Comparison, values: Sequence[ComparedValue]) -> Table:
    budgets = {budget.key: budget.contributions for budget in comparison.budgets}
    columns = [budgets[value.key] for value in values]
    guarded = (
        "also in the guard band" if comparison.settings.guard_line_uncertainty else "not in the guard band"
    )
    in_error = "; in Eₙ" if comparison.kind == "field" else ""
    rows: list[Row] = [["The measurement: makes the guard band"], *_sources(columns, "measurement")]
    rows.append(_sum_row("Combined, u", [value.uncertainty / value.reference for value in values]))
    rows.append(_sum_row("Expanded, U (95 %)", [v.expanded_uncertainty / v.reference for v in values]))
    if build := _sources(columns, "build"):
        rows += [["Build tolerances: in Eₙ, not in the guard band"], *build]
    if line := _sources(columns, "line"):
        rows += [[f"The line's own inputs: {guarded}{in_error}"], *line]
    return table(title, ["Source", "Type", *(key_parts(value.key)[0] for value in values)], rows, labels=2)


def _sources(columns: Sequence[Sequence[Contribution]], origin: str) -> list[Row]:
    """One row for each source, ordered by its largest contribution to any column."""
    sizes: dict[tuple[str, str], list[float]] = {}
    for k, contributions in enumerate(columns):
        for part in contributions:
            if part.origin == origin:
                sizes.setdefault((part.source, part.evaluation), [0.0] * len(columns))[k] = part.uncertainty
    ordered = sorted(sizes.items(), key=lambda item: -max(item[1]))
    return [
        [capitalised(source), kind, *map(_share, row)]
        for (source, kind), row in ordered
        if max(row) >= _SMALLEST
    ]


def _sum_row(name: str, fractions: Sequence[float]) -> Row:
    return [Cell(text, "strong") for text in (name, "", *map(_share, fractions))]


def _share(fraction: float) -> str:
    """Two significant digits, and nothing finer than 0.001 %."""
    return rounded(100 * fraction, max(100 * fraction, 0.01)) if fraction >= _SMALLEST else "–"


def _chance(probability: float) -> str:
    return "over 99 %" if probability > 0.99 else f"{100 * probability:.0f} %"


def _surprise(parameter: FittedParameter) -> float:
    if parameter.prior_uncertainty:
        return abs(parameter.deviation) / parameter.prior_uncertainty
    return math.inf if parameter.deviation else 0.0


def _parameter_row(parameter: FittedParameter) -> Row:
    unit, factor = parameter.unit or "%", float(coverage_factor())
    name, size = customary(unit)
    return [
        capitalised(parameter.name),
        plus_minus(parameter.deviation, factor * parameter.uncertainty, unit, signed=True),
        f"±{significant(factor * parameter.prior_uncertainty / size, 2)} {name}",
    ]
