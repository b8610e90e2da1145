"""Constants extracted from measured files: per metre, per kilometre, or per section of a ladder."""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement

from ....schemas.extraction import ExtractedConstants
from ....schemas.numbers import engineering
from ....schemas.rlgc import RlgcTable
from ....schemas.table import Row, Table, table

_MOST_ROWS = 21
_ROUNDING = 1e-11  # Of a conductor's own |Z| or |Y|. Less than that is shown as zero.
_QUANTITIES = {
    "R": ("r_ohm_per_m", "Ω"),
    "L": ("l_h_per_m", "H"),
    "G": ("g_s_per_m", "S"),
    "C": ("c_f_per_m", "F"),
}


def sweep_table(found: ExtractedConstants) -> Table:
    """The first conductor's self values at frequencies spread over the sweep."""
    total = len(found.frequency_hz)
    points = sorted({round(k * (total - 1) / (_MOST_ROWS - 1)) for k in range(_MOST_ROWS)})
    per, metres = unit_length(found)
    rows = (
        [
            engineering(found.frequency_hz[point], "Hz"),
            *(_value(found, metres, name, point, 0, 0) for name in _QUANTITIES),
            " ".join(found.flags[point]),
        ]
        for point in points
    )
    part = f" ({len(points)} of {total} frequencies; --json has all)" if total > len(points) else ""
    title = f"Self values of conductor {found.phases[0]}, per {per}{part}"
    return table(title, ["Frequency", *_QUANTITIES, "Flags"], rows, labels=0)


def entry_tables(found: ExtractedConstants, point: int) -> Iterator[Table]:
    """Every matrix entry beside the textbook method's, at the frequency with the index `point`."""
    for title, names in (("Series", "RL"), ("Shunt (nodal)", "GC")):
        header = [text for name in names for text in (name, f"textbook {name}")]
        yield table(
            f"{title}, per {unit_length(found)[0]}", ["Entry", *header], _entries(found, point, names)
        )


def loops_table(found: ExtractedConstants) -> Table:
    """Each go-and-return reading beside what the extracted constants give for it."""
    rows = (
        [
            "-".join(loop.phases),
            engineering(loop.frequency_hz, "Hz"),
            *(
                engineering(v, "Ω")
                for v in (loop.r_ohm, loop.extracted_r_ohm, loop.x_ohm, loop.extracted_x_ohm)
            ),
        ]
        for loop in found.loops
    )
    return table(
        "Go and return", ["Loop", "Frequency", "R read", "R extracted", "X read", "X extracted"], rows
    )


def unit_length(found: ExtractedConstants) -> tuple[str, float]:
    """What the values are shown per, and how many metres that is."""
    if found.sections:
        return "section", found.length_m / found.sections
    return ("km", 1e3) if found.length_m >= 1e3 else ("m", 1.0)


def _value(constants: RlgcTable, metres: float, name: str, point: int, row: int, column: int) -> str:
    def entry(name: str, column: int) -> float:
        return getattr(constants, _QUANTITIES[name][0])[point][row][column] * metres

    omega, (loss, store) = math.tau * constants.frequency_hz[point], "RL" if name in "RL" else "GC"
    whole = math.hypot(entry(loss, row), omega * entry(store, row)) / (omega if name == store else 1)
    value = entry(name, column)
    return engineering(value if abs(value) > _ROUNDING * whole else 0.0, _QUANTITIES[name][1])


def _entries(found: ExtractedConstants, point: int, names: str) -> Iterator[Row]:
    for row, column in combinations_with_replacement(range(len(found.phases)), 2):
        both, (_, metres) = (found, found.textbook), unit_length(found)
        values = [_value(one, metres, name, point, row, column) for name in names for one in both]
        yield [f"{found.phases[row]}, {found.phases[column]}", *values]
