"""The verdict on the whole comparison, and its reason in a sentence or two."""

from collections.abc import Sequence

from ...schemas.comparison import Check, ComparedValue, Verdict
from ...schemas.numbers import percent, plus_minus


def judge(values: Sequence[ComparedValue], checks: Sequence[Check]) -> tuple[Verdict, str]:
    """The verdict and its reason. A failed check, or else the worst of the judged `values`, decides."""
    if broken := [check for check in checks if not check.passed]:
        first = broken[0]
        return "fail", (
            f"The readings are not those of a correctly connected line: {first.meaning} by "
            f"{percent(first.deviation, 2)}, where {percent(first.limit, 2)} is allowed."
        )
    judged = [value for value in values if value.verdict]
    if not judged:
        return "fail", "No line could have given these readings: they yield no finite constants."
    if failed := [value for value in judged if value.verdict == "fail"]:
        worst = max(failed, key=lambda value: tolerance_used(value, -1))
        reason = f"{_count(failed, judged)} out of tolerance. The worst is {_describe(worst)}."
        by_design = abs(worst.distortion or 0) > (worst.tolerance or 0)
        return "fail", reason + " The design itself is out of tolerance there." * by_design
    if undecided := [value for value in judged if value.verdict == "inconclusive"]:
        worst = max(undecided, key=tolerance_used)
        why = "too uncertain" if worst.guard_band >= (worst.tolerance or 0) else "too near the limit"
        return "inconclusive", (
            f"{_count(undecided, judged)} neither shown to be within tolerance nor out of it. "
            f"The worst, {why} to decide, is {_describe(worst)}."
        )
    return "pass", (
        f"All {len(judged)} judged values are within tolerance, their uncertainty included. "
        f"Nearest to its limit is {_describe(max(judged, key=tolerance_used))}."
    )


def tolerance_used(value: ComparedValue, guard_bands: float = 1) -> float:
    """The share of its tolerance that a value's difference and so many `guard_bands` take up together."""
    return (abs(value.total) + guard_bands * value.guard_band) / value.tolerance if value.tolerance else 0.0


def _count(some: Sequence[ComparedValue], judged: Sequence[ComparedValue]) -> str:
    return f"{len(some)} of {len(judged)} judged values {'is' if len(some) == 1 else 'are'}"


def _describe(value: ComparedValue) -> str:
    of = "" if value.group != "matrix" else " of ωC" if value.unit == "S/m" else " of the diagonal"
    difference = plus_minus(value.total, value.guard_band, "%", signed=True)
    return (
        f"{value.label}, which differs from the line by {difference}{of} "
        f"against ±{percent(value.tolerance or 0)}"
    )
