"""How commands speak: results on standard output, everything else on standard error."""

import io
import os
import sys
from collections.abc import Iterable
from typing import Annotated, Any

import typer
from pydantic import BaseModel
from rich.console import Console, Group

from ..schemas.table import Table
from ..schemas.visible import visible
from .spelling import SPELL_OUT
from .table_layout import laid_out

NOT_A_PASS = 1
BAD_INPUT = 2
COULD_NOT_RUN = 3

JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of tables.")]


class _Console(Console):
    def print(self, *shown: Any, **options: Any) -> None:
        """Users' text is printed, and cannot steer the terminal."""
        super().print(*(visible(one, keep="\n") if isinstance(one, str) else one for one in shown), **options)

    def on_broken_pipe(self) -> None:
        """A reader such as `head` has left. The work goes on: exiting with 1 would claim a verdict."""
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())
        self.quiet = True


# Markup is off so that users' text is printed as it is.
stdout = _Console(markup=False, emoji=False, highlight=False)
stderr = _Console(markup=False, emoji=False, highlight=False, stderr=True)

# On the streams themselves, because help and logs do not pass through these consoles.
for _stream in (sys.stdout, sys.stderr):
    if isinstance(_stream, io.TextIOWrapper):
        _stream.reconfigure(errors=SPELL_OUT)


def print_json(document: BaseModel) -> None:
    """One line of ASCII JSON on standard output."""
    print_file([document.model_dump_json(ensure_ascii=True), "\n"])


def answer(document: BaseModel, as_json: bool, *lines: str) -> None:
    """A command's result: the `document` as JSON, or else these `lines` for people."""
    if as_json:
        print_json(document)
    else:
        say(*lines)


def print_file(pieces: Iterable[str]) -> None:
    """What will be redirected to a file is UTF-8 whatever the console, so that no name is respelled."""
    if sys.stdout.isatty():
        pieces = (visible(piece, keep="\t\r\n") for piece in pieces)
    try:
        sys.stdout.buffer.writelines(piece.encode() for piece in pieces)
        sys.stdout.flush()
    except BrokenPipeError:
        stdout.on_broken_pipe()


def print_tables(*tables: Table) -> None:
    """Lay out each table that has rows."""
    for table in tables:
        if table.rows:
            stdout.print(table.title, style="bold")
            stdout.print(Group(*laid_out(table, stdout)))
            say(*filter(None, [table.note]), "")


def say(*lines: str) -> None:
    """Results, on standard output."""
    for line in lines:
        stdout.print(line, soft_wrap=True)


def warn(*messages: str) -> None:
    """Warnings, on standard error."""
    for message in messages:
        stderr.print(f"warning: {message}", style="yellow", soft_wrap=True)


def complain(*messages: str) -> None:
    """Errors, on standard error."""
    for message in messages:
        stderr.print(f"error: {message}", style="red", soft_wrap=True)
