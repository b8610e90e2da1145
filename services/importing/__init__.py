"""Use case: a line spec from OpenDSS geometry or from ATP's LINE CONSTANTS cards, which are only parsed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import PurePosixPath

from ...physics.lines.warnings import line_warnings
from ...schemas.errors import InputError
from ...schemas.importing import ImportedLine, ImportRequest, SourceFile
from ...schemas.line import Line
from ...schemas.reading.documents import load_document
from ...schemas.reading.text import decode
from .atp import atp_offers, is_atp
from .folders import among, masters
from .opendss import opendss_offers
from .opendss_script import Script
from .spec_text import spec_text
from .tower import Offer

_MOST_NAMED = 30
_OPENDSS = re.compile(
    r"""^[ \t]*(new[ \t]+(object[ \t]*=[ \t]*)?["']?\w+\.|redirect[ \t]|compile[ \t])""", re.I | re.M
)


@dataclass(frozen=True)
class Towers:
    """What the files of one import offer. `warnings` concern them all."""

    file_name: str
    offers: Sequence[Offer]
    warnings: Sequence[str] = ()

    @property
    def listed(self) -> list[Offer]:
        return [offer for offer in self.offers if offer.listed]

    def choose(self, name: str | None) -> Offer:
        """The tower of that name, or else the only one."""
        for offer in self.offers:
            if name and name.casefold() in map(str.casefold, offer.names):
                return offer
        if len(listed := self.listed or self.offers) == 1:
            return listed[0]
        names = ", ".join(offer.names[0] for offer in listed[:_MOST_NAMED]) + ", …" * (
            len(listed) > _MOST_NAMED
        )
        cause = f"has no '{name}'" if name else f"holds {len(listed)} towers"
        raise InputError("name", f"{self.file_name} {cause}", f"name one of {names}")

    def spec(
        self, offer: Offer, length: float | None, frequency: float | None, name: str | None
    ) -> ImportedLine:
        """`length` is in m and `frequency` in Hz; without them, the file's are taken."""
        try:
            tower = offer.read(frequency)
        except InputError as error:
            raise self.explained(error) from None
        tower.warnings += self.warnings
        if not (length := length or tower.length):
            raise InputError("length", f"is not in {self.file_name}", "give it, such as '100 km'")
        stem = PurePosixPath(self.file_name).stem
        if not name or name.casefold() in map(str.casefold, offer.names):
            name = stem if len(self.offers) == 1 and offer.names == ("1",) else f"{stem} {offer.names[0]}"
        text = spec_text(tower, name[:200], length)
        try:
            line = Line.parse(load_document(text.encode(), "spec.yaml"))
        except InputError as error:
            raise error.renamed(lambda field: f"{tower.origin}, {field}") from None
        return ImportedLine(
            line=line, spec=text, warnings=(*dict.fromkeys(tower.warnings), *line_warnings(line))
        )

    def explained(self, error: InputError) -> InputError:
        """What is missing may be in a file that was not read."""
        first, *more = error.problems
        return InputError.of(replace(first, remedy="; ".join([first.remedy, *self.warnings[:3]])), *more)


def import_line(request: ImportRequest) -> ImportedLine:
    """One tower of the files as a spec, with a warning for whatever could not be carried over."""
    towers = read_towers(request.files)
    return towers.spec(towers.choose(request.name), request.length, request.frequency, request.name)


def is_importable(content: bytes) -> bool:
    """Whether a file's `content` looks like an ATP case or an OpenDSS script."""
    text = decode(content)
    return is_atp(text) or bool(_OPENDSS.search(text))


def read_towers(files: Sequence[SourceFile]) -> Towers:
    """The format is told by the content."""
    texts = {file.name: decode(file.content).replace("\0", " ") for file in files}
    name, text = next(iter(texts.items()))
    if is_atp(text):
        towers = Towers(name, atp_offers(name, text), [f"{other} is not read" for other in list(texts)[1:]])
    else:
        script, names = Script(among(texts)), masters(texts)
        offers, warnings = opendss_offers(chain.from_iterable(script.statements(n, texts[n]) for n in names))
        towers = Towers(names[-1], offers, [*script.missed, *warnings])
    if not towers.offers:
        cause = "holds no OpenDSS LineGeometry, no Line with a LineSpacing, and no ATP LINE CONSTANTS case"
        remedy = (
            "give the tower's geometry as text (from ATPDraw, the .dat file that it writes for the line); "
            "a LineCode's values go in a spec as sequence data"
        )
        raise towers.explained(InputError(name, cause, remedy))
    return towers
