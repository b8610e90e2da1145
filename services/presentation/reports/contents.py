"""What a report says and in which order, after ISO/IEC 17025 clause 7.8."""

from collections.abc import Iterator
from datetime import UTC

from ....schemas.numbers import percent
from ....schemas.report import SIMULATED, Report
from ....schemas.table import Cell
from ....schemas.words import sentence
from ..tables.protection import protection_tables
from . import field_test, findings, results, setting
from .document import Block, Bullets, Document, Paragraph, Section, Signature, facts
from .fitness import fitness


def write_document(report: Report) -> Document:
    """Everything that the `report` says, ready for HTML or PDF to lay out."""
    comparison, design, details = report.comparison, report.design, report.details
    sections = {
        "The line": setting.line(report.line),
        "The model": setting.model(design) if design else (),
        "Similarity criteria": results.criteria(comparison),
        "Set-up and instruments": setting.bench(comparison),
        "Readings": field_test.readings(comparison),
        "Results": results.differences(comparison),
        "Values for protection and planning": protection_tables(comparison.protection),
        "Uncertainty budget": findings.budget(comparison),
        "Diagnosis": findings.diagnosis(comparison),
        "Decision rule": _decision_rule(report),
        "Authorisation": _authorisation(report),
    }
    annexes = {"Records": _records(report), "Further values": results.further_values(comparison)}
    return Document(
        title="Validation report: scale model" if design else "Commissioning report: field test",
        line_name=report.line.name,
        reference=f"Report {report.id}",
        marking=f"{SIMULATED} DATA: nothing was measured on hardware" if comparison.simulated else "",
        identity=facts(
            ("Report", report.id),
            ("Issued", f"{report.issued_at.astimezone(UTC):%Y-%m-%d %H:%M} UTC"),
            ("Replaces report", report.supersedes),
            ("Laboratory", details.laboratory),
            ("Customer", details.customer),
            ("Remarks", details.remarks),
        ),
        verdict=comparison.verdict,
        reason=comparison.reason,
        summary=tuple(_summary(report)),
        sections=tuple(Section(title, blocks) for title, b in sections.items() if (blocks := tuple(b))),
        annexes=tuple(Section(title, blocks) for title, b in annexes.items() if (blocks := tuple(b))),
    )


def _summary(report: Report) -> Iterator[Block]:
    comparison = report.comparison
    if report.design and not report.design.similar:
        yield Paragraph("The design itself misses some of its similarity criteria, however well it is built.")
    if report.design and report.design.build.has_cut_plane:
        yield Paragraph("The design has a cut plane, whose effect in a room its own figures leave out.")
    yield Paragraph(comparison.diagnosis.summary)
    if report.design:
        yield fitness(report.design)
    yield from results.headline(comparison)
    yield from field_test.headline(comparison)
    if comparison.warnings:
        yield Bullets(tuple(map(sentence, comparison.warnings)))


def _decision_rule(report: Report) -> Iterator[Block]:
    settings = report.comparison.settings
    limits, inputs = settings.tolerances, settings.line_uncertainty
    yield Paragraph(
        f"The total difference is judged, against ±{percent(limits.sequence_resistance)} on sequence R, "
        f"±{percent(limits.sequence_reactance)} on sequence X, ±{percent(limits.sequence_capacitance)} on "
        f"sequence C, and ±{percent(limits.matrix_entry)} of the diagonal on each matrix entry (for G, "
        "of the diagonal of ωC). The guard band is the expanded uncertainty, after ILAC G8."
    )
    yield facts(
        ("Pass", "Every judged value lies within its tolerance with the whole of its 95 % interval."),
        (
            "Fail",
            "Some value lies outside its tolerance with the whole of its interval, widened to cover all "
            "judged values at once; or the raw readings fail a check that every line passes.",
        ),
        ("Inconclusive", "Anything else, and so any uncertainty larger than the tolerance."),
    )
    uncertain = (
        f"soil resistivity {percent(inputs.soil_resistivity)}, sag {percent(inputs.sag)}, "
        f"conductor resistance {percent(inputs.conductor_resistance)}"
    )
    if report.line.earthing and not report.design:
        uncertain += f", earth resistances {percent(inputs.earthing)}"
    if settings.guard_line_uncertainty:
        yield Paragraph(f"The guard band includes the uncertainty of the line's own inputs ({uncertain}).")
    else:
        yield Paragraph(
            "The verdict is against the line as specified, so the uncertainty of the line's own inputs "
            f"({uncertain}) stands in the budget but not in the guard band."
        )


def _authorisation(report: Report) -> Iterator[Block]:
    item = "model" if report.design else "line"
    yield Paragraph(
        f"The results relate only to the {item} and the readings named here. The layout follows "
        "ISO/IEC 17025 clause 7.8; no accreditation is claimed. Reproduce this report only in full."
    )
    yield Signature((("Authorised by", report.details.authorised_by or ""), ("Date", ""), ("Signature", "")))
    if report.authorisation_recorded_by:
        yield Paragraph(f"The authorisation was recorded by {report.authorisation_recorded_by}.", "note")


def _records(report: Report) -> Iterator[Block]:
    comparison = report.comparison
    simulator = comparison.provenance.seed
    yield Paragraph("The same inputs, software and seed give the same numbers. The hashes are SHA-256.")
    yield facts(
        ("Software", f"scaleline {report.software_version}"),
        ("Monte Carlo", f"{comparison.settings.trials} trials, seed {comparison.seed}"),
        ("Simulator", None if simulator is None else f"seed {simulator}"),
        *((name, Cell(digest, "code")) for name, digest in report.hashes.items()),
    )
