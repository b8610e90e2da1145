"""A parameter sweep, for people and for spreadsheets."""

import csv
import re
from collections.abc import Sequence

from ....schemas.numbers import heading, in_column, significant
from ....schemas.reading.text import spreadsheet_csv
from ....schemas.sweep import Cell, SweepTable
from ....schemas.table import Table, table

_PER_LENGTH = re.compile(r"(positive |zero )?([rlgc])_(ohm|h|s|f)_per_m")
_SEQUENCES = {"positive ": "1", "zero ": "0"}
_UNITS = {"ohm": "ohm/m", "h": "H/m", "s": "S/m", "f": "F/m"}


def sweep_table(result: SweepTable, varied: int) -> Table:
    """The first `varied` columns are the inputs. Constants are shown per kilometre, and the rest in SI."""
    inputs = result.columns[:varied]
    short = [name.rpartition(".")[2] for name in inputs]
    if len(set(short)) < varied:
        short = [f"{number}: {name}" for number, name in enumerate(short, 1)]
    results = result.columns[varied : None if any(row[-1] for row in result.rows) else -1]
    columns = [*((name, "") for name in short), *(_column(name, results) for name in results)]
    rows = ([_text(cell, unit) for cell, (_, unit) in zip(row, columns, strict=False)] for row in result.rows)
    title = f"Sweep of {'; '.join(inputs)}"
    return table(title, [name for name, _ in columns], rows, labels=varied)


def sweep_csv(result: SweepTable) -> str:
    """With the table's own column names, and numbers in SI."""
    return spreadsheet_csv((result.columns, *result.rows), quoting=csv.QUOTE_NONNUMERIC)


def _column(path: str, paths: Sequence[str]) -> tuple[str, str]:
    """Its heading, and the SI unit of its cells if they are constants."""
    # A list of one, as of a single circuit or frequency, needs no position.
    path = re.sub(r"\[0\]", lambda m: m[0] * any(f"{path[: m.start()]}[1]" in other for other in paths), path)
    words = path.replace(".", " ").removeprefix("circuits ")
    if not (constant := _PER_LENGTH.search(words)):
        return words, ""
    symbol, unit = constant[2].upper() + _SEQUENCES.get(constant[1], ""), _UNITS[constant[3]]
    return heading(words.replace(constant[0], symbol), unit), unit


def _text(cell: Cell, unit: str) -> str:
    if isinstance(cell, float):
        return in_column(cell, unit, 4) if unit else significant(cell, 5)
    return "" if cell is None else str(cell)
