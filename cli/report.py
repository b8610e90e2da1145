"""`scaleline report`"""

from typing import Annotated

import typer

from ..schemas.records import Paging, VoidRequest
from ..schemas.validation import (
    ComparisonRequest,
    ReissueRequest,
    ValidationResult,
    Verification,
    VerificationRequest,
)
from .arguments import option
from .connection import ServerOption, connect
from .jobs import LimitOption, local_time
from .output import NOT_A_PASS, JsonFlag, answer, print_json, say, warn
from .report_names import id_or_report
from .results import OutOption, check_folder, finish, save_report
from .service_client import ServiceClient
from .settings_options import SettingsOption, ToleranceOption, comparison_settings

app = typer.Typer(
    help="Fetch, reissue, void and verify reports. An issued report never changes.", no_args_is_help=True
)

_NAMED = "A report's id, one of its files, or their folder"
ReportId = Annotated[str, typer.Argument(metavar="REPORT", help=f"{_NAMED}.", callback=id_or_report)]
RunId = Annotated[
    str, typer.Argument(metavar="ID", help=f"{_NAMED}; or a measurement's id.", callback=id_or_report)
]


@app.command("list")
def list_reports(limit: LimitOption = 20, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """The latest reports."""
    with connect(server) as client:
        page = client.list_reports(Paging(limit=limit))
    if as_json:
        print_json(page)
        return
    for report in page.items:
        marks = f"{' (SIMULATED)' * report.simulated}{', superseded' * bool(report.superseded_by)}"
        marks += ", VOID" * bool(report.voided)
        say(f"{report.id}  {local_time(report.created_at)}  {report.verdict}{marks}  {report.title}")
    if not page.items:
        say("No reports yet; 'scaleline demo' makes one.")


@app.command()
def save(report_id: ReportId, out: OutOption = None, server: ServerOption = None) -> None:
    """Write a report's HTML, PDF, CSV and JSON files as they were issued."""
    folder = check_folder(out)
    with connect(server) as client:
        say(str(save_report(client, report_id, folder)))
        _warn_if_void(client, report_id)


@app.command()
def reissue(
    report_id: ReportId,
    remarks: Annotated[str | None, typer.Option(help="What changed, and why.")] = None,
    authorised_by: Annotated[str | None, option("NAME", "Never carried over.")] = None,
    laboratory: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    customer: Annotated[str | None, typer.Option(metavar="NAME")] = None,
    out: OutOption = None,
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Issue the same results with other details, under a new id that names the old one."""
    details = {
        "remarks": remarks,
        "authorised_by": authorised_by,
        "laboratory": laboratory,
        "customer": customer,
    }
    request, folder = ReissueRequest.parse({"report_id": report_id, "details": details}), check_folder(out)
    with connect(server) as client:
        finish(client, client.run("reissues", request, ValidationResult), folder, as_json)


@app.command()
def recompute(
    report_id: RunId,
    tolerance: ToleranceOption = None,
    settings: SettingsOption = None,
    out: OutOption = None,
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare stored raw data again, perhaps to other tolerances, and supersede its last report."""
    folder = check_folder(out)
    with connect(server) as client:
        measurement_id, used = report_id, None
        if not report_id.startswith("measurement_"):
            saved = client.get_comparison(client.get_report(report_id).comparison_id)
            measurement_id, used = saved.measurement_id, saved.settings
        wanted = {
            "measurement_id": measurement_id,
            "settings": comparison_settings(settings, tolerance, used) or used,
        }
        result = client.run("comparisons", ComparisonRequest.parse(wanted), ValidationResult)
        finish(client, result, folder, as_json)


@app.command()
def void(
    report_id: RunId,
    reason: Annotated[str, typer.Option(help="Why the run does not count.")],
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Mark a run as void. It is kept with its reports, and left out of drift and of trims."""
    request = VoidRequest.parse({"reason": reason})
    with connect(server) as client:
        run = client.void_run(_measurement_id(client, report_id), request)
    answer(
        run, as_json, f"The run {run.id} is void. 'scaleline report restore {report_id}' lets it count again."
    )


@app.command()
def restore(report_id: RunId, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """Let a run that was voided by mistake count again."""
    with connect(server) as client:
        run = client.restore_run(_measurement_id(client, report_id))
    answer(run, as_json, f"The run {run.id} counts again.")


def _warn_if_void(client: ServiceClient, report_id: str) -> None:
    """A report's files stay as they were issued, and so cannot say it."""
    if voided := client.get_report(report_id).voided:
        warn(f"this report's run is void: {voided.reason}")


def _measurement_id(client: ServiceClient, record_id: str) -> str:
    return record_id if record_id.startswith("measurement_") else client.get_report(record_id).measurement_id


@app.command()
def verify(report_id: ReportId, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """Check a report's hashes, and compute its numbers again from raw data. Exits with 1 if any differs."""
    with connect(server) as client:
        found = client.run("verifications", VerificationRequest.parse({"report_id": report_id}), Verification)
        _warn_if_void(client, report_id)
    if as_json:
        print_json(found)
    else:
        outcome = (
            f"Verified: every hash matches, and the raw data gives the same {found.values_compared} values."
        )
        say(outcome if found.verified else "NOT verified:", *(f"- {problem}" for problem in found.problems))
        say(f"Issued with scaleline {found.issued_with}, recomputed with {found.recomputed_with}.")
    if not found.verified:
        raise typer.Exit(NOT_A_PASS)
