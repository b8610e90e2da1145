"""A table in a terminal of any width. Text wraps between words, and a number is never split."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import rich.table
from rich.align import VerticalAlignMethod
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.text import Text

from ..schemas.table import Cell, Table
from ..schemas.visible import visible
from .spelling import SPELL_OUT

STYLES = {"strong": "bold", "pass": "bold green", "fail": "bold red", "inconclusive": "bold yellow"}
_FEW_COLUMNS = 4  # With more, units go below the columns' names.
_GAP = 2
_NARROWEST_TEXT = 10


@dataclass(frozen=True)
class _ColumnWidth:
    """`least` is the width that splits no word or number, and `most` the one that wraps nothing."""

    index: int
    name: Text
    is_number: bool
    least: int
    most: int


def laid_out(table: Table, console: Console) -> Iterator[RenderableType]:
    """Columns that do not fit go on below, beside the first one again."""
    rows = [[_as_shown(cell, console) for cell in row] for row in table.cells]

    def is_heading(row: Sequence[Text]) -> bool:
        return len(row) == 1 < len(table.header)

    values = [row for row in rows if not is_heading(row)]
    columns = [_column(table, index, values, console) for index in range(len(table.header))]
    for number, block in enumerate(_blocks(columns, console.width)):
        widths = _widths(block, console.width)
        yield from [Text()] * bool(number)
        yield _grid(block, widths, [[column.name for column in columns]], "bottom")
        yield Text(("-" if console.options.ascii_only else "─") * min(_across(widths), console.width))
        for are_headings, run in groupby(rows, is_heading):
            if are_headings:
                yield from (Text(row[0].plain, "italic") for row in run)
            else:
                yield _grid(block, widths, run)


def _column(table: Table, index: int, rows: Sequence[Sequence[Text]], console: Console) -> _ColumnWidth:
    name, is_number = table.header[index], index >= table.labels
    name = name.replace(" (", "\n(") if is_number and len(table.header) > _FEW_COLUMNS else name
    title = _as_shown(Cell(name, "strong"), console)
    lines = [line for row in rows if index < len(row) for line in row[index].plain.splitlines()]
    whole = lines if is_number else [word for line in lines for word in line.split()]
    most = max(map(cell_len, [*title.plain.splitlines(), *lines]), default=0)
    least = max(map(cell_len, [*title.plain.split(), *whole]), default=0)
    least = max(least, min(most, _NARROWEST_TEXT * (not is_number)))
    return _ColumnWidth(index, title, is_number, min(least, (console.width - _GAP) // 2), most)


def _blocks(columns: Sequence[_ColumnWidth], room: int) -> list[list[_ColumnWidth]]:
    blocks = [[columns[0]]]
    for column in columns[1:]:
        if _across([one.least for one in (*blocks[-1], column)]) > room:
            blocks.append([columns[0]])
        blocks[-1].append(column)
    return blocks


def _widths(block: Sequence[_ColumnWidth], room: int) -> list[int]:
    """The widest columns give way first."""
    widths = [min(column.most, room) for column in block]
    for _ in range(_across(widths) - room):
        yielding = (k for k, column in enumerate(block) if widths[k] > column.least)
        widths[max(yielding, key=widths.__getitem__, default=0)] -= 1
    return widths


def _across(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _grid(
    block: Sequence[_ColumnWidth],
    widths: Sequence[int],
    rows: Iterable[Sequence[Text]],
    vertical: VerticalAlignMethod = "top",
) -> RenderableType:
    grid = rich.table.Table.grid(padding=(0, _GAP))
    for column, width in zip(block, widths, strict=True):
        justify = "right" if column.is_number else "left"
        grid.add_column(justify=justify, vertical=vertical, width=width, overflow="fold")
    for row in rows:
        grid.add_row(*(row[column.index] for column in block if column.index < len(row)))
    return grid


def _as_shown(cell: Cell, console: Console) -> Text:
    """Spelled out before the columns are measured, so that they still line up.

    A number's minus is the keyboard's, which other programs read when it is pasted.
    """
    text = re.sub(r"−(?=\d)", "-", visible(cell.text, keep="\n"))
    text = text.encode(console.encoding, SPELL_OUT).decode(console.encoding)
    return Text(text, STYLES.get(cell.tone, ""))
