"""`scaleline validate`"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..schemas.bench import Bench
from ..schemas.design import Design
from ..schemas.errors import InputError
from ..schemas.job import Progress
from ..schemas.line import Line
from ..schemas.measurement import MeasurementPlan
from ..schemas.report import ReportDetails
from ..schemas.validation import ValidationRequest, ValidationResult
from ..services.files import read_document
from ..workers.termination import interrupt, on_termination
from .arguments import option
from .connection import ServerOption, connect, open_service
from .output import JsonFlag, stderr
from .results import OutOption, ProgressDisplay, check_folder, finish
from .settings_options import (
    BasePowerOption,
    BaseVoltageOption,
    SettingsOption,
    ToleranceOption,
    comparison_settings,
    per_unit_base,
    with_base,
)

if TYPE_CHECKING:
    from ..services.jobs.claims import Worker

_MODEL, _BENCH, _FILES, _REPORT = "The model", "Measure on a bench", "Or read files", "Verdict and report"


def command(
    spec: Annotated[
        Path | None, typer.Argument(metavar="SPEC", help="The line spec. Not with --design.")
    ] = None,
    model_frequency: Annotated[
        str | None, option("F", "Design a model for it, such as '5 MHz'.", _MODEL)
    ] = None,
    model_length: Annotated[
        str | None, option("L", "Or design one of this length, such as '10 m'.", _MODEL)
    ] = None,
    construction: Annotated[
        str | None, option("KIND", "wires (the default), bare-wires or ladder.", _MODEL)
    ] = None,
    band: Annotated[
        tuple[str, str] | None,
        option("LOW HIGH", "The full-scale frequencies that a ladder must follow.", _MODEL),
    ] = None,
    design: Annotated[
        Path | None, option("FILE", "Or take what `scaleline design --out` saved.", _MODEL)
    ] = None,
    bench: Annotated[
        str | None, option("BENCH", "'simulated' or a bench file; with --server, a bench's name.", _BENCH)
    ] = None,
    plan: Annotated[Path | None, option("FILE", "Sweep, repeats, drive and method.", _BENCH)] = None,
    seed: Annotated[int, option("N", "Of the simulated bench and the Monte Carlo.", _BENCH)] = 0,
    resume: Annotated[str | None, option("JOB", "Go on with an interrupted measurement.", _BENCH)] = None,
    short: Annotated[Path | None, option("FILE", "The near ends, with the far ends earthed.", _FILES)] = None,
    open: Annotated[Path | None, option("FILE", "The same with the far ends open.", _FILES)] = None,
    through: Annotated[Path | None, option("FILE", "Both ends as a Touchstone 2n-port.", _FILES)] = None,
    readings: Annotated[
        Path | None, option("FILE", "A table as `scaleline template` writes it.", _FILES)
    ] = None,
    records: Annotated[
        Path | None, option("FILE", "A manifest of an oscilloscope's saved records.", _FILES)
    ] = None,
    port_order: Annotated[
        str | None, option("PAIRS", "Like 1-2,3-4; or near-first, odd-even, far-reversed.", _FILES)
    ] = None,
    length: Annotated[str | None, option("L", "Of what was measured, if not as specified.", _FILES)] = None,
    accuracy: Annotated[Path | None, option("FILE", "The instrument's uncertainties.", _FILES)] = None,
    simulated: Annotated[
        bool, typer.Option("--simulated", help="The files hold computed data.", rich_help_panel=_FILES)
    ] = False,
    tolerance: ToleranceOption = None,
    settings: SettingsOption = None,
    base_power: BasePowerOption = None,
    base_voltage: BaseVoltageOption = None,
    details: Annotated[
        Path | None, option("FILE", "The report's laboratory, customer, authorised_by and remarks.", _REPORT)
    ] = None,
    out: OutOption = None,
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Measure a line's scale model, compare it with the line, and write a report.

    scaleline validate line.yaml --model-frequency '5 MHz' --bench simulated

    A SPEC with files and no model is a field test of the full-scale line.
    The exit status is 0 for a pass, 1 for any other verdict, 2 for bad input and 3 if it could not run.
    """
    from ..services.bench.instrument_files import load_files
    from ..services.bench.measuring import read_bench

    paths = (short, open, through, readings, accuracy)
    given = {
        "line": spec and read_document(spec, Line),
        "model_frequency": model_frequency,
        "model_length": model_length,
        "construction": construction,
        "band": band,
        "design": design and read_document(design, Design),
        "plan": plan and read_document(plan, MeasurementPlan),
        "files": load_files(*paths, simulated, records, port_order)
        if any(paths) or records or port_order
        else None,
        "length": length,
        "seed": seed or None,
        "settings": with_base(
            comparison_settings(settings, tolerance), per_unit_base(base_power, base_voltage)
        ),
        "details": details and read_document(details, ReportDetails),
    }
    given = {name: value for name, value in given.items() if value is not None}
    # A service's bench goes by its name alone.
    own_bench = read_bench(bench) if bench is not None and server is None else None
    if resume is not None:
        if given or server or not own_bench:
            raise InputError(
                "--resume", "takes all but the bench from the job", "give only --bench FILE with it"
            )
        _resume(resume, own_bench, out, as_json)
    else:
        request = ValidationRequest.parse(given | {"bench": own_bench.name if own_bench else bench})
        at_a_terminal = sys.stdin is not None and sys.stdin.isatty()
        run_validation(request.for_a_person() if at_a_terminal else request, own_bench, out, server, as_json)


def run_validation(
    request: ValidationRequest, bench: Bench | None, out: Path | None, server: str | None, as_json: bool
) -> None:
    """Validate on `server`, or else here on `bench`; save the report in `out`, and exit by the verdict."""
    from ..services.bench.measuring import simulated_bench

    folder = check_folder(out)
    if bench == simulated_bench() and not request.needs_operator:
        bench = None
    with ProgressDisplay(live=bench is None) as display:
        if server is not None:
            result = _on_server(request, server, display)
        else:
            with on_termination(interrupt):
                result = validate_here(request, bench, display.show)
    with connect(server) as client:
        finish(client, result, folder, as_json)


def validate_here(
    request: ValidationRequest, bench: Bench | None, watch: Callable[[Progress], None] | None = None
) -> ValidationResult:
    """In this process and on the local store, with any prompts of the `bench` in the terminal."""
    from ..services.access.sign_in import local_caller
    from ..services.validation.pipeline import VALIDATION
    from ..workers.local import run_here

    with _foreground_worker(bench) as worker:
        return run_here(worker, local_caller(), VALIDATION, request, ValidationResult, watch)


def _on_server(request: ValidationRequest, server: str, display: ProgressDisplay) -> ValidationResult:
    from ..services.client import Client

    with Client(server) as client:
        job_id = client.submit("validations", request)
        stderr.print(f"Submitted as {job_id}; it goes on if you stop waiting.")
        return client.result(job_id, ValidationResult, display.show_job)


def _resume(job_id: str, bench: Bench, out: Path | None, as_json: bool) -> None:
    from ..services.access.sign_in import local_caller
    from ..workers.local import resume_here

    folder = check_folder(out)
    with on_termination(interrupt), _foreground_worker(bench) as worker:
        result = resume_here(worker, local_caller(), job_id, ProgressDisplay(live=False).show)
    with connect(None) as client:
        finish(client, result, folder, as_json)


@contextmanager
def _foreground_worker(bench: Bench | None) -> Iterator["Worker"]:
    from ..services.jobs.claims import Worker
    from .operator import TerminalOperator

    with open_service() as service:
        yield Worker(service, bench, operator=TerminalOperator())
