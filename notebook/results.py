"""What the notebook's functions return. Every number is in SI units."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..cli.service_client import ServiceClient
from ..physics.arrays import Complex, Real
from ..physics.lines.rlgc import Rlgc
from ..schemas.design import Design
from ..schemas.errors import InputError
from ..schemas.extraction import ExtractedConstants
from ..schemas.line import Line
from ..schemas.numbers import engineering
from ..schemas.prediction import Prediction
from ..schemas.report import REPORT_FORMATS, SIMULATED_NOTE
from ..schemas.revisions import TrimResult
from ..schemas.rlgc import RlgcTable
from ..schemas.studies.common import Findings
from ..schemas.sweep import SweepRequest, SweepTable
from ..schemas.table import Table
from ..schemas.validation import ValidationResult
from ..services.designs import spice_netlist
from ..services.lines import ComputedLine, describe_line, plotted_sweep
from ..services.presentation.exports.tables import matrix_columns, sequence_columns
from ..services.presentation.tables import comparison, constants, design, extraction, sweep, trim
from ..services.studies import STUDIES, plot_study
from .arrays import Columns, column, columns_of
from .view import D, Parts, ResultView, plots

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_ROWS_SHOWN = 12


class LineView(ResultView[Line]):
    """A full-scale line. Its table has a row for each wire. An imported one also saves as `.yaml`."""

    def __init__(self, line: Line, commented: str | None = None) -> None:
        super().__init__(line)
        self._commented = commented

    def _parts(self) -> Parts:
        from ..services.presentation.reports import setting

        line = self.document
        yield f"{line.name}: {engineering(line.length, 'm')} at {engineering(line.frequency, 'Hz')}"
        tables = (part for part in setting.line(line) if isinstance(part, Table))
        yield next(tables, "Given by sequence data.")

    def _figure(self) -> "Figure":
        if not self.document.has_geometry:
            raise InputError("line", "has no tower to draw", "plot its constants")
        return plots("line").cross_section(self.document)

    def _columns(self) -> Columns:
        line = self.document
        names = [*line.phase_names, *["shield"] * len(line.shield_wires)]
        rows = [
            {"phase": names[wire.span], "x_m": wire.x, "mean_height_m": wire.height, "radius_m": wire.radius}
            for wire in line.wires
        ]
        return columns_of(rows, "wires")

    def _writers(self) -> dict[str, Callable[[], str | bytes]]:
        return {"yaml": lambda: self._commented or ""} if self._commented else {}


class _MatricesView(ResultView[D]):
    """Matrices are shaped (frequency, phase, phase)."""

    def __init__(self, document: D, table: RlgcTable) -> None:
        super().__init__(document)
        self._table = table
        self._rlgc = Rlgc.from_table(table)

    @property
    def phases(self) -> tuple[str, ...]:
        """The order of rows and columns."""
        return self._table.phases

    @property
    def frequency(self) -> Real:
        """Hz."""
        return np.array(self._table.frequency_hz)

    @property
    def resistance(self) -> Real:
        """Ω/m."""
        return np.array(self._table.r_ohm_per_m)

    @property
    def inductance(self) -> Real:
        """H/m."""
        return np.array(self._table.l_h_per_m)

    @property
    def conductance(self) -> Real:
        """Nodal, in S/m."""
        return np.array(self._table.g_s_per_m)

    @property
    def capacitance(self) -> Real:
        """Nodal, in F/m."""
        return np.array(self._table.c_f_per_m)

    @property
    def impedance(self) -> Complex:
        """Series, in Ω/m."""
        return self._rlgc.impedance.copy()

    @property
    def admittance(self) -> Complex:
        """Shunt and nodal, in S/m."""
        return self._rlgc.admittance.copy()


class ConstantsView(_MatricesView[Prediction]):
    """A line's computed constants. Its table has a row for each frequency."""

    def __init__(self, prediction: Prediction, line: Line) -> None:
        super().__init__(prediction, prediction.constants)
        self._computed = ComputedLine(line, self._rlgc, prediction.warnings)

    def _parts(self) -> Parts:
        yield self.document.name
        yield from constants.constants_tables(describe_line(self._computed.thinned(_ROWS_SHOWN)))
        if (count := len(self._table.frequency_hz)) > _ROWS_SHOWN:
            yield f"{_ROWS_SHOWN} of {count} frequencies are shown; table() gives them all."

    def _figure(self) -> "Figure":
        return plots("line").overview(self._computed.line, plotted_sweep(self._computed).constants)

    def _columns(self) -> Columns:
        sequences = dict(sequence_columns(self._computed.line, self._rlgc))
        return {"frequency_hz": self.frequency} | sequences | dict(matrix_columns(self.phases, self._rlgc))


class ExtractionView(_MatricesView[ExtractedConstants]):
    """Constants per metre of what was measured. Its table has a row for each frequency, with its flags."""

    def __init__(self, found: ExtractedConstants) -> None:
        super().__init__(found, found)

    def _parts(self) -> Parts:
        found = self.document
        yield from [SIMULATED_NOTE] * found.simulated
        yield from (
            [extraction.sweep_table(found)] if len(found.flags) > 1 else extraction.entry_tables(found, 0)
        )

    def _figure(self) -> "Figure":
        return plots("extraction").self_values(self.document)

    def _columns(self) -> Columns:
        flags = {"flags": column([", ".join(flags) for flags in self.document.flags])}
        return {"frequency_hz": self.frequency} | dict(matrix_columns(self.phases, self._rlgc)) | flags


class DesignView(ResultView[Design]):
    """Its table is its criteria. It saves its build sheet as `.html`, and its netlist as `.cir`."""

    _main_table = "criteria"

    def _parts(self) -> Parts:
        yield from (design.headline(self.document), design.criteria_table(self.document))

    def _figure(self) -> "Figure":
        return plots("model").cross_section(self.document)

    def _writers(self) -> dict[str, Callable[[], str | bytes]]:
        from ..services.presentation.reports.build_sheet import build_sheet

        return {"html": partial(build_sheet, self.document), "cir": partial(spice_netlist, self.document)}


class TrimView(ResultView[TrimResult]):
    """Its table is the predicted values. It saves its trim sheet as `.html`."""

    _main_table = "values"

    @property
    def design(self) -> DesignView:
        """As it will be once the changes are made, which is what to validate next."""
        return DesignView(self.document.design)

    def _parts(self) -> Parts:
        found = self.document
        yield from (found.summary, *[SIMULATED_NOTE] * found.simulated, *found.estimates)
        yield from (one for one in (trim.changes_table(found), trim.predictions_table(found)) if one.rows)

    def _figure(self) -> "Figure":
        raise InputError("trim", "has no plot", "print it, or take its table()")

    def _writers(self) -> dict[str, Callable[[], str | bytes]]:
        from ..services.presentation.reports.trim_sheet import trim_sheet

        return {"html": partial(trim_sheet, self.document)}


class StudyView(ResultView[Findings]):
    """Its table is the profile, the waves, the bundles, the candidates or the arrangements."""

    def _columns(self) -> Columns:
        key = STUDIES[self.study].main_table
        return self.table(key) if key else columns_of(self.document.model_dump(mode="json"), self.study)

    def _parts(self) -> Parts:
        study = self.document
        yield from (study.title, *study.findings, *study.tables)
        yield from (f"Assumed: {text}" for text in study.assumptions)

    def _figure(self) -> "Figure":
        return plot_study(self.document)


class SweepView(ResultView[SweepTable]):
    """Its table has a row for each point. It also saves as `.csv`."""

    def __init__(self, table: SweepTable, request: SweepRequest) -> None:
        super().__init__(table)
        self._varied = len(request.varied)

    def _parts(self) -> Parts:
        yield sweep.sweep_table(self.document, self._varied)

    def _figure(self) -> "Figure":
        return plots("sweep").sweep_plot(self.document, self._varied)

    def _columns(self) -> Columns:
        cells = zip(*self.document.rows, strict=True)
        return {name: column(list(one)) for name, one in zip(self.document.columns, cells, strict=True)}

    def _writers(self) -> dict[str, Callable[[], str | bytes]]:
        return {"csv": partial(sweep.sweep_csv, self.document)}


class ValidationView(ResultView[ValidationResult]):
    """Its table is the judged values. It saves its report as `.html`, `.pdf`, `.csv` or `.json`."""

    _main_table = "values"

    def __init__(
        self, result: ValidationResult, client: Callable[[], AbstractContextManager[ServiceClient]]
    ) -> None:
        super().__init__(result)
        self._client = client

    def _parts(self) -> Parts:
        result = self.document
        yield from (f"{result.verdict.upper()}: {result.reason}", *[SIMULATED_NOTE] * result.simulated)
        yield from (comparison.judged_table(result.line, result.values, brief=True), result.diagnosis)

    def _figure(self) -> "Figure":
        with self._client() as client:
            return plots("comparison").differences_plot(
                client.get_comparison(self.document.comparison_id).comparison
            )

    def _writers(self) -> dict[str, Callable[[], str | bytes]]:
        return {ending: partial(self._report, ending) for ending in REPORT_FORMATS}

    def _report(self, ending: Any) -> bytes:
        with self._client() as client:
            return client.report_file(self.document.report_id, ending)
