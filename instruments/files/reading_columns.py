"""The header of a table of readings. Columns may come in any order."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ...schemas.errors import InputError
from .headings import is_unit, read_heading
from .table import FileRow, is_number, magnitude_and_angle, number_and_unit, quoted

FAR_END = re.compile(r"(far|remote|receiving) ?ends?|termination")
DRIVEN = re.compile(r"(driven|fed|energi[sz]ed|excited)( phases?| conductor)?|drive")
_ANGLE = r"(?:phase[ _]angle|angle|phase|ang|arg|phi|φ|θ|∠)"
ANGLE_OF = re.compile(rf"(?:(.+?)[ _-]?)??{_ANGLE}|{_ANGLE}(?: of)?[ _-]?(.+)", re.IGNORECASE)
_CURRENT = re.compile(r"i|current", re.IGNORECASE)
_VOLTAGE = re.compile(r"(?:voltage|[vu])[ _]?(.+)", re.IGNORECASE)
_MEASURE = re.compile(r"(.*?)[ _,]*(rms|r\.m\.s\.|pp|p-p|pk-pk|pk|peak)?", re.IGNORECASE)
MOST_COLUMNS = 500
_REMEDY = "`scaleline template` writes the header"


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    unit: str
    si_unit: str

    def has_angles(self, body: list[FileRow]) -> bool:
        return any(magnitude_and_angle(row[self.index]) for row in body)


@dataclass(frozen=True)
class Phasor:
    """Without a column for its `angle`, each cell of the `magnitude` may hold both."""

    magnitude: Column
    angle: Column | None


@dataclass(frozen=True)
class Columns:
    frequency: Column
    far_end: int
    driven: int
    current: Phasor
    phases: tuple[str, ...]
    voltages: tuple[Phasor, ...]
    unused: tuple[str, ...]

    @property
    def unused_angles(self) -> list[str]:
        """Headings that were not understood, but seem to be of an angle."""
        return [
            text for text in self.unused if re.search(rf"(?i)\b({_ANGLE}|deg|rad|lag|cos|pf)\b|[°∠]", text)
        ]


def is_reading(row: FileRow, frequency: Column, measured: Iterable[Column]) -> bool:
    """Not a row of the template left blank, a note or a repeated header."""
    cells = [row[column.index] for column in measured]
    typed = (*cells, row[frequency.index])
    return any(cells) and any(number_and_unit(cell) or magnitude_and_angle(cell) for cell in typed)


def is_header(row: FileRow) -> bool:
    """Whether `row` holds the headings of a table of readings."""
    if all(map(is_number, row.cells[:MOST_COLUMNS])):
        return False
    names = [" ".join(read_heading(cell).words) for cell in row.cells[:MOST_COLUMNS]]
    return sum(map(bool, names)) > 3 and any(FAR_END.fullmatch(n) or DRIVEN.fullmatch(n) for n in names)


def find_columns(header: FileRow, units: FileRow | None, body: list[FileRow]) -> Columns:
    """`units` is a second header row that holds them, and `body` the rows under both."""
    found: dict[tuple[str, str], Column] = {}
    signal = ""
    for index, text in enumerate(header.cells[:MOST_COLUMNS]):
        role, name, unit, si_unit = _classify(text, signal)
        if (role, name) in found:
            raise InputError(
                f"line {header.line}",
                f"two columns mean {quoted(text)}",
                "give each its own name; Va and VA are different phases, so keep their letter case",
            )
        if role:
            found[role, name] = Column(
                index, " ".join(text.split())[:60], unit or (units[index][:40] if units else ""), si_unit
            )
            signal = name if role == "magnitude" else ""
    for role in ("frequency", "far end", "driven"):
        if (role, "") not in found:
            raise InputError(f"line {header.line}", f"has no '{role}' column", f"add it; {_REMEDY}")
    phasors = _phasors(found, header.line, body)
    used = {column.index for (role, _), column in found.items() if role != "magnitude"}
    used |= {phasor.magnitude.index for phasor in phasors.values()}
    current = phasors.pop("I")
    return Columns(
        found["frequency", ""],
        found["far end", ""].index,
        found["driven", ""].index,
        current,
        tuple(name[1:] for name in phasors),
        tuple(phasors.values()),
        tuple(text for index, text in enumerate(header.cells[:MOST_COLUMNS]) if text and index not in used),
    )


def _classify(text: str, previous: str) -> tuple[str, str, str, str]:
    """A heading's role, its signal (`I`, or `V` and a phase), its unit and its SI unit."""
    heading = read_heading(text, "Hz", "rad")
    words = " ".join(heading.words)
    if heading.is_frequency:
        return "frequency", "", heading.unit, "Hz"
    if FAR_END.fullmatch(words) or DRIVEN.fullmatch(words):
        return "far end" if FAR_END.fullmatch(words) else "driven", "", "", ""
    angle = ANGLE_OF.fullmatch(heading.name)
    if is_unit(heading.unit, "rad") or (angle and not heading.unit):
        named = (angle[1] or angle[2] or "") if angle else heading.name
        # A bare `angle` belongs to the column before it.
        signal = _signal(named) if named else previous
        return "angle" if signal else "", signal, heading.unit, "rad"
    for si_unit, letter in (("A", "I"), ("V", "V")):
        heading = read_heading(text, si_unit)
        if (signal := _signal(heading.name)).startswith(letter):
            return "magnitude", signal, heading.unit, si_unit
    return "", "", "", ""


def _signal(name: str) -> str:
    name = re.sub(r"(?i)[ _](mag|magnitude)$|^(abs|mag)(?=\()", "", name).strip("| ")
    name = re.sub(r"^\((.*)\)$", r"\1", name)  # `arg(Va)`
    name = re.sub(r" ?\(([^()]+)\)$", r"\1", name)  # `V(a)`
    voltage = _VOLTAGE.fullmatch(name)
    return "I" if _CURRENT.fullmatch(name) else f"V{voltage[1]}" if voltage else ""


def _phasors(found: dict[tuple[str, str], Column], line: int, body: list[FileRow]) -> dict[str, Phasor]:
    """By signal. A column such as `Verified by` has neither a unit nor an angle, and is passed over."""
    angles = {name: column for (role, name), column in found.items() if role == "angle"}
    magnitudes = {name: column for (role, name), column in found.items() if role == "magnitude"}
    phasors, measures = {}, set()
    for name, column in magnitudes.items():
        alike = [other for other in angles if other.casefold() == name.casefold() and other not in magnitudes]
        angle = angles.pop(name, None) or (angles.pop(alike[0]) if alike else None)
        # A heading over cells that hold both may give both units: `Va (kV∠°)`.
        stated = re.sub(r"(?i) ?[∠<@/,] ?(°|deg\w*)$", "", column.unit)
        measure = _MEASURE.fullmatch(stated)
        unit = measure[1] if measure else stated
        if angle or is_unit(unit, column.si_unit) or column.has_angles(body):
            phasors[name] = Phasor(Column(column.index, column.heading, unit, column.si_unit), angle)
            measures.add(re.sub(r"\W|rms", "", stated[len(unit) :].lower().replace(".", "")))
    for name, column in angles.items():
        raise InputError(column.heading, "has no column for its magnitude", f"add '{name}' with its unit")
    if "I" not in phasors or len(phasors) < 2:
        missing = "voltage" if "I" in phasors else "current"
        raise InputError(f"line {line}", f"has no {missing} columns", f"add them; {_REMEDY}")
    if len(measures) > 1:
        raise InputError(
            f"line {line}", "mixes r.m.s., peak or peak-to-peak values", "use one measure for all"
        )
    return phasors
