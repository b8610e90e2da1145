"""`scaleline built`"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..schemas.design import Design
from ..schemas.errors import InputError
from ..schemas.revisions import AsBuiltRequest
from ..services.files import protect_input, read_data, read_document, write_file
from .arguments import option
from .connection import ServerOption, connect
from .output import JsonFlag, print_json, print_tables, say, warn


def command(
    design: Annotated[
        str,
        typer.Argument(
            metavar="DESIGN", help="A saved design's file, or its id on the build sheet or in the store."
        ),
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Only what differs from it, as YAML.")],
    out: Annotated[Path | None, option("FILE", "Save the new revision.")] = None,
    server: ServerOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Record what was really built, as the design's next revision, and evaluate it.

    \b
    FILE has the keys of the design's `build`, with wires and parts by name:
      span: 3.91 m
      wires:
        b: {height: 61 mm, material: copper}
      at_station:
        4: {rings: {load: {resistors: 47 ohm}}}
    """
    protect_input(file, out)
    is_stored = re.fullmatch(r"design_\w+|[0-9a-fA-F]{10}", design) and not Path(design).exists()
    revised = {"design_id": design} if is_stored else {"design": read_document(design, Design)}
    built = read_data(file)
    try:
        with connect(server) as client:
            if is_stored and not design.startswith("design_"):
                family = (chapter.design for chapter in reversed(client.model_story(design).chapters))
                revised = {"design_id": next(one.id for one in family if one.fingerprint == design.lower())}
            revision = client.run("as-built", AsBuiltRequest.parse(revised | {"built": built}), Design)
    except InputError as error:
        in_file = (replace(p, field=p.field.removeprefix("built").removeprefix(".")) for p in error.problems)
        raise InputError.of(*in_file) from None
    if out:
        write_file(out, revision.model_dump_json(indent=1) + "\n")
    if as_json:
        print_json(revision)
    else:
        _show(revision)
        say(f"Wrote {out}" if out else "Add --out FILE to save it for 'scaleline validate --design'.")
    warn(*revision.warnings)


def _show(design: Design) -> None:
    from ..services.presentation.tables.design import criteria_table, headline

    if design.revision:
        say(f"Revision {design.revision.number} ({design.fingerprint}), from {design.revision.parent}:")
        say(*(f"- {change}" for change in design.revision.changes), "")
    print_tables(criteria_table(design))
    say(headline(design))
