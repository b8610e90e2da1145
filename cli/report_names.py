"""A report as a user names it: by its id, or by a file or folder that `validate` wrote."""

import os
import re
from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import InputError
from ..services.files import read_bytes
from .output import warn

_ID = re.compile(r"report_[0-9a-z]{18}")
_is_there = os.path.exists  # `Path.exists` raises for a name that is too long.


def report_id_of(given: str) -> str:
    """A folder stands for the latest report in it. A file that was renamed is known by the id inside."""
    path = Path(given)
    if not _is_there(path):
        if named := _named(path):
            return named
        raise InputError(
            given, "is no report's id, and no file or folder", "'scaleline report list' has the ids"
        )
    if path.is_dir():
        # Ids sort by age.
        found = sorted({named for file in path.iterdir() if (named := _named(file))})
        if len(found) > 1:
            warn(f"{given} holds {len(found)} reports; this is for the latest, {found[-1]}")
    else:
        # Besides its own id, a report holds at most that of the older one which it supersedes.
        found = sorted(_ID.findall(path.name) or _ID.findall(read_bytes(path).decode("latin-1")))
    if not found:
        raise InputError(given, "holds no report", "give a report's id, or what 'scaleline validate' wrote")
    return found[-1]


def id_or_report(given: str | None) -> str | None:
    """For commands that take other records' ids too: only what is a file or folder is looked into."""
    return report_id_of(given) if given and _is_there(given) else given


def _named(path: Path) -> str | None:
    return path.stem if _ID.fullmatch(path.stem) else None


ReportName = Annotated[
    str,
    typer.Argument(
        metavar="REPORT", help="A report's id, one of its files, or their folder.", callback=report_id_of
    ),
]
