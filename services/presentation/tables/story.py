"""A model's story in words and one table."""

from collections import Counter

from ....schemas.numbers import NO_VALUE, percent_change
from ....schemas.records import DesignSummary
from ....schemas.report import SIMULATED
from ....schemas.story import Deviation, Story
from ....schemas.table import Cell, Table, table

_MOST_COLUMNS = 8
_ORIGINS = {"design": "Designed", "as built": "Recorded as built", "trim": "Trimmed"}


def origin_text(design: DesignSummary) -> str:
    """How the revision came about: `Trimmed from 3fa41c09be`."""
    return _ORIGINS[design.origin] + (f" from {design.parent}" if design.parent else "")


def status_text(design: DesignSummary) -> str:
    """Such as `passed (SIMULATED)`, or `built, not similar`."""
    return f"{design.status}{f' ({SIMULATED})' * design.simulated}{', not similar' * (not design.similar)}"


def progress_table(story: Story) -> Table:
    """Each sequence value's deviation from the line, in the first run and the latest ones."""
    runs = sorted(
        ((run, chapter.design) for chapter in story.chapters for run in chapter.runs if not run.voided),
        key=lambda pair: pair[0].measurement_id,
    )
    shown = runs[:1] + runs[1:][1 - _MOST_COLUMNS :]
    columns = [{value.key: value for value in run.deviations} for run, _ in shown]
    labels = {key: value.label for column in columns for key, value in column.items()}
    numbers = Counter(chapter.design.revision for chapter in story.chapters)  # A story can branch.
    header = [
        f"Revision {one.revision}{f', {one.fingerprint}' * (numbers[one.revision] > 1)}"
        + f" ({SIMULATED})" * run.simulated
        for run, one in shown
    ]
    rows = ([label, *(_cell(column.get(key)) for column in columns)] for key, label in labels.items())
    left_out = f"{len(runs) - len(shown)} runs after the first are left out." * (len(runs) > len(shown))
    return table("Measured less the line, run by run", ["Value", *header], rows, note=left_out)


def _cell(value: Deviation | None) -> Cell:
    if value is None:
        return Cell(NO_VALUE)
    return Cell(percent_change(value.total), "plain" if value.verdict == "pass" else value.verdict)
