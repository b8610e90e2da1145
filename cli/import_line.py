"""`scaleline import`."""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import InputError
from ..schemas.importing import ImportRequest
from ..services.files import protect_input, write_file
from ..services.importing import import_line
from ..services.importing.folders import gather
from .arguments import option
from .output import JsonFlag, print_file, print_json, say, warn


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="An OpenDSS script, or ATP's LINE CONSTANTS cards.")
    ],
    length: Annotated[
        str | None, option("L", "Such as '120 km'. Default: the file's, if it gives one.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(
            "--name",
            metavar="NAME",
            help="Which tower: a LineGeometry, a Line, or the number of an ATP case. "
            "If the file has only one, any name for the line.",
        ),
    ] = None,
    frequency: Annotated[str | None, option("F", "In place of the file's.")] = None,
    out: Annotated[Path | None, option("SPEC", "Default: standard output.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Turn a tower from OpenDSS or ATP into a commented line spec."""
    if out and out.suffix.lower() == ".toml":
        raise InputError("--out", "would hold YAML", "end its name in .yaml, or in .json for no comments")
    files = gather(file)
    for source in files:
        protect_input(file.parent / source.name, out)
    request = ImportRequest.parse({"files": files, "length": length, "name": name, "frequency": frequency})
    imported = import_line(request)
    warn(*imported.warnings)
    if out:
        write_file(
            out, imported.line.model_dump_json(indent=1) if out.suffix.lower() == ".json" else imported.spec
        )
    if as_json:
        print_json(imported)
    elif out:
        say(f"Wrote {out}. Check it, then run: scaleline constants {out}")
    else:
        print_file([imported.spec])
