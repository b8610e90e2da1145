"""`scaleline history`"""

from typing import Annotated

import typer

from ..schemas.errors import InputError
from ..schemas.history import History
from ..schemas.records import Paging
from ..schemas.report import SIMULATED_NOTE
from ..schemas.table import table
from ..services.presentation.tables.history import drift_table
from .connection import ServerOption, connect
from .jobs import local_time
from .output import JsonFlag, print_json, print_tables, say, warn
from .report_names import id_or_report
from .service_client import ServiceClient


def command(
    record_id: Annotated[
        str | None,
        typer.Argument(
            metavar="[ID]",
            help="The id of a report, a design or a line. Default: the latest report.",
            callback=id_or_report,
        ),
    ] = None,
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show one model's runs, or one line's field tests, and whether its values have drifted."""
    with connect(server) as client:
        history = _find(client, record_id)
    warn(*history.warnings)
    if as_json:
        print_json(history)
    else:
        _show(history)


def _find(client: ServiceClient, record_id: str | None) -> History:
    if record_id and record_id.startswith("design_"):
        return client.model_history(record_id)
    if record_id and record_id.startswith("line_"):
        return client.field_history(record_id)
    reports = [client.get_report(record_id)] if record_id else client.list_reports(Paging(limit=1)).items
    if not reports:
        raise InputError("", "nothing has been measured yet", "run 'scaleline validate' first")
    [report] = reports
    return (
        client.model_history(report.design_id) if report.design_id else client.field_history(report.line_id)
    )


def _show(history: History) -> None:
    runs = [[local_time(run.stored_at), run.verdict, run.report_id] for run in history.runs]
    runs += [
        [local_time(run.stored_at), f"void: {run.voided.reason}", run.report_id]
        for run in history.voided
        if run.voided
    ]
    drift = drift_table(history)
    print_tables(table(history.name, ["Stored", "Verdict", "Report"], runs, labels=3), drift)
    if drift.rows:
        say(
            "The values have drifted."
            if history.drifted
            else "No change is larger than its uncertainty explains."
        )
    else:
        say("Drift shows once there are two runs.")
    say(*[SIMULATED_NOTE] * history.simulated)
