"""The main job, from a line to a report, and what can be done with its records afterwards."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from .base import Name, Schema, omitted_at
from .build import ConstructionName
from .comparison import ComparedValue, ComparisonSettings, Verdict
from .design import Design, DesignRequest, Laboratory, ModelSize
from .errors import InputError
from .files import MeasuredFiles
from .ladder import FullScaleBand
from .line import Line
from .measurement import MeasurementPlan
from .observation import Accuracy
from .protection import Protection
from .report import ReportDetails
from .scope_manifest import ScopeManifest
from .units import Frequency, Length

SIMULATED_BENCH = "simulated"

Seed = Annotated[int, Field(ge=0, lt=2**63, strict=True)]

_DESIGN_OPTIONS = ("model_frequency", "model_length", "construction", "laboratory", "band")


class UploadedFiles(Schema):
    """As `files`, but each file is named by the id that its upload was given."""

    short: Name | None = None
    open: Name | None = None
    through: Name | None = None
    readings: Name | None = None
    records: ScopeManifest | None = omitted_at(None)
    port_order: Name | None = omitted_at(None)
    accuracy: Accuracy | None = None
    simulated: bool = False


class ValidationRequest(Schema):
    """One of `line`, `design` and `design_id`, with one of `bench`, `files` and `uploads`.

    A `line` with files and no model frequency or length is a field test of the full-scale line.
    """

    line: Line | None = None
    model_frequency: Frequency | None = None
    model_length: Length | None = None
    construction: ConstructionName | None = Field(default=None, description="By default 'wires'.")
    laboratory: Laboratory | None = None
    band: FullScaleBand | None = omitted_at(None, description="For a ladder, at full scale.")
    design: Design | None = None
    design_id: Name | None = None

    bench: Name | None = Field(default=None, description="'simulated', or the name of a configured bench.")
    plan: MeasurementPlan | None = None
    files: MeasuredFiles | None = None
    uploads: UploadedFiles | None = None
    length: Length | None = Field(
        default=None, description="Of what the files measured, if not as specified."
    )

    seed: Seed = Field(default=0, description="Of the simulated bench and of the Monte Carlo trials.")
    settings: ComparisonSettings = ComparisonSettings()
    details: ReportDetails = ReportDetails()

    @property
    def design_request(self) -> DesignRequest | None:
        """None when the design is given, and for a field test."""
        options = {name for name in _DESIGN_OPTIONS if getattr(self, name) is not None}
        if self.line is None or not (options or self.bench):
            return None
        # Quantities go back through their text: as bare numbers they would be refused.
        return DesignRequest.parse({"line": self.line, **self.model_dump(include=options)})

    @property
    def needs_operator(self) -> bool:
        """Whether it takes its turn on a bench. The built-in one has a queue only for guided practice."""
        return self.bench is not None and (
            self.bench != SIMULATED_BENCH or bool(self.plan and self.plan.guided)
        )

    def for_a_person(self) -> Self:
        """A person is offered the last step again. A program is not: it may expect no further prompt."""
        plan = self.plan or MeasurementPlan()
        if not self.needs_operator or "confirm_finish" in plan.model_fields_set:
            return self
        return self.model_copy(update={"plan": plan.model_copy(update={"confirm_finish": True})})

    @model_validator(mode="after")
    def _check_choices(self) -> Self:
        self._one_of(("line", "design", "design_id"), "give a line spec, or a design")
        self._one_of(
            ("bench", "files", "uploads"), f"name a bench, such as '{SIMULATED_BENCH}', or give files"
        )
        for name in _DESIGN_OPTIONS:
            if self.line is None and getattr(self, name) is not None:
                raise InputError(name, "is already fixed by the design", "leave it out, or give a line spec")
        if self.plan and not self.bench:
            raise InputError("plan", "is for a bench, and files are already measured", "leave it out")
        if self.length and self.bench:
            raise InputError("length", "is for files; a bench measures the model as designed", "leave it out")
        _ = self.design_request
        return self

    def _one_of(self, names: tuple[str, ...], remedy: str) -> None:
        given = [name for name in names if getattr(self, name) is not None]
        if not given:
            raise InputError(names[0], "is missing", remedy)
        if len(given) > 1:
            raise InputError(given[1], f"does not go with '{given[0]}'", f"{remedy}, but not both")


class ValidationResult(Schema):
    verdict: Verdict
    reason: str
    simulated: bool
    line: str = Field(description="The line's name.")
    model: ModelSize | None = Field(description="Null for a field test.")
    seed: int
    values: tuple[ComparedValue, ...] = Field(description="Those that the verdict rests on.")
    not_measured: tuple[str, ...] = Field(default=(), description="Keys of values that rest on the spec.")
    protection: tuple[Protection, ...] = Field(default=(), description="Of a field test, for each circuit.")
    diagnosis: str
    warnings: tuple[str, ...]
    line_id: str
    design_id: str | None
    measurement_id: str
    comparison_id: str
    report_id: str


class SavedValidation(ValidationResult):
    """What the command line prints."""

    report: str = Field(description="The HTML file's path. The PDF, CSV and JSON lie beside it.")


class ComparisonRequest(Schema):
    """Compare stored raw data again. The new report supersedes the measurement's latest."""

    measurement_id: Name
    settings: ComparisonSettings | None = Field(default=None, description="By default those last used.")
    details: ReportDetails | None = Field(default=None, description="By default the last report's, unsigned.")


class ReissueRequest(Schema):
    """The same comparison under a new id. Laboratory and customer are carried over if left out."""

    report_id: Name
    details: ReportDetails


class VerificationRequest(Schema):
    report_id: Name


class Verification(Schema):
    """A report's records checked against their hashes, and its numbers computed again from the raw data."""

    report_id: str
    verified: bool
    problems: tuple[str, ...]
    values_compared: int
    largest_difference: float = Field(description="Of any value or uncertainty, over the value's reference.")
    issued_with: str = Field(description="The software version.")
    recomputed_with: str
