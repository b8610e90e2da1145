"""Users' text on its way in from a file and out to a spreadsheet."""

import codecs
import csv
import io
import re
from collections.abc import Iterable
from typing import Any

from .code_pages import likely_code_pages

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Quotes are no help after a semicolon or a tab: they count only at the start of what is taken for a cell.
_FORMULA_START = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]*[=+@-])""")


def decode(content: bytes) -> str:
    """The text of a file in whatever encoding it was saved, with plain line feeds."""
    text = content.decode(likely_encodings(content)[0], errors="replace")
    # Marks pile up when files are joined or converted, and old editors end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def likely_encodings(content: bytes) -> list[str]:
    """The encoding of a text, followed by any others that fit as well."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    start = content[:200].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    # Every second byte of mostly Latin text, and not one stray from a serial port.
    if 8 * max(even, odd) > len(start):
        return ["utf-16-le" if odd > even else "utf-16-be"]
    try:
        text = content.decode("utf-8")
    except UnicodeDecodeError:
        sample = content[: 2**20].decode("utf-8", errors="replace")
        damaged = sample.count("\ufffd")
        sound = len(sample) - len(sample.encode("ascii", errors="ignore")) - damaged
        return ["utf-8"] * (sound > 2 * damaged) + likely_code_pages(content)
    # The Greek code page's "Ω·" happens to be valid UTF-8, for an Arabic letter.
    return ["cp1253"] if "\u0677m" in text else ["utf-8"]


def spreadsheet_text(text: str) -> str:
    """A CSV cell that a spreadsheet shows as text and never runs as a formula, whatever it splits at."""
    return _FORMULA_START.sub("'", text)


def spreadsheet_csv(rows: Iterable[Iterable[object]], **dialect: Any) -> str:
    """`rows` with no formula in their text, and beyond ASCII the byte-order mark that Excel needs."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", **dialect).writerows(
        [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue() if text.getvalue().isascii() else f"\ufeff{text.getvalue()}"
