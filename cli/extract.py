"""`scaleline extract`"""

from pathlib import Path
from typing import Annotated

from ..schemas.extraction import ExtractedConstants, ExtractionRequest
from ..schemas.numbers import counted
from ..schemas.units import FREQUENCY, engineering
from ..services.bench.instrument_files import load_files
from ..services.extraction import extract_constants
from ..services.presentation.tables.extraction import entry_tables, loops_table, sweep_table
from ..services.presentation.tables.inspection import describe_sweep
from .arguments import option
from .output import JsonFlag, print_json, print_tables, say, warn


def command(
    length: Annotated[str | None, option("L", "The length of what was measured, such as '10 m'.")] = None,
    short: Annotated[
        Path | None,
        option("FILE", "The near ends with the far ends earthed: Touchstone or an analyser's CSV."),
    ] = None,
    open: Annotated[Path | None, option("FILE", "The same with the far ends open.")] = None,
    through: Annotated[Path | None, option("FILE", "Both ends as a Touchstone 2n-port.")] = None,
    readings: Annotated[Path | None, option("FILE", "A table as `scaleline template` writes it.")] = None,
    records: Annotated[Path | None, option("FILE", "A manifest of an oscilloscope's saved records.")] = None,
    port_order: Annotated[
        str | None,
        option("PAIRS", "Near and far ports, like 1-2,3-4; or near-first, odd-even, far-reversed."),
    ] = None,
    design: Annotated[
        Path | None, option("FILE", "A saved design: counts half-waves, and gives phase names and length.")
    ] = None,
    velocity_factor: Annotated[
        str | None, option("RATIO", "Roughly the speed over that of light, such as 0.66; counts half-waves.")
    ] = None,
    at: Annotated[str | None, option("F", "Show the matrices at the frequency nearest to this.")] = None,
    json: JsonFlag = False,
) -> None:
    """Extract R, L, G and C per length from measured files, exactly, however long the line.

    Give --length, and --short with --open, or --through, or --readings, or --records.
    """
    wanted = FREQUENCY.parse(at, "--at") if at else None
    files = load_files(short, open, through, readings, records=records, port_order=port_order)
    request = {"files": files, "length": length}
    if design:
        from ..services.designs import read_design

        request["design"] = read_design(design)
    found = extract_constants(ExtractionRequest.parse({**request, "velocity_factor": velocity_factor}))
    warn(*found.warnings)
    if json:
        print_json(found)
    else:
        _show(found, wanted)


def _show(found: ExtractedConstants, wanted: float | None) -> None:
    frequencies, count = found.frequency_hz, len(found.phases)
    size = counted(found.sections, "section") if found.sections else engineering(found.length_m, "m")
    say(f"{size}, {counted(count, 'conductor')}; {describe_sweep(frequencies)}")
    say(*["SIMULATED data"] * found.simulated, "")
    points = range(len(frequencies))
    if len(points) > 1:
        print_tables(sweep_table(found))
    point = min(points, key=lambda k: abs(frequencies[k] - wanted) if wanted else len(found.flags[k]))
    lengths = ", ".join(f"{angle:.4g}°" for angle in found.electrical_length_deg[point])
    flags = "".join(f"; {flag}" for flag in found.flags[point])
    say(f"At {engineering(frequencies[point], 'Hz')} the electrical length is {lengths}{flags}", "")
    print_tables(*entry_tables(found, point), loops_table(found))
