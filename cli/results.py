"""A validation as the terminal shows it: its progress, its result and its report's files."""

import os
from pathlib import Path
from typing import Annotated, Self

import rich.progress
import typer

from ..schemas.errors import InputError
from ..schemas.job import JobStatus, Progress
from ..schemas.report import REPORT_FORMATS, SIMULATED_NOTE
from ..schemas.units import engineering
from ..schemas.validation import SavedValidation, ValidationResult
from ..services.files import write_file
from .output import NOT_A_PASS, print_json, print_tables, say, stderr, stdout, warn
from .service_client import ServiceClient
from .table_layout import STYLES

_WAITS = {"release": "Waiting for an operator's release", "operator": "Waiting for the operator"}

OutOption = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Where the report goes. Default: reports/ in SCALELINE_HOME."),
]


class ProgressDisplay:
    """A line for each stage on standard error, and on a terminal a bar, unless prompts need the screen."""

    def __init__(self, live: bool = True) -> None:
        columns = (
            rich.progress.SpinnerColumn(),
            rich.progress.BarColumn(),
            rich.progress.TimeElapsedColumn(),
        )
        hidden = not (live and stderr.is_terminal)
        self._bar = rich.progress.Progress(*columns, console=stderr, transient=True, disable=hidden)
        self._task = self._bar.add_task("", total=1)
        self._said: set[str] = set()

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *error: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def show(self, progress: Progress) -> None:
        self._say(progress.stage)
        self._bar.update(self._task, completed=progress.fraction)

    def show_job(self, job: JobStatus) -> None:
        if job.waiting_for in _WAITS:
            self._say(_WAITS[job.waiting_for])
        elif job.progress:
            self.show(job.progress)

    def _say(self, stage: str) -> None:
        if stage not in self._said:
            self._said.add(stage)
            stderr.print(f"{stage} …", style="dim")


def check_folder(out: Path | None) -> Path:
    """Where reports will go, checked before an hour is spent measuring. It is made only when needed."""
    from ..services.runtime.settings import read_settings

    if out is None:
        return read_settings().folder / "reports"
    folder = out.absolute()
    nearest = next(place for place in (folder, *folder.parents) if place.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError("--out", f"{nearest} is not a folder that you may write in", "choose another")
    return folder


def save_report(client: ServiceClient, report_id: str, folder: Path) -> Path:
    """Every format, named by the report's id so that none replaces another. Returns the HTML's path."""
    stem = folder / Path(report_id).name
    for file_format in REPORT_FORMATS:
        write_file(stem.with_suffix(f".{file_format}"), client.report_file(report_id, file_format))
    return stem.with_suffix(".html")


def finish(client: ServiceClient, result: ValidationResult, folder: Path, as_json: bool) -> None:
    """Save the report, show the result, and exit by the verdict."""
    report = save_report(client, result.report_id, folder)
    warn(*result.warnings)
    if as_json:
        print_json(SavedValidation(**dict(result), report=str(report)))
    else:
        _show(result, report)
    if result.verdict != "pass":
        raise typer.Exit(NOT_A_PASS)


def _show(result: ValidationResult, report: Path) -> None:
    from ..services.presentation.tables.comparison import judged_table
    from ..services.presentation.tables.protection import protection_tables

    measured = "field test"
    if model := result.model:
        size = f"{model.sections}-section" if model.sections else engineering(model.length_m, "m")
        measured = f"{size} model at {engineering(model.frequency_hz, 'Hz')}"
    title = f"{result.line}: {measured}{' (SIMULATED)' * result.simulated}{', at full scale' * bool(model)}"
    say("")
    print_tables(*protection_tables(result.protection), judged_table(title, result.values, brief=True))
    stdout.print(f"{result.verdict.upper()}: {result.reason}", style=STYLES[result.verdict], soft_wrap=True)
    say(result.diagnosis, *[SIMULATED_NOTE] * result.simulated, f"Report: {report}")
    if result.model and result.verdict != "pass":
        say(f"To learn what to change: scaleline trim {result.report_id}")
