"""The parts that a report is written in. HTML and PDF only lay these out, so they cannot differ in content.

Every string is plain text. The only markup that the layouts read is the backticks round a key in `reason`.
"""

from dataclasses import dataclass, field
from typing import Literal

from matplotlib.figure import Figure

from ....schemas.comparison import Verdict
from ....schemas.table import Cell, Table
from ..plots.figure import render


@dataclass(frozen=True)
class Paragraph:
    text: str
    tone: Literal["plain", "strong", "note"] = "plain"
    kind: Literal["paragraph"] = "paragraph"


@dataclass(frozen=True)
class Bullets:
    items: tuple[str, ...]
    kind: Literal["bullets"] = "bullets"


@dataclass(frozen=True)
class Facts:
    """Names with their values."""

    rows: tuple[tuple[str, Cell], ...]
    kind: Literal["facts"] = "facts"


@dataclass(frozen=True)
class Picture:
    svg: str = field(repr=False)
    caption: str
    kind: Literal["picture"] = "picture"


@dataclass(frozen=True)
class Signature:
    """Lines to write on, each with its label and whatever is already known."""

    lines: tuple[tuple[str, str], ...]
    kind: Literal["signature"] = "signature"


Block = Paragraph | Bullets | Facts | Table | Picture | Signature


@dataclass(frozen=True)
class Section:
    title: str
    blocks: tuple[Block, ...]


@dataclass(frozen=True)
class Document:
    """`marking`, unless empty, stands on every page. The `annexes` are lettered and start a new page."""

    title: str
    line_name: str
    reference: str
    marking: str
    identity: Facts
    verdict: Verdict
    reason: str
    summary: tuple[Block, ...]
    sections: tuple[Section, ...]
    annexes: tuple[Section, ...]


def facts(*rows: tuple[str, str | Cell | None]) -> Facts:
    """Leaves out the names that have no value."""
    return Facts(tuple((name, Cell.of(value)) for name, value in rows if value))


def picture(figure: Figure, caption: str) -> Picture:
    """A `figure` as a block, drawn now."""
    return Picture(render(figure).decode(), caption)
