"""A derivation of similarity criteria as tables for people."""

from ....physics.similarity.criteria import kind_of
from ....schemas.similarity import AnalogueStep, PiTheorem, Similarity
from ....schemas.table import Table, table
from ....schemas.units.dimensions import BASE_DIMENSIONS
from .design import scales_table


def derivation_tables(similarity: Similarity) -> list[Table]:
    """The dimension matrix, the Pi groups, each integral analogue, and the scales."""
    theorem = similarity.pi_theorem
    groups = [(group.name, group.formula, group.in_other_set or "–") for group in theorem.groups]
    tables = [
        _dimension_matrix(theorem),
        table(
            f"Pi theorem, repeating {', '.join(theorem.repeating) or 'nothing'}",
            ("Group", "Formula", "In the analogue's criteria"),
            groups,
            labels=3,
        ),
        *(_step(number, step) for number, step in enumerate(similarity.integral_analogue, 1)),
    ]
    if similarity.scales:
        tables.append(scales_table(similarity.scales))
    if similarity.line_criteria:
        shown = (one for one in similarity.line_criteria if kind_of(one.name).scope != "entry")
        rows = [(one.name, f"{one.value:.5g}") for one in shown]
        tables.append(table("This line's criteria, without the matrix entries", ("Criterion", "Value"), rows))
    return tables


def _dimension_matrix(theorem: PiTheorem) -> Table:
    used = [base for base in BASE_DIMENSIONS if any(base in v.dimension for v in theorem.variables)]
    rows = [(v.name, v.unit, *(v.dimension.get(base, "0") for base in used)) for v in theorem.variables]
    return table(f"Dimension matrix, of rank {theorem.rank}", ("Variable", "Unit", *used), rows, labels=2)


def _step(number: int, step: AnalogueStep) -> Table:
    divided = "" if step.divided_by == "1" else f", over {step.divided_by}"
    return table(
        f"Integral analogue {number}: {step.equation}{divided} (rank so far {step.rank})",
        ("Criterion", "Formula", "In the Pi groups", "Follows from"),
        [(c.name, c.formula, c.in_other_set or "–", c.depends_on or "") for c in step.criteria],
        labels=4,
    )
