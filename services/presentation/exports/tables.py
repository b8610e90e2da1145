"""The constants as JSON and as CSV, written in pieces so that a long sweep needs little memory."""

import json
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

import numpy as np
from pydantic_core import to_json

from ....physics.arrays import Real
from ....physics.lines.rlgc import Rlgc
from ....physics.lines.sequence import positive_sequence, zero_sequence
from ....schemas.line import Line
from ....schemas.reading.text import spreadsheet_csv
from ...lines import ComputedLine

_POINTS_AT_ONCE = 1000
# Each matrix's symbol and unit in a key, and its name in `Rlgc`.
_MATRICES = (
    ("r", "ohm_per_m", "resistance"),
    ("l", "h_per_m", "inductance"),
    ("g", "s_per_m", "conductance"),
    ("c", "f_per_m", "capacitance"),
)


def in_pieces(constants: Rlgc) -> Iterator[Rlgc]:
    """The `constants` a few frequencies at a time, to bound the memory of writing them."""
    for start in range(0, len(constants.frequency), _POINTS_AT_ONCE):
        yield constants.at(slice(start, start + _POINTS_AT_ONCE))


def constants_json(computed: ComputedLine) -> Iterator[str]:
    """The RLGC table."""
    head = {"phases": computed.line.phase_names, "frequency_hz": computed.constants.frequency.tolist()}
    yield json.dumps(head, separators=(",", ":"))[:-1]
    for symbol, unit, name in _MATRICES:
        for index, piece in enumerate(in_pieces(computed.constants)):
            yield "," if index else f',"{symbol}_{unit}":['
            yield to_json(getattr(piece, name).tolist()).decode()[1:-1]
        yield "]"
    yield "}\n"


def constants_csv(computed: ComputedLine) -> Iterator[str]:
    """A row for each frequency: every circuit's sequence values, then the matrices' upper triangles."""
    for index, piece in enumerate(in_pieces(computed.constants)):
        columns = [
            ("frequency_hz", piece.frequency),
            *sequence_columns(computed.line, piece),
            *matrix_columns(computed.line.phase_names, piece),
        ]
        if index == 0:
            yield spreadsheet_csv([[name for name, _ in columns]])
        rows = np.column_stack([values for _, values in columns]).tolist()
        yield to_json(rows).decode()[2:-2].replace("],[", "\n") + "\n"


def sequence_columns(line: Line, constants: Rlgc) -> Iterator[tuple[str, Real]]:
    """Each circuit's sequence values over the frequencies, under names that hold their SI units."""
    for circuit, rows in line.circuit_rows.items():
        for digit, component in (("1", positive_sequence), ("0", zero_sequence)):
            for symbol, unit, name in _MATRICES:
                yield f"{symbol}{digit}_{unit}[{circuit}]", component(getattr(constants, name), rows)


def matrix_columns(names: Sequence[str], constants: Rlgc) -> Iterator[tuple[str, Real]]:
    """The same for the upper triangles, whose rows are the phases `names`."""
    for symbol, unit, name in _MATRICES:
        matrix = getattr(constants, name)
        for row, column in combinations_with_replacement(range(len(names)), 2):
            yield f"{symbol}_{unit}[{names[row]}:{names[column]}]", matrix[:, row, column]
