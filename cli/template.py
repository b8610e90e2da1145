"""`scaleline template`"""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.design import Design
from ..schemas.errors import InputError
from ..schemas.inspection import LoopSheetRequest, TemplateRequest
from ..schemas.line import Line
from ..schemas.units import Si
from ..services.bench.instrument_files import blank_readings
from ..services.bench.loop_sheet import blank_loops
from ..services.bench.scope_records import blank_manifest
from ..services.files import read_document, write_file
from .arguments import option
from .output import print_file, say

_MANIFESTS = (".yaml", ".yml")


def command(
    spec: Annotated[Path | None, typer.Argument(help="A line spec, for its phases and frequency.")] = None,
    design: Annotated[
        Path | None, option("FILE", "A saved design, for its phases and model frequency.")
    ] = None,
    phases: Annotated[str | None, option("NAMES", "Names with commas between; a,b,c by default.")] = None,
    frequency: Annotated[
        list[str] | None, option("F", "A frequency to read at, such as '5 MHz'. May be repeated.")
    ] = None,
    loops: Annotated[
        bool, typer.Option("--loops", help="Add rows for pairs of phases as go and return.")
    ] = False,
    field_test: Annotated[
        bool,
        typer.Option(
            "--field-test",
            "--field",
            help="A test set's loops on the SPEC's line, with what each should read.",
        ),
    ] = False,
    out: Annotated[
        Path | None, option("FILE", "A new .csv, .xlsx or .yaml file; else CSV is printed.")
    ] = None,
) -> None:
    """Write a blank table of readings, to fill in and give to `extract` or `validate` as --readings.

    With --out FILE.yaml, write a manifest for an oscilloscope's records instead, to give as --records.
    """
    names, usual = _phases_and_frequency(spec, design, phases)
    if out and out.exists():
        raise InputError(str(out), "exists, and may hold readings", "choose another name, or delete it first")
    if out and out.suffix.lower() not in (".csv", ".xlsx", *_MANIFESTS):
        raise InputError(str(out), "is neither .csv nor .xlsx nor .yaml", "end the name with one of them")
    workbook = bool(out and out.suffix.lower() == ".xlsx")
    if field_test:
        if spec is None:
            raise InputError("--field-test", "needs the line", "give its spec")
        if out and out.suffix.lower() in _MANIFESTS:
            raise InputError(str(out), "is no name for a sheet of loops", "end it with .csv or .xlsx")
        request = {"line": read_document(spec, Line), "frequencies": frequency or (), "workbook": workbook}
        content = blank_loops(LoopSheetRequest.parse(request))
    else:
        request = {"phases": names, "frequencies": frequency or usual, "loops": loops, "workbook": workbook}
        blank = blank_manifest if out and out.suffix.lower() in _MANIFESTS else blank_readings
        content = blank(TemplateRequest.parse(request))
    if out:
        say(f"Wrote {write_file(out, content)}")
    else:
        print_file([content.decode("utf-8-sig")])


def _phases_and_frequency(
    spec: Path | None, design: Path | None, phases: str | None
) -> tuple[tuple[str, ...], tuple[Si, ...]]:
    if sum(given is not None for given in (spec, design, phases)) > 1:
        raise InputError("phases", "are named twice", "give only one of a spec, --design and --phases")
    if design:
        saved = read_document(design, Design)
        return saved.line.phase_names, (Si(saved.line.frequency * saved.scales.frequency),)
    if spec:
        line = read_document(spec, Line)
        return line.phase_names, (Si(line.frequency),)
    return tuple((phases or "a,b,c").split(",")), ()
