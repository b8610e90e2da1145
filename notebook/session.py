"""The notebook's functions. Each makes one of the API's requests, and runs it here or on a service."""

import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ..cli.connection import connect as open_client
from ..cli.report_names import report_id_of
from ..cli.validate import validate_here
from ..physics.lines.warnings import line_warnings
from ..schemas.design import Design
from ..schemas.errors import InputError
from ..schemas.importing import ImportRequest
from ..schemas.line import Line
from ..schemas.revisions import AsBuiltRequest, TrimRequest, TrimResult
from ..schemas.sweep import SweepRequest, SweepTable
from ..schemas.validation import ValidationRequest, ValidationResult
from ..services import importing
from ..services.files import read_data
from ..services.importing.folders import gather
from ..workers.termination import winding_down_first
from .arrays import as_data
from .results import (
    ConstantsView,
    DesignView,
    ExtractionView,
    LineView,
    StudyView,
    SweepView,
    TrimView,
    ValidationView,
)
from .view import own_style

File = str | PathLike[str]
# A file, a dictionary with the file's keys, or an earlier result.
LineSource = File | Mapping[str, Any] | LineView | Line
DesignSource = File | Mapping[str, Any] | DesignView
# Text such as "5 MHz", a pair such as (np.logspace(0, 5), "Hz"), or a pint quantity.
Values = Any

_MEASURED = ("short", "open", "through", "readings", "records")
_DOCUMENTS = ("line", "design", "laboratory", "plan", "settings", "details", "accuracy")


def read_line(source: LineSource) -> LineView:
    """A line from a spec in YAML, JSON or TOML, or from a dictionary with the same keys."""
    line = Line.parse(_document(source))
    _warn(line_warnings(line))
    return LineView(line)


def import_line(
    file: File, length: Values = None, name: str | None = None, frequency: Values = None
) -> LineView:
    """A line from OpenDSS geometry or ATP cards. `name` chooses among several towers."""
    keys = as_data({"length": length, "name": name, "frequency": frequency})
    imported = importing.import_line(ImportRequest.parse({"files": gather(Path(file)), **keys}))
    _warn(imported.warnings)
    return LineView(imported.line, imported.spec)


def connect(url: str, key: str | None = None) -> "Session":
    """The same functions, run by the service at `url`. `key` is by default SCALELINE_API_KEY."""
    return Session(url, key)


class Session:
    """Keyword arguments are the keys of the API's request. Bad input raises `InputError`."""

    def __init__(self, url: str | None = None, key: str | None = None) -> None:
        self._url = url
        self._client = partial(open_client, url or None, key)

    def constants(self, line: LineSource, frequencies: Values = None) -> ConstantsView:
        """R, L, G and C per metre, sequence values and modes; by default at the line's own frequency."""
        listed = [] if frequencies is None else as_data(frequencies)
        listed = listed if isinstance(listed, list) else [listed]
        if any(isinstance(value, int | float) for value in listed):
            raise InputError("frequencies", "have no unit", "give them as (frequencies, 'Hz')")
        spec = Line.parse(_document(line))
        return ConstantsView(self._compute("prediction", {"line": spec, "frequencies": listed}), spec)

    def design(self, line: LineSource, model_frequency: Values = None, **keys: Any) -> DesignView:
        """A scale model. Other keys are `model_length`, `construction`, `band`, `nameplate` and the like."""
        return DesignView(self._compute("design", _request(keys, line=line, model_frequency=model_frequency)))

    def evaluate(self, design: DesignSource) -> DesignView:
        """A saved design, computed again from its build, which may have been edited."""
        return DesignView(self._compute("evaluation", _document(design)))

    def study(self, name: str, line: LineSource | None = None, **keys: Any) -> StudyView:
        """`name` is performance, transient, gradient, size or arrangements."""
        return StudyView(self._compute("study", _request(keys, study=name, line=line)))

    def sweep(
        self,
        line: LineSource,
        vary: Mapping[str, Values] | None = None,
        shift: Mapping[str, Values] | None = None,
        columns: Iterable[str] = (),
        kind: str = "prediction",
        **keys: Any,
    ) -> SweepView:
        """A prediction, design or study at every combination of values. `shift` adds to what is there."""
        from ..services.job_kinds.sweep_points import run_sweep

        axes = as_data({"vary": vary or {}, "shift": shift or {}, "columns": list(columns)})
        request = SweepRequest.parse({"kind": kind, "request": _request(keys, line=line), **axes})
        table = self._run("sweeps", request, SweepTable) if self._url else run_sweep(request)
        _warn(table.warnings[:5])
        return SweepView(table, request)

    def extract(self, length: Values = None, **keys: Any) -> ExtractionView:
        """Constants from the files `short` and `open`, or `through`, or `readings`, or `records`.

        A `design` or a `velocity_factor` helps to count half-waves.
        """
        return ExtractionView(self._compute("extraction", _with_files(_request(keys, length=length))))

    def validate(
        self, subject: LineSource | DesignSource, bench: File | None = None, **keys: Any
    ) -> ValidationView:
        """Measure a model on a `bench`, or read files as `extract` does, and issue the report.

        `subject` is a design, or a line with a `model_frequency`; a line alone with files is a field test.
        `bench` is "simulated", or a bench file; on a service, a bench's name.
        """
        from ..services.bench.measuring import read_bench, simulated_bench

        document = _document(subject)
        role = "design" if isinstance(document, dict) and "build" in document else "line"
        own = read_bench(str(bench)) if bench and not self._url and bench != "simulated" else None
        named = own.name if own else bench
        request = ValidationRequest.parse(_with_files(_request(keys | {role: document}, bench=named)))
        if self._url:
            result = self._run("validations", request, ValidationResult)
        else:
            own = own or (simulated_bench() if request.needs_operator else None)
            with winding_down_first(), own_style():
                result = validate_here(request, own)
        _warn(result.warnings)
        return ValidationView(result, self._client)

    def built(self, design: DesignSource, changes: File | Mapping[str, Any]) -> DesignView:
        """The design's next revision, from only what was built differently: a file, or its keys."""
        request = AsBuiltRequest.parse({"design": _document(design), "built": _document(changes)})
        revision = self._run("as-built", request, Design)
        _warn(revision.warnings)
        return DesignView(revision)

    def trim(self, report: ValidationView | File, tighten: bool = False) -> TrimView:
        """What to change so that the model passes. `report` is a validation, or its report's id or file."""
        report_id = (
            report.document.report_id if isinstance(report, ValidationView) else report_id_of(str(report))
        )
        request = TrimRequest.parse({"report_id": report_id, "tighten": tighten})
        result = self._run("trims", request, TrimResult)
        _warn(result.warnings)
        return TrimView(result)

    def _compute(self, kind: str, data: Any) -> Any:
        from ..services.job_kinds.computations import COMPUTATIONS

        computation = COMPUTATIONS[kind]
        request = computation.parse(data)
        if self._url:
            result = self._run(computation.route, request, computation.result)
        else:
            result: Any = computation.use_case(request)
        _warn(result.warnings, depth=2)
        return result

    def _run(self, route: str, request: BaseModel, result: Any) -> Any:
        with self._client() as client:
            return client.run(route, request, result)


def _document(source: Any) -> Any:
    if isinstance(source, str | PathLike):
        return read_data(Path(source))
    return as_data(source)


def _request(keys: Mapping[str, Any], **more: Any) -> dict[str, Any]:
    given = {key: value for key, value in (dict(keys) | more).items() if value is not None}
    return {key: (_document if key in _DOCUMENTS else as_data)(value) for key, value in given.items()}


def _with_files(request: dict[str, Any]) -> dict[str, Any]:
    from ..services.bench.instrument_files import load_files

    options = {key: request.pop(key) for key in ("simulated", "port_order") if key in request}
    stated = {"accuracy": request.pop("accuracy")} if "accuracy" in request else {}
    paths = {key: Path(request.pop(key)) for key in _MEASURED if key in request}
    if not (paths or options or stated):
        return request
    return request | {"files": load_files(**paths, **options).model_dump() | stated}


def _warn(messages: Iterable[str], depth: int = 1) -> None:
    """They are raised at the user's own line, so that none waits for a result to be displayed."""
    for message in messages:
        warnings.warn(message, stacklevel=depth + 2)
