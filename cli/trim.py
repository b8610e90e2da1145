"""`scaleline trim`"""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.report import SIMULATED_NOTE
from ..schemas.revisions import SavedTrim, TrimRequest, TrimResult
from ..services.files import write_file
from ..services.presentation.reports.trim_sheet import trim_sheet
from ..services.presentation.tables.trim import HEADLINES, changes_table, predictions_table
from .arguments import option
from .connection import ServerOption, connect
from .output import JsonFlag, print_json, print_tables, say, stdout, warn
from .report_names import ReportName
from .results import check_folder


def command(
    report: ReportName,
    out: Annotated[
        Path | None, option("FILE", "Save the design as it will be once the changes are made.")
    ] = None,
    sheet: Annotated[
        Path | None, option("FILE", "The trim sheet, as HTML. Default: in SCALELINE_HOME.")
    ] = None,
    tighten: Annotated[
        bool, typer.Option("--tighten", help="Bring a model that passes nearer to its line too.")
    ] = False,
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Say what to change in a measured model so that it passes. Only a new measurement gives the verdict."""
    request = TrimRequest.parse({"report_id": report, "tighten": tighten})
    with connect(server) as client:
        trim = client.run("trims", request, TrimResult)
    sheet = write_file(sheet or check_folder(None) / f"trim-of-{Path(report).name}.html", trim_sheet(trim))
    if out:
        write_file(out, trim.design.model_dump_json(indent=1) + "\n")
    warn(*trim.warnings)
    if as_json:
        print_json(SavedTrim(**dict(trim), sheet=str(sheet.absolute())))
        return
    _show(trim)
    say(f"Trim sheet: {sheet}")
    if out:
        say(
            f"Wrote {out}"
            + (f". Then: scaleline validate --design {out} …" if trim.changes else ", unchanged")
        )
    elif trim.changes:
        say("Add --out FILE to save the new revision for 'scaleline validate --design'.")


def _show(trim: TrimResult) -> None:
    say(trim.title, "")
    if trim.estimates:
        say("What the readings show", *(f"- {estimate}" for estimate in trim.estimates), "")
    print_tables(changes_table(trim), predictions_table(trim))
    stdout.print(f"{HEADLINES[trim.outcome].upper()}: {trim.summary}", style="bold", soft_wrap=True)
    say(*[SIMULATED_NOTE] * trim.simulated)
