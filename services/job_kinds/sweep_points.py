"""Use case: a parameter sweep's points, each point's row, and the table of them all."""

import copy
import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any

from ...schemas.base import suggest
from ...schemas.errors import InputError, RunError, faults_within
from ...schemas.line import Line
from ...schemas.sweep import TOGETHER, Cell, SweepPoint, SweepRequest, SweepRow, SweepTable
from ...schemas.units import Quantity
from ..studies import STUDIES
from .computations import COMPUTATIONS, Computation
from .sweep_paths import places

_MOST_CELLS = 1000


def run_sweep(request: SweepRequest) -> SweepTable:
    """Every point in turn, in this process. All are checked before any is run."""
    outcomes: list[SweepRow | str] = []
    errors = []
    for point in list(sweep_points(request)):
        try:
            outcomes.append(point_row(point))
        except (InputError, RunError) as error:
            errors.append(error)
            outcomes.append(str(error))
    if len(errors) == len(outcomes):
        raise errors[0]
    return sweep_table(request, outcomes)


def sweep_points(request: SweepRequest) -> Iterator[SweepPoint]:
    """Raises for the first point whose request is bad."""
    if not (computation := COMPUTATIONS.get(request.kind)):
        raise InputError(
            "kind", f"'{request.kind}' cannot be swept", suggest(request.kind, list(COMPUTATIONS))
        )
    for values in _combinations(request):
        data = copy.deepcopy(request.request)
        for paths, value in zip(request.vary, values, strict=False):
            for _, holder, key in places(data, _in_request(paths, request), "vary", make=True):
                holder[key] = value
        parsed = _parsed(computation, data)
        if request.shift:
            # Its dump has the defaults too, and every value in one spelling.
            data = parsed.model_dump(mode="json")
            for paths, change in zip(request.shift, values[len(request.vary) :], strict=True):
                for path, holder, key in places(data, _in_request(paths, request), "shift"):
                    holder[key] = _shifted(holder[key], change, f"shift.{path}")
            _parsed(computation, data)
        yield SweepPoint(kind=request.kind, request=data, columns=request.columns)


def point_row(point: SweepPoint) -> SweepRow:
    """Keeps only the cells asked for: a whole result may be megabytes."""
    computation = COMPUTATIONS[point.kind]
    result = computation.use_case(computation.parse(point.request)).model_dump(mode="json")
    cells = (
        cell
        for paths in point.columns
        for path, holder, key in places(result, paths, "columns")
        for cell in _cells(path, holder[key])
    )
    row = dict(itertools.islice(cells, _MOST_CELLS + 1))
    if len(row) > _MOST_CELLS:
        raise InputError("columns", f"give more than {_MOST_CELLS} values a point", "choose narrower paths")
    return SweepRow(cells=row, warnings=result.get("warnings", ()))


def sweep_table(request: SweepRequest, outcomes: Sequence[SweepRow | str | None]) -> SweepTable:
    """A point that failed, whose outcome is the reason, keeps its row."""
    rows = [outcome if isinstance(outcome, SweepRow) else None for outcome in outcomes]
    errors = [outcome if isinstance(outcome, str) else None for outcome in outcomes]
    names = list(dict.fromkeys(name for row in rows if row for name in row.cells))
    table = tuple(
        (*values, *(row.cells.get(name) if row else None for name in names), error)
        for values, row, error in zip(_combinations(request), rows, errors, strict=True)
    )
    warnings = [f"row {i + 1}: {warning}" for i, row in enumerate(rows) if row for warning in row.warnings]
    if failed := sum(map(bool, errors)):
        warnings.insert(0, f"{failed} of {len(rows)} points failed; the column 'error' says why")
    return SweepTable(columns=(*request.varied, *names, "error"), rows=table, warnings=tuple(warnings))


def _combinations(request: SweepRequest) -> Iterator[tuple[Cell, ...]]:
    return itertools.product(*request.vary.values(), *request.shift.values())


def _in_request(paths: str, sweep: SweepRequest) -> str:
    """A line's keys need no `line.` before them, unless the request has one of the same name."""
    schema = COMPUTATIONS[sweep.kind].request
    if sweep.kind == "study" and (study := STUDIES.get(str(sweep.request.get("study")))):
        schema = study.request
    of_line = (
        Line.model_fields.keys() - getattr(schema, "model_fields", {}) if "line" in sweep.request else ()
    )
    return TOGETHER.join(
        f"line.{path}" if re.split(r"[.\[]", path)[0] in of_line else path for path in paths.split(TOGETHER)
    )


def _parsed(computation: Computation, data: dict[str, Any]) -> Any:
    with faults_within("request"):
        return computation.parse(data)


def _shifted(value: Any, change: Cell, field: str) -> str:
    number, _, unit = str(value).partition(" ")
    try:
        start, kind = float(number), Quantity("change of this value", unit, f"2 {unit}", "any")
        one = kind.parse(f"1 {unit}")
    except (KeyError, ValueError):
        raise InputError(field, "is not a number with a unit", "list its values under vary") from None
    return f"{start + kind.parse(change, field) / one:.12g} {unit}"


def _cells(path: str, value: Any) -> Iterator[tuple[str, Cell]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _cells(f"{path}.{key}", item)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from _cells(f"{path}[{index}]", item)
    else:
        yield path, value
