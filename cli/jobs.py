"""`scaleline jobs`"""

from datetime import datetime
from typing import Annotated

import typer

from ..schemas.job import JobSearch, JobStatus, JobSummary
from .connection import ServerOption, connect
from .output import JsonFlag, answer, print_json, say, warn
from .results import ProgressDisplay

app = typer.Typer(help="List, follow and steer jobs.", no_args_is_help=True)

JobId = Annotated[str, typer.Argument(metavar="JOB", help="The job's id.")]
LimitOption = Annotated[int, typer.Option(min=1, max=500, help="How many of the latest.")]


@app.command("list")
def list_jobs(
    state: Annotated[str | None, typer.Option(help="Such as waiting, failed or interrupted.")] = None,
    search: Annotated[str | None, typer.Option(help="Part of the title, the submitter or the id.")] = None,
    limit: LimitOption = 20,
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """The latest jobs."""
    wanted = JobSearch.parse({"state": state, "text": search, "limit": limit})
    with connect(server) as client:
        page = client.list_jobs(wanted)
        warn(*(f"the source of '{a.bench}' MAY BE ON: {a.cause}" for a in client.list_source_alarms()))
    lines = [f"{j.id}  {local_time(j.created_at)}  {_state(j)}  {j.kind}: {j.title}" for j in page.items]
    answer(page, as_json, *lines or ["No jobs."])


@app.command()
def show(job_id: JobId, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """A job's state, and with --json its result."""
    with connect(server) as client:
        job = client.get_job(job_id)
    _show(job, as_json)
    if not as_json and job.result and (report_id := job.result.get("report_id")):
        say(f"Report: {report_id}; 'scaleline report save' fetches it")


@app.command()
def follow(job_id: JobId, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """Show a job's progress until it is over."""
    from ..services.client import changes

    with connect(server) as client, ProgressDisplay() as display:
        for job in changes(lambda: client.get_job(job_id)):
            display.show_job(job)
    show(job_id, server, as_json)


@app.command()
def stop(job_id: JobId, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """Turn a measurement's source off and keep its readings, so that it can be resumed."""
    with connect(server) as client:
        _show(client.stop_job(job_id), as_json)


@app.command()
def cancel(job_id: JobId, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """End a job for good. A measurement under way turns its source off first."""
    with connect(server) as client:
        _show(client.cancel_job(job_id), as_json)


@app.command()
def release(job_id: JobId, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """Let a researcher's job onto a real bench."""
    with connect(server) as client:
        _show(client.release_job(job_id), as_json)


@app.command()
def resume(job_id: JobId, server: ServerOption = None, as_json: JsonFlag = False) -> None:
    """Give an interrupted measurement back to its bench's worker. Without one, use `validate --resume`."""
    with connect(server) as client:
        _show(client.resume_job(job_id), as_json)


def local_time(time: datetime) -> str:
    """To the minute, in this machine's time zone."""
    return f"{time.astimezone():%Y-%m-%d %H:%M}"


def _state(job: JobSummary) -> str:
    state = f"waiting for {job.waiting_for}" if job.waiting_for else job.state
    return f"{state}{f', {job.verdict}' if job.verdict else ''}{' (SIMULATED)' if job.simulated else ''}"


def _show(job: JobStatus, as_json: bool) -> None:
    if as_json:
        print_json(job)
        return
    say(
        f"{job.id}  {job.kind}: {job.title}",
        f"Submitted by {job.submitted_by} on {local_time(job.created_at)}",
    )
    stopping = (job.stop_requested or job.cancel_requested) and not job.finished
    say(f"State: {_state(job)}{'; asked to stop' * stopping}")
    if job.progress:
        say(f"{job.progress.stage} ({job.progress.fraction:.0%})")
    if job.prompt:
        say(f"Step {job.prompt.step} of {job.prompt.steps}: {job.prompt.title}")
        if job.prompt.generator:
            say("The source may be on.")
    if job.error:
        say(job.error.detail)
