"""Text or a workbook as rows of cells, whatever the separator, and cells as numbers, whatever the locale.

The standard library's `csv` splits the lines. Its `Sniffer` and pandas do not do the rest: they expect one
rectangular table, where instruments write settings above and beside it, and neither refuses a `2,301` that
may be either of two numbers.
"""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from ...physics.arrays import Real
from ...schemas.errors import InputError

_SEPARATORS = ("\t", ";", ",", "|")
_MOST_CELLS = 8_000_000
_LONGEST_PREAMBLE = 200
_NUMBER = re.compile(r"[+-]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")
_NUMBER_AND_UNIT = re.compile(rf"(?P<number>{_NUMBER.pattern}) ?(?P<unit>[^\d\s.,:;|+-]{{0,8}})")
_DIGITS = re.compile(r"[+-]?(\d*)(?:[.,](\d*))?(?<=[\d.,])(?:[eE]([+-]?\d{1,3}))?")
_ANGLE_SIGN = re.compile("[∠∡<@/]")
_POLAR = re.compile(r"([+-]?[\d.,][^∠<@/]{0,40}?) ?(?:[∠∡<@]|/_?) ?([+-]? ?[\d.,].{0,40})")
_TWO_NUMBERS = re.compile(r"\d[;|\s]+[+-]?\d")
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_FROM_A_WORKBOOK = re.compile(r"\.\d{16}e")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]{0,20}[)\]])?)')
# SCPI instruments write 9.9E37 for an overload and 9.91E37 for no value.
_SENTINEL = 1e30
_LEAST_DIGITS = 3
_INFINITE = ("inf", "infinity", "∞", "?")  # A code page without ∞ saves a question mark.
_OVERLOAD = re.compile(rf"[+-]?({'|'.join(map(re.escape, _INFINITE))}|9[.,]90*e\+?0?37)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class FileRow:
    line: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def text(self) -> str:
        return ",".join(self.cells)

    @property
    def width(self) -> int:
        """The number of cells up to the last one that is filled."""
        return max((column + 1 for column, cell in enumerate(self.cells) if cell), default=0)


@dataclass(frozen=True)
class FileTable:
    """The rows that are not empty."""

    rows: list[FileRow]
    separator: str = ""

    @classmethod
    def from_cells(cls, lines: Iterable[Sequence[str]], separator: str = "") -> "FileTable":
        rows = (FileRow(line, [cell.strip() for cell in cells]) for line, cells in enumerate(lines, 1))
        return cls([row for row in rows if any(row.cells)], separator)

    @classmethod
    def from_text(cls, text: str) -> "FileTable":
        if sum(map(text.count, (*_SEPARATORS, "\n"))) > _MOST_CELLS:
            raise InputError("", f"has over {_MOST_CELLS:,} cells", "save a shorter record")
        text = text.replace("\0", "").replace("\xa0", " ")
        sample = text if len(text) < 40_000 else text[:20_000] + text[-20_000:]
        # One that the text lacks leaves whole lines, so the first of those stands for all.
        absent = [separator for separator in _SEPARATORS if separator not in sample]
        tried = (separator for separator in (*_SEPARATORS, " ") if separator not in absent[1:])
        separator = max(tried, key=lambda separator: _merit(sample, separator))
        try:
            return cls.from_cells(_split(text, separator), separator)
        except csv.Error:
            raise InputError("", "has a quotation mark that is never closed", "remove it") from None

    @property
    def preamble(self) -> list[FileRow]:
        """The rows among which a header or a setting is sought."""
        return self.rows[:_LONGEST_PREAMBLE]

    def numbers(self, rows: Sequence[FileRow], column: int, name: str) -> Real:
        """One column of `rows`, with NaN for an empty cell or an instrument's mark for no value."""
        cells = [row[column] or "nan" for row in rows]
        try:
            values = np.array(cells, float) if "," not in self._decimal_marks else None
        except ValueError:
            values = None
        if values is None:
            values = np.array([self.number(row[column], f"line {row.line}, {name}") for row in rows])
        return np.where(np.abs(values) < _SENTINEL, values, np.nan)

    def number(self, cell: str, field: str) -> float:
        """One cell, likewise."""
        text = _tidy(cell)
        if text.lower().lstrip("+-") in ("", "nan", *_INFINITE):
            return np.nan
        try:
            if _NUMBER.fullmatch(text):
                value = float(self._with_point(text, field))
                return value if abs(value) < _SENTINEL else np.nan
        except InputError:
            raise
        except ValueError:
            pass
        raise InputError(field, f"{quoted(cell)} is not a number", "correct it")

    def last_places(self, rows: Sequence[FileRow], column: int, values: Real) -> Real:
        """What one in the last printed place is worth, for each of a column's `values`.

        Trailing zeros get lost, so it is judged by the most decimals and the most digits in the column.
        """
        printed = [
            found for row in rows[:: len(rows) // 300 + 1] if (found := _DIGITS.fullmatch(_tidy(row[column])))
        ]
        place = min((int(cell[3] or 0) - len(cell[2] or "") for cell in printed), default=-300)
        digits = max((len(f"{cell[1]}{cell[2] or ''}".lstrip("0")) for cell in printed), default=17)
        leading = np.floor(np.log10(np.maximum(np.abs(values), 1e-300)))
        if place >= 0 and digits < _LEAST_DIGITS:  # Small whole numbers were typed, not rounded.
            place, digits = -300, _LEAST_DIGITS
        return 10.0 ** np.maximum(np.clip(place, -300, 30), leading - digits + 1)

    def _with_point(self, text: str, field: str) -> str:
        for group, decimal in (",.", ".,"):
            if not _GROUPED[group].fullmatch(text):
                continue
            if decimal in text or text.count(group) > 1 or group in self._group_marks:
                return text.replace(group, "").replace(decimal, ".")
            if decimal in self._decimal_marks or (group == "," and not self._decimal_marks):
                raise InputError(
                    field,
                    f"'{text}' is ambiguous, as '{group}' may mark decimals or thousands",
                    "use one decimal mark throughout and no thousands separator",
                )
        return text.replace(",", ".")

    @cached_property
    def _samples(self) -> list[str]:
        """Numbers from the body of the table, which titles and notes have too few of to be taken for."""
        rows = chain(self.rows[:300], self.rows[300:][-300:])
        found = [[number for cell in row.cells for number in _numbers_in(cell)] for row in rows]
        most = max(map(len, found), default=0)
        return [number for numbers in found if 2 * len(numbers) > most for number in numbers]

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """Those that some cell proves to be in use. A workbook's own numbers prove nothing."""
        typed = [text for text in set(self._samples) if not _FROM_A_WORKBOOK.search(text)]
        return {
            mark for text in typed for mark in ".," if mark in text and not _GROUPED[mark].fullmatch(text)
        }

    @cached_property
    def _group_marks(self) -> set[str]:
        return {
            mark
            for text in self._samples
            for mark in ".,"
            if _GROUPED[mark].fullmatch(text) and text.count(",") + text.count(".") > 1
        } - self._decimal_marks


def quoted(cell: str) -> str:
    """A cell in a message: short, on one line, and with nothing that a terminal would act on."""
    return repr(cell if len(cell) <= 40 else f"{cell[:39]}…")


def is_number(cell: str) -> bool:
    """Whether the text of a `cell` is a number, however it is written."""
    return bool(_NUMBER.fullmatch(cell) or _NUMBER.fullmatch(_tidy(cell)))


def number_and_unit(cell: str) -> tuple[str, str] | None:
    """`2,3 kV` as its two parts. The unit may be empty."""
    found = _NUMBER_AND_UNIT.fullmatch(_tidy(cell))
    return (found["number"], found["unit"]) if found else None


def is_overload(cell: str) -> bool:
    """An instrument's mark for a value beyond its range."""
    return bool(_OVERLOAD.fullmatch(_tidy(cell)))


def magnitude_and_angle(cell: str) -> tuple[str, str] | None:
    """`412 V∠78°`, `412<78`, `412 @ 78 deg` or `412/78°` as its two parts, each with any unit."""
    found = _ANGLE_SIGN.search(cell) and _POLAR.fullmatch(_tidy(cell))
    # A plain stroke may be a fraction.
    if not found or (re.search("/(?!_)", cell) and not re.search(r"[^\d.,]$", found[2])):
        return None
    parts = found[1], re.sub(r"^([+-]) ", r"\1", found[2])
    return parts if all(map(number_and_unit, parts)) else None


def refuse_extra_cells(rows: Iterable[FileRow], header: FileRow) -> None:
    """Raises `InputError` for a row with a number beyond the `header`'s columns."""
    for row in rows:
        if len(row.cells) > header.width and any(map(is_number, row.cells[len(header.cells) :])):
            raise InputError(
                f"line {row.line}",
                f"has {row.width} cells under {header.width} headings",
                "if its numbers have decimal commas, separate the cells with semicolons",
            )


def _numbers_in(cell: str) -> list[str]:
    if _NUMBER.fullmatch(cell):
        return [cell]
    if found := number_and_unit(cell):
        return [found[0]]
    return [number for part in magnitude_and_angle(cell) or () for number in _numbers_in(part)]


def _tidy(cell: str) -> str:
    """Typographic minus signs, wide digits, spaces between thousands, a spreadsheet's marks for text."""
    text = unicodedata.normalize("NFKC", cell.replace("º", "°")).replace("−", "-").replace("–", "-")
    return _THOUSANDS_GAP.sub("", text.strip("'=\" \u200b\ufeff"))


def _merit(sample: str, separator: str) -> tuple[float, int]:
    """Numbers found less numbers left joined, then cells. Spaces count half: they split titles too."""
    try:
        cells = Counter(chain.from_iterable(_split(sample, separator)))
    except csv.Error:
        return 0, 0
    numbers = sum(
        count * (len(_numbers_in(cell.strip())) or -bool(_TWO_NUMBERS.search(cell)))
        for cell, count in cells.items()
    )
    return (numbers / 2, 0) if separator == " " else (numbers, cells.total())


def _split(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        return map(_words, text.split("\n"))
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _words(line: str) -> list[str]:
    """Headings in aligned columns may have single spaces in them."""
    words = [inside or plain for inside, plain in _WORD.findall(line)]
    if "  " in line.strip() and '"' not in line and not any(map(is_number, words)):
        return re.split(r"\s{2,}", line.strip())
    return words
