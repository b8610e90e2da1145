"""The report's tables and plots of compared values."""

from collections.abc import Iterator, Sequence

from ....physics.similarity.criteria import kind_of
from ....schemas.comparison import ComparedValue, Comparison, ValueGroup
from ....schemas.numbers import NO_VALUE, customary, engineering, percent, plus_minus, rounded
from ....schemas.table import Cell, Row, Table, table
from ....schemas.words import capitalised
from ..plots.comparison import differences_plot, sweep_plot
from ..tables.comparison import judged_table, like_measured, measured_text, total_text
from ..tables.protection import NOT_MEASURED
from .document import Block, Paragraph, picture

_ONE_POINT = "Only the frequency at the vertical line is judged."
_WHOLE_BAND = "It is judged at the vertical line, and over the design's band."
_IN_THE_BAND = (
    "Each is a mean of up to three points of the sweep. Here R is the whole loss, R + G·X/B: "
    "that is what damps a wave, and the bench's phase error cancels from it."
)


def headline(comparison: Comparison) -> Iterator[Block]:
    """A failed check, the judged sequence values, and the entries that use most of their tolerance."""
    if not all(check.passed for check in comparison.checks):
        yield _checks(comparison)
    if comparison.values:
        at = "At full scale and" if comparison.kind == "model" else "The line's own values per length, at"
        title = f"{at} {engineering(comparison.frequency_hz, 'Hz', 6)}"
        yield judged_table(title, comparison.values)


def criteria(comparison: Comparison) -> Iterator[Block]:
    """The pure numbers that line and model must share; nothing for a field test."""
    if comparison.kind == "model" and (
        ratios := [v for v in _group(comparison, "criterion") if _is_ratio(v)]
    ):
        yield Paragraph("Line and model behave alike as far as these pure numbers are equal in both.")
        note = "Of the positive sequence unless marked; ωl·√(LC) is the electrical length in radians."
        if any(value.label.startswith(("ωM", "K/")) for value in ratios):
            note += " M and K are the mutual inductance and capacitance of two circuits."
        yield _values_table("", comparison, ratios, note)


def differences(comparison: Comparison) -> Iterator[Block]:
    """The sequence values with their plots, then the loops and the checks of the raw readings."""
    if comparison.values:
        yield picture(differences_plot(comparison), "The judged values against their tolerances.")
        if comparison.kind == "model":
            yield Paragraph(
                "Distortion is the design less the line, and no care in building removes it. Build and bench "
                "is the measurement less the design. They add up to the total, which is what is judged."
            )
        yield _values_table("Sequence values", comparison, _group(comparison, "sequence"))
        if in_band := _group(comparison, "band"):
            yield _values_table("Over the band", comparison, in_band, _IN_THE_BAND)
        yield from _agreement(comparison)
        yield _textbook(comparison)
    if figure := sweep_plot(comparison):
        judged = _WHOLE_BAND if _group(comparison, "band") else _ONE_POINT
        yield picture(figure, f"The sweep{', at full scale' * (comparison.kind == 'model')}. {judged}")
    if comparison.loops:
        yield _loops(comparison)
    if comparison.checks:
        yield _checks(comparison)


def further_values(comparison: Comparison) -> Iterator[Block]:
    """The annex: working values, modes, criteria and every matrix entry."""
    listed = [v for v in _group(comparison, "criterion") if comparison.kind == "model" and not _is_ratio(v)]
    tables = [
        (
            "Working values",
            _group(comparison, "working"),
            "Per conductor of a go-and-return loop, with the other conductors idle.",
        ),
        (
            "Modes",
            _group(comparison, "mode"),
            "Slowest and most attenuated first; mode 1 is usually the earth mode.",
        ),
        ("Criteria", listed, "Z is √(L/C) of the line's mean phase. G's differences are fractions of ωC."),
        (
            "Matrix entries",
            _group(comparison, "matrix"),
            "Differences are fractions of the diagonal, for G of ωC's. C and G are nodal matrices.",
        ),
    ]
    for title, values, note in tables:
        if values:
            yield _values_table(title, comparison, values, note)


def _values_table(
    title: str, comparison: Comparison, values: Sequence[ComparedValue], note: str = ""
) -> Table:
    with_units = any(value.unit for value in values)
    if comparison.kind == "model":
        numbers = ["Line", "Design", "Measured", "Distortion (%)", "Build and bench (%)", "Total (%)", "Eₙ"]
    else:
        numbers = ["Line", "Measured", "Difference (%)", "Eₙ"]
    if any(value.method == "monte-carlo" for value in values):
        note += " * By Monte Carlo; ± is the longer side of the interval."
    if any(value.verdict not in ("pass", None) for value in values):
        note += " ✗ Fails. ? Inconclusive."
    rows = (_value_row(value, with_units) for value in values)
    labels = ["Value", "Unit"] if with_units else ["Criterion"]
    return table(title, [*labels, *numbers], rows, len(labels), note.strip())


def _value_row(value: ComparedValue, with_unit: bool) -> Row:
    def share(fraction: float) -> str:
        return rounded(100 * fraction, 100 * value.guard_band, signed=True)

    total = Cell(total_text(value))
    if value.verdict in ("fail", "inconclusive"):
        total = Cell(f"{'✗' if value.verdict == 'fail' else '?'} {total.text}", value.verdict)
    start = [value.label, customary(value.unit)[0]] if with_unit else [value.label]
    end = [total, rounded(value.normalised_error, 0.1, signed=True)]
    if value.not_measured:
        return [*start, measured_text(value), NOT_MEASURED, NO_VALUE, NO_VALUE]
    if value.design is None or value.distortion is None:
        return [*start, like_measured(value.line, value), measured_text(value), *end]
    middle = [like_measured(value.line, value), like_measured(value.design, value), measured_text(value)]
    return [*start, *middle, share(value.distortion), share(value.build_and_bench), *end]


def _agreement(comparison: Comparison) -> Iterator[Block]:
    if (agreement := comparison.agreement) is None:
        return
    label = next(value.label for value in comparison.values if value.key == agreement.key)
    predicted = "design, with its build tolerances" if comparison.kind == "model" else "line, with its inputs"
    yield Paragraph(
        f"Eₙ is the measurement less the prediction over their joint expanded uncertainty. Among "
        f"{agreement.values_tested} judged values chance allows |Eₙ| up to {agreement.limit:.2f}. "
        f"The largest is {abs(agreement.largest):.2f}, for {label}, so the measurement "
        f"{'agrees' if agreement.agrees else 'does not agree'} with the {predicted}."
    )


def _textbook(comparison: Comparison) -> Table:
    rows = (
        (
            value.label,
            customary(value.unit)[0],
            like_measured(value.measured, value),
            like_measured(value.textbook, value),
            rounded(100 * (value.textbook - value.measured) / value.reference, 1, signed=True),
        )
        for value in _group(comparison, "sequence")
        if value.textbook is not None and (value.verdict or (comparison.readings and not value.not_measured))
    )
    if comparison.kind == "field":
        note = (
            "A test set halves the loops between phases, triples that of all phases to earth, and draws a "
            "straight line between its frequencies. It takes the line as short, and leaves the stations' "
            "earths in."
        )
        header = ["Value", "Unit", "Exact", "Test set", "Its error (%)"]
        return table("The same readings by a test set's simple arithmetic", header, rows, labels=2, note=note)
    note = "V/I ÷ length holds only for an electrically short line, so it is not used here."
    header = ["Value", "Unit", "Exact", "V/I ÷ length", "Its error (%)"]
    return table("The same readings by the textbook method", header, rows, labels=2, note=note)


def _checks(comparison: Comparison) -> Table:
    rows = (
        (
            capitalised(check.name),
            percent(round(check.deviation, 4)),
            percent(check.limit, 2),
            Cell("pass", "pass") if check.passed else Cell("fail", "fail"),
        )
        for check in comparison.checks
    )
    note = "The limit is 2 % plus what the equipment's accuracy explains."
    return table("Checks of the raw readings", ["Check", "Deviation", "Limit", "Verdict"], rows, note=note)


def _loops(comparison: Comparison) -> Table:
    rows = (
        (
            f"{loop.go}–{loop.back} at {engineering(loop.frequency_hz, 'Hz')}",
            *(
                plus_minus(z.resistance_ohm, z.resistance_uncertainty_ohm)
                for z in (loop.predicted, loop.measured)
            ),
            *(
                plus_minus(z.reactance_ohm, z.reactance_uncertainty_ohm)
                for z in (loop.predicted, loop.measured)
            ),
        )
        for loop in comparison.loops
    )
    header = ["Loop", "R predicted (Ω)", "R read (Ω)", "X predicted (Ω)", "X read (Ω)"]
    note = "V/I between two near ends whose far ends are joined, as read and not judged."
    return table("Go-and-return loops", header, rows, note=note)


def _group(comparison: Comparison, group: ValueGroup) -> list[ComparedValue]:
    return [value for value in comparison.values if value.group == group]


def _is_ratio(criterion: ComparedValue) -> bool:
    """Free of the base impedance Z."""
    return kind_of(criterion.label).constant is None
