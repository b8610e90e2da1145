"""`scaleline story`"""

from typing import Annotated

import typer

from ..schemas.errors import InputError
from ..schemas.records import Paging
from ..schemas.story import Chapter
from ..services.presentation.tables.story import origin_text, progress_table, status_text
from .connection import ServerOption, connect
from .jobs import local_time
from .output import JsonFlag, print_json, print_tables, say
from .report_names import id_or_report
from .service_client import ServiceClient


def command(
    record_id: Annotated[
        str | None,
        typer.Argument(
            metavar="[ID]",
            help="A build sheet's id, a stored design's or a report's. Default: the latest design.",
            callback=id_or_report,
        ),
    ] = None,
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Tell a model's story: each revision, what was changed for it, and how it measured."""
    with connect(server) as client:
        story = client.model_story(_design_id(client, record_id))
    if as_json:
        print_json(story)
        return
    say(story.chapters[-1].design.name, "")
    for chapter in story.chapters:
        _tell(chapter)
    print_tables(progress_table(story))


def _design_id(client: ServiceClient, record_id: str | None) -> str:
    if record_id is None:
        if not (latest := client.list_designs(Paging(limit=1)).items):
            raise InputError("", "no design is stored yet", "'scaleline validate' stores the one it measures")
        return latest[0].id
    if not record_id.startswith("report_"):
        return record_id
    if (design_id := client.get_report(record_id).design_id) is None:
        raise InputError("ID", "is a field test, which has no model", "'scaleline history' shows its line's")
    return design_id


def _tell(chapter: Chapter) -> None:
    design = chapter.design
    say(f"Revision {design.revision} ({design.fingerprint}): {status_text(design)}")
    say(
        f"  {local_time(design.created_at)}  {origin_text(design)}",
        *(f"    - {one}" for one in chapter.changes),
        *(f"    ! {one}" for one in chapter.warnings),
    )
    for run in chapter.runs:
        outcome = f"VOID ({run.voided.reason})" if run.voided else run.verdict.upper()
        outcome += " (SIMULATED)" * run.simulated
        say(f"  {local_time(run.stored_at)}  Measured: {outcome}  {run.report_id}")
    say("")
