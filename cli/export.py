"""`scaleline export`."""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import InputError
from ..schemas.prediction import ExportFormat, ExportRequest
from ..services.files import protect_input, write_file
from ..services.presentation.exports.formats import export_line
from .arguments import option
from .line_options import FrequencyOption, SpecArgument, SweepOption, request_data
from .output import print_file, say, warn


def command(
    spec: SpecArgument,
    file_format: Annotated[
        ExportFormat,
        typer.Option(
            "--format",
            case_sensitive=False,
            help="opendss: a LineCode. pandapower: JSON with the arguments of create_line_from_parameters. "
            "touchstone: S-parameters of the whole length, near ends first. atp-pi: a chain of π cards. "
            "atpdraw-zy: Z and Y for ATPDraw to fit, from 0.1 Hz to 1 MHz unless swept otherwise.",
        ),
    ],
    out: Annotated[Path | None, option("FILE", "Default: standard output.")] = None,
    frequency: FrequencyOption = None,
    sweep: SweepOption = None,
    reference: Annotated[
        str | None, option("R", "Touchstone's reference resistance. Default: 50 ohm.")
    ] = None,
) -> None:
    """Write a line for OpenDSS, pandapower, ATP or ATPDraw, or as a Touchstone file."""
    protect_input(spec, out)
    data = request_data(spec, frequency, sweep) | {"format": file_format, "reference": reference}
    export = export_line(ExportRequest.parse(data))
    if out and file_format == "touchstone" and out.suffix.lower() != export.suffix:
        raise InputError("--out", "a Touchstone file's name tells its ports", f"end it in {export.suffix}")
    warn(*export.warnings)
    if out:
        say(f"Wrote {write_file(out, export.pieces)}")
    else:
        print_file(export.pieces)
