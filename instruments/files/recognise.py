"""Tells from a file's content what it is, and reads it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

from ...schemas.editions import CURRENT_EDITION
from ...schemas.errors import InputError
from ...schemas.reading.text import decode
from .impedance import read_impedance, refuse_other_sweep
from .loop_table import LoopTable, read_loop_table
from .network import Network
from .readings import Readings, read_readings
from .table import FileTable
from .touchstone import is_touchstone, read_touchstone
from .waveform import Waveform, read_waveform
from .workbook import is_workbook, read_sheets

Contents = Network | Readings | LoopTable | Waveform

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


def read_file(name: str, content: bytes, edition: int = CURRENT_EDITION) -> Contents:
    """Raises `InputError` with the file's name before the place of the fault."""
    with about_file(name, []):
        return _read(name, content, edition)


@contextmanager
def about_file(name: str, notes: list[str]) -> Iterator[list[str]]:
    """Puts the file's `name` before any `InputError`'s fields, and before warnings, which go to `notes`."""
    warnings: list[str] = []
    try:
        yield warnings
    except InputError as error:
        raise error.renamed(lambda field: f"{name}, {field}" if field else name) from None
    notes += [f"{name}: {warning}" for warning in warnings]


def _read(name: str, content: bytes, edition: int) -> Contents:
    if content.startswith(_OLD_WORKBOOK):
        raise InputError("", "is an old or password-protected workbook", "save it as plain xlsx or CSV")
    if is_workbook(content):
        return _first_known([FileTable.from_cells(sheet) for sheet in read_sheets(content)], edition)
    text = decode(content)
    if not text.strip():
        raise InputError("", "is empty", "check that it is the file meant")
    if not is_touchstone(text):
        return _first_known([FileTable.from_text(text)], edition)
    try:
        return read_touchstone(text, name)
    except InputError:
        # A title such as `# R and X of line 7` opens like an option line.
        table = FileTable.from_text(text)
        if readings := read_loop_table(table) or read_readings(table):
            return readings
        raise


def _first_known(tables: list[FileTable], edition: int) -> Contents:
    """Of a workbook, the first sheet that holds a measurement."""
    for reader in (read_loop_table, read_readings, partial(read_impedance, edition=edition), read_waveform):
        for index, table in enumerate(tables):
            if contents := reader(table):
                note = f"has {len(tables)} sheets; only sheet {index + 1} is read"
                several = sum(bool(table.rows) for table in tables) > 1
                return replace(contents, warnings=(*contents.warnings, note)) if several else contents
    for table in tables:
        refuse_other_sweep(table)
    raise InputError(
        "",
        "is not recognised",
        "give Touchstone with its '#' line, an impedance analyser's or oscilloscope's CSV with its headings, "
        "or a table of readings as `scaleline template` writes it",
    )
