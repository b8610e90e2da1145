"""`scaleline design`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..schemas.build import ConstructionName
from ..schemas.cores import stock_core_name
from ..schemas.design import Design, DesignRequest, Laboratory
from ..schemas.errors import InputError
from ..schemas.line import Line
from ..services.designs import design_model, evaluate_again, predict_readings, spice_netlist
from ..services.files import protect_input, read_bytes, read_data, read_document, write_file
from ..services.presentation.reports.build_sheet import build_sheet
from ..services.presentation.tables import design as design_tables
from ..services.presentation.tables.hardware import materials_table
from .arguments import option
from .connection import ServerOption, compute
from .output import JsonFlag, print_json, print_tables, say, warn

_RINGS, _FILES = "The ferrite rings", "Files to write"


def command(
    spec: Annotated[
        Path,
        typer.Argument(
            metavar="SPEC",
            help="A line spec; a model's nameplate; or a saved design, perhaps edited, to evaluate again.",
        ),
    ],
    model_frequency: Annotated[str | None, option("F", "Such as '5 MHz'.")] = None,
    model_length: Annotated[
        str | None, option("L", "Such as '10 m', instead. A ladder may have both.")
    ] = None,
    construction: Annotated[
        ConstructionName | None,
        option("KIND", "wires (through ferrite rings; the default), bare-wires or ladder."),
    ] = None,
    name: Annotated[
        str | None, typer.Option(help="What you call the model, for its sheet and lists.")
    ] = None,
    laboratory: Annotated[
        Path | None, option("FILE", "The laboratory's limits, stock and tolerances.")
    ] = None,
    stations: Annotated[int | None, option("N", "By default, as many as needed.")] = None,
    impedance_scale: Annotated[
        float | None, option("RATIO", "For a ladder: model ÷ full scale. By default the best.")
    ] = None,
    ladder_error: Annotated[
        str | None, option("PERCENT", "The error allowed in a ladder. By default '1 %'.")
    ] = None,
    band: Annotated[
        tuple[str, str] | None,
        option("LOW HIGH", "For a ladder: the full-scale frequencies that it must follow."),
    ] = None,
    supply: Annotated[
        tuple[str, str] | None,
        option("VOLTS AMPERES", "Rate a ladder at power frequency, such as '400 V' '5 A'."),
    ] = None,
    core: Annotated[
        str | None,
        option("NAME|FILE", "A stock ring such as FT240-43, or a one-port sweep of your own.", _RINGS),
    ] = None,
    core_turns: Annotated[int, option("N", "How often the wire passed through it in the sweep.", _RINGS)] = 1,
    core_loop: Annotated[
        Path | None, option("FILE", "A sweep of that wire without the ring.", _RINGS)
    ] = None,
    core_size: Annotated[
        tuple[str, str, str] | None,
        option("OUTER INNER LENGTH", "Of the swept ring, unless it is an FT240's.", _RINGS),
    ] = None,
    out: Annotated[Path | None, option("FILE", "The design document, as JSON.", _FILES)] = None,
    sheet: Annotated[Path | None, option("FILE", "The build sheet, as HTML.", _FILES)] = None,
    spice: Annotated[Path | None, option("FILE", "The model as built, for ngspice.", _FILES)] = None,
    readings: Annotated[Path | None, option("FILE", "What each set-up should read, as JSON.", _FILES)] = None,
    as_json: JsonFlag = False,
    server: ServerOption = None,
) -> None:
    """Design a scale model of a line, and say how well it stands for the line."""
    choices = {
        "model_frequency": model_frequency,
        "model_length": model_length,
        "construction": construction,
        "laboratory": laboratory and read_document(laboratory, Laboratory),
        "stations": stations,
        "name": name,
        "impedance_scale": impedance_scale,
        "ladder_error": ladder_error,
        "band": band,
    }
    given = {key: value for key, value in choices.items() if value is not None}
    if supply:
        given["laboratory"] = _with_supply(given.get("laboratory", Laboratory()), *supply, construction)
    if core and (stock_core_name(core) or not (Path(core).suffix or Path(core).exists())):
        given["laboratory"] = given.get("laboratory", Laboratory()).model_dump() | {"core": core}
    elif core:
        given["core_sweep"] = _core_sweep(Path(core), core_turns, core_loop, core_size)
    if "core_sweep" not in given and (core_turns != 1 or core_loop or core_size):
        raise InputError("--core", "is not a sweep, which the other --core options describe", "give its file")
    # Only a saved design takes no choices, and it may be evaluated in place.
    protect_input(spec, sheet, spice, readings, out if given else None)
    design = _design(spec, given, server)
    writers = [
        (out, lambda: design.model_dump_json(indent=1) + "\n"),
        (sheet, lambda: build_sheet(design)),
        (spice, lambda: spice_netlist(design)),
        (readings, lambda: predict_readings(design).model_dump_json() + "\n"),
    ]
    written = [write_file(path, content()) for path, content in writers if path]
    if as_json:
        print_json(design)
    else:
        _print(design)
        say(*(f"Wrote {path}" for path in written))
    warn(*design.warnings)


def _with_supply(laboratory: Laboratory, voltage: str, current: str, construction: str | None) -> Laboratory:
    if construction != "ladder":
        raise InputError("--supply", "only a ladder can be rated for one", "add --construction ladder")
    document = laboratory.model_dump()
    return Laboratory.parse(
        document | {"supply": document.get("supply", {}) | {"voltage": voltage, "current": current}}
    )


def _core_sweep(
    path: Path, turns: int, loop: Path | None, size: tuple[str, str, str] | None
) -> dict[str, Any]:
    files = {
        key: {"name": one.name, "content": read_bytes(one)}
        for key, one in {"file": path, "empty_loop": loop}.items()
        if one
    }
    return {
        "turns": turns,
        **files,
        **dict(zip(("outer_diameter", "inner_diameter", "length"), size or (), strict=False)),
    }


def _design(path: Path, choices: dict[str, Any], server: str | None) -> Design:
    document = read_data(path)
    if not (isinstance(document, dict) and "build" in document):
        request = DesignRequest.parse(_asked_for(document, path) | choices)
        return compute(server, "designs", design_model, request, Design)
    if choices:
        option = "--" + next(iter(choices)).replace("_", "-")
        raise InputError(
            option, "does not apply to a saved design", "edit the file, or start from the line spec"
        )
    return compute(server, "evaluations", evaluate_again, Design.parse(document), Design)


def _asked_for(document: Any, path: Path) -> dict[str, Any]:
    """A nameplate's file holds its line's spec, or names the file beside it that does."""
    if not (isinstance(document, dict) and "nameplate" in document):
        return {"line": Line.parse(document)}
    line = document.get("line")
    named = {"line": read_document(path.parent / line, Line)} if isinstance(line, str) else {}
    return document | named | {"nameplate": document["nameplate"] or {}}


def _print(design: Design) -> None:
    print_tables(
        design_tables.scales_table(design.scales, lumped=not design.build.wires),
        *design_tables.build_tables(design),
        materials_table(design),
        design_tables.criteria_table(design),
        design_tables.bands_table(design),
        design_tables.sensitivity_table(design),
        design_tables.alternatives_table(design),
    )
    say(*(f"- {note}" for note in design.notes), "", design_tables.headline(design))
