"""Studies of what a line, and so its model, will do. Each is one package here, and one entry in `STUDIES`."""

from functools import reduce
from operator import or_
from typing import Annotated, Any

from pydantic import Field

from ...physics.lines.warnings import line_warnings
from ...schemas.base import Schema, suggest
from ...schemas.errors import InputError
from ...schemas.line import Line
from ...schemas.studies.common import Findings
from .arrangements import ARRANGEMENTS
from .gradient import GRADIENT
from .performance import PERFORMANCE
from .size import SIZE
from .study import Picture, Study
from .transient import TRANSIENT

STUDIES: dict[str, Study[Any, Any]] = {
    study.name: study for study in (PERFORMANCE, TRANSIENT, GRADIENT, SIZE, ARRANGEMENTS)
}

# For the API's description: any one study's schema, told apart by the key `study`.
ANY_REQUEST: Any = Annotated[reduce(or_, (s.request for s in STUDIES.values())), Field(discriminator="study")]
ANY_RESULT: Any = Annotated[reduce(or_, (s.result for s in STUDIES.values())), Field(discriminator="study")]


def parse_study(data: Any) -> Schema:
    """Validate users' `data` as the request of the study that it names. Raises `InputError`."""
    name = data.get("study") if isinstance(data, dict) else None
    if not isinstance(name, str) or name not in STUDIES:
        cause = "is missing" if name is None else f"'{str(name)[:40]}' is not a study"
        raise InputError("study", cause, suggest(str(name or ""), list(STUDIES)))
    return STUDIES[name].request.parse(data)


def run_study(request: Schema) -> Findings:
    """The result of any study's `request`, with the warnings about its line added."""
    line: Line | None = dict(request)["line"]
    if line and _study_of(request).needs_capacitance:
        line.need_capacitance("this study")
    result: Findings = _study_of(request).compute(request)
    of_the_line = line_warnings(line) if line else ()
    return result.model_copy(update={"warnings": tuple(dict.fromkeys((*result.warnings, *of_the_line)))})


def plot_study(result: Findings) -> Picture:
    """The picture of any study's `result`."""
    return _study_of(result).plot(result)


def _study_of(document: Schema) -> Study[Any, Any]:
    return STUDIES[dict(document)["study"]]
