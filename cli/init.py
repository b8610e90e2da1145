"""`scaleline init`."""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.catalogue import catalogue
from ..schemas.conductor_names import look_up
from ..schemas.errors import InputError
from ..services.files import write_file
from ..services.lines import starter_spec
from ..services.presentation.tables.constants import catalogue_table
from .arguments import option
from .output import print_tables, say


def command(
    file: Annotated[Path, typer.Argument(metavar="[FILE]", help="The YAML file to write.")] = Path(
        "line.yaml"
    ),
    sequence: Annotated[
        bool, typer.Option("--sequence", help="For a line or cable known only by its r, x and b.")
    ] = False,
    conductors: Annotated[
        bool, typer.Option("--conductors", help="List the conductor catalogue, and write nothing.")
    ] = False,
    find: Annotated[
        str | None, option("WORDS", "List only the conductors like '795 kcmil' or '240 mm2'.")
    ] = None,
) -> None:
    """Write a commented line spec to start from."""
    if conductors or find:
        if not (entries := look_up(find).entries if find else catalogue()):
            raise InputError("--find", f"no conductor is like '{find}'", "list them all with --conductors")
        print_tables(catalogue_table(entries))
        return
    if file.exists():
        raise InputError(str(file), "already exists", "choose another name, or remove it first")
    if file.suffix.lower() in (".json", ".toml"):
        raise InputError(str(file), "would hold YAML", "end its name in .yaml")
    write_file(file, starter_spec(sequence))
    say(f"Wrote {file}. Edit it, then run: scaleline constants {file}")
