"""`scaleline similarity`."""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import InputError
from ..schemas.line import Line
from ..schemas.similarity import Similarity, SimilarityRequest
from ..services.files import read_document
from ..services.presentation.tables.similarity import derivation_tables
from ..services.similarity import derive_similarity
from .arguments import option
from .connection import ServerOption, compute
from .output import JsonFlag, print_json, print_tables, say, warn


def command(
    spec: Annotated[
        Path | None, typer.Argument(metavar="[SPEC]", help="A line spec, to add that line's own criteria.")
    ] = None,
    problem: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Your own `variables` (name: unit), `repeating` and `equations`. "
            "By default, two coupled circuits.",
        ),
    ] = None,
    repeating: Annotated[str | None, option("NAMES", "The repeating variables, such as 'V1,R,C,ω'.")] = None,
    scale: Annotated[
        list[str] | None, option("NAME=RATIO", "Fix a scale, model ÷ full scale, such as frequency=1e5.")
    ] = None,
    model_frequency: Annotated[str | None, option("F", "With SPEC: '5 MHz'.")] = None,
    model_length: Annotated[str | None, option("L", "With SPEC: '10 m'.")] = None,
    as_json: JsonFlag = False,
    server: ServerOption = None,
) -> None:
    """Derive the similarity criteria by the Pi theorem and the integral analogue, and the scales."""
    from_file = read_document(problem, SimilarityRequest) if problem else SimilarityRequest()
    options = {
        "line": spec and read_document(spec, Line),
        "repeating": repeating and repeating.replace(",", " ").split(),
        "scales": from_file.scales | _scales(scale or []),
        "model_frequency": model_frequency,
        "model_length": model_length,
    }
    request = SimilarityRequest.parse(
        from_file.model_dump() | {name: value for name, value in options.items() if value}
    )
    similarity = compute(server, "similarity", derive_similarity, request, Similarity)
    if as_json:
        print_json(similarity)
    else:
        print_tables(*derivation_tables(similarity))
        say(*similarity.findings)
    warn(*similarity.warnings)


def _scales(pairs: list[str]) -> dict[str, str]:
    scales = {}
    for pair in pairs:
        name, _, value = (part.strip() for part in pair.casefold().partition("="))
        if not value or name in scales:
            raise InputError(
                "--scale", f"'{pair}' is incomplete or repeated", "write each once, as frequency=1e5"
            )
        scales[name] = value
    return scales
