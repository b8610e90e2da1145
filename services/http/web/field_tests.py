"""A field test typed into a form, with the reading that the spec predicts beside each cell."""

import cmath
import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from fastapi import Response

from ....instruments.files.template import as_csv
from ....schemas.errors import InputError
from ....schemas.inspection import LoopSheetRequest
from ....schemas.numbers import significant
from ....schemas.records import SavedLine
from ....schemas.validation import ValidationRequest
from ...bench.loop_sheet import PlannedLoop, blank_loops, planned_loops, usual_frequencies
from ...records import lines
from . import judging
from .forms import Field, Form, listed
from .route import XLSX, TheVisit, Visit, download, page_router

_TYPED = "typed readings.csv"


@dataclass(frozen=True)
class TypedColumn:
    """`expected` is what stands beside a cell, from the loop's V/I."""

    heading: str
    expected: Callable[[complex], str]


_ANGLE = TypedColumn("angle (°)", lambda z: significant(math.degrees(cmath.phase(z))))
_METERS = (TypedColumn("V (V)", lambda z: f"{significant(abs(z))} × I"), TypedColumn("I (A)", lambda _: ""))
_FORMS = {
    "R and X": (
        TypedColumn("R (Ω)", lambda z: significant(z.real)),
        TypedColumn("X (Ω)", lambda z: significant(z.imag)),
    ),
    "|Z| and angle": (TypedColumn("|Z| (Ω)", lambda z: significant(abs(z))), _ANGLE),
    "V, I and angle": (*_METERS, _ANGLE),
    "V, I and watts": (*_METERS, TypedColumn("P (W)", lambda z: f"{significant(z.real)} × I²")),
}
LAYOUT = (
    Field("frequencies", "Test frequencies", "e.g. 30 Hz; 70 Hz", width="wide", read=listed),
    Field("read_as", "The test set shows", choices={name: name for name in _FORMS}, width="wide"),
)
SIMULATED = Field("files.simulated", "Computed data, not measured", kind="check", width="wide")

router = page_router()


@router.get("/lines/{id}/field-test")
def show_field_test(id: str, visit: TheVisit) -> Response:
    """The loops to read on the line `id`, at the usual test frequencies."""
    saved = lines.get_line(visit.service, visit.caller, id)
    form = Form({"frequencies": "; ".join(f"{f:g} Hz" for f in usual_frequencies(saved.line))})
    judging.fill_defaults(form)
    return _page(visit, saved, form, _plan(saved, form))


@router.post("/lines/{id}/field-test")
def evaluate_field_test(id: str, visit: TheVisit) -> Response:
    """The typed rows become a table of loops, which is stored and read like any other."""
    saved, form = lines.get_line(visit.service, visit.caller, id), visit.form
    planned, columns = _plan(saved, form), _columns(form)
    if "evaluate" in form.values and not form.errors:
        rows = [
            [
                loop.frequency,
                *loop.labels.values(),
                *(form.values.get(cell_name(loop, c), "").strip() for c in columns),
            ]
            for loop in planned
        ]
        header = ["frequency (Hz)", *planned[0].labels, *(column.heading for column in columns)]
        try:
            chosen = form.document((SIMULATED, *judging.FIELDS))
            table = {"readings": {"name": _TYPED, "content": as_csv([[*header], *rows])}}
            request = ValidationRequest.parse(
                chosen | {"line": saved.line, "files": chosen.get("files", {}) | table}
            )
            return visit.start("validation", request)
        except InputError as error:
            for problem in error.problems:
                form.refuse(_cell_at_fault(problem.field, planned, columns), problem)
    return _page(visit, saved, form, planned)


@router.get("/lines/{id}/loops.xlsx")
def download_blank_loops(id: str, visit: TheVisit) -> Response:
    """The same loops as a workbook to fill in."""
    line = lines.get_line(visit.service, visit.caller, id).line
    return download(blank_loops(LoopSheetRequest(line=line, workbook=True)), "loops.xlsx", XLSX)


def cell_name(loop: PlannedLoop, column: TypedColumn) -> str:
    """By what it holds, so that it keeps its text when other rows come or go."""
    words = " ".join([f"{loop.frequency:g}", *loop.labels.values(), column.heading])
    return re.sub(
        r"[^0-9A-Za-z]", lambda mark: f"_{ord(mark[0]):x}_" if mark[0] != " " else "-", f"at {words}"
    )


def _plan(saved: SavedLine, form: Form) -> list[PlannedLoop]:
    with form.checking():
        return planned_loops(LoopSheetRequest.parse({"line": saved.line} | form.document(LAYOUT[:1])))
    return planned_loops(LoopSheetRequest(line=saved.line))


def _columns(form: Form) -> tuple[TypedColumn, ...]:
    return _FORMS.get(form.values.get("read_as", ""), _FORMS["R and X"])


def _cell_at_fault(field: str, planned: list[PlannedLoop], columns: tuple[TypedColumn, ...]) -> str:
    if not (row := re.search(rf"{_TYPED}, line (\d+)", field)) or not 2 <= int(row[1]) < len(planned) + 2:
        return field
    column = next((column for column in columns if field.endswith(column.heading)), columns[0])
    return cell_name(planned[int(row[1]) - 2], column)


def _page(visit: Visit, saved: SavedLine, form: Form, planned: list[PlannedLoop]) -> Response:
    return visit.page(
        "field_test.html",
        saved=saved,
        form=form,
        layout=LAYOUT,
        computed_data=SIMULATED,
        planned=planned,
        columns=_columns(form),
        cell_name=cell_name,
        open_typed=any(
            form.values.get(cell_name(loop, column))
            for loop in planned
            for column in _columns(form)
            if loop.labels["far end"] == "open"
        ),
        judging=judging,
    )
