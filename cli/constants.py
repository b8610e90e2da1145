"""`scaleline constants`."""

from pathlib import Path
from typing import Annotated

import typer

from ..physics.lines.rlgc import Rlgc
from ..schemas.prediction import ConstantsRequest, Prediction, PredictionRequest
from ..services.files import protect_input, write_file
from ..services.lines import ComputedLine, compute_line, describe_line, plotted_sweep
from ..services.presentation.exports.tables import constants_csv, constants_json
from ..services.presentation.tables.constants import constants_tables
from .arguments import check_picture, option
from .connection import ServerOption, ask_server
from .line_options import FrequencyOption, SpecArgument, SweepOption, request_data
from .output import JsonFlag, print_file, print_json, print_tables, say, warn
from .settings_options import BasePowerOption, BaseVoltageOption, per_unit_base

_ROWS_PRINTED = 25


def command(
    spec: SpecArgument,
    frequency: FrequencyOption = None,
    sweep: SweepOption = None,
    csv: Annotated[Path | None, option("FILE", "Write sequence values and matrices, in SI units.")] = None,
    plot: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Draw the cross-section, and R and L against frequency, as .svg, .png or .pdf. "
            "For a single frequency the plot runs from 1 Hz to 100 kHz.",
        ),
    ] = None,
    base_power: BasePowerOption = None,
    base_voltage: BaseVoltageOption = None,
    as_json: JsonFlag = False,
    details: Annotated[
        bool,
        typer.Option("--details", help="With --json: add sequence values, modes, protection and warnings."),
    ] = False,
    server: ServerOption = None,
) -> None:
    """Compute a line's R, L, G and C per length, its sequence values, its modes and the values for relays."""
    check_picture(plot)
    protect_input(spec, csv)
    schema = PredictionRequest if server is not None or (as_json and details) else ConstantsRequest
    request = schema.parse(
        request_data(spec, frequency, sweep) | {"base": per_unit_base(base_power, base_voltage)}
    )
    served = None
    if server is not None:
        served = ask_server(
            server, "predictions", request.model_copy(update={"protection": details}), Prediction
        )
        computed = ComputedLine(
            request.line, Rlgc.from_table(served.constants), served.warnings, request.base
        )
    else:
        computed = compute_line(request)
    warn(*computed.warnings)
    if csv:
        write_file(csv, constants_csv(computed))
    if plot:
        _write_plot(plot, computed)
    if as_json and details:
        print_json(served or describe_line(computed))
    elif as_json:
        print_file(constants_json(computed))
    else:
        say(computed.line.name, "")
        print_tables(*constants_tables(describe_line(computed.thinned(_ROWS_PRINTED))))
        if (count := len(computed.constants.frequency)) > _ROWS_PRINTED:
            say(f"{_ROWS_PRINTED} of {count} frequencies are shown; --csv and --json give them all.")
        say(*(f"Wrote {path}" for path in (csv, plot) if path))


def _write_plot(path: Path, computed: ComputedLine) -> None:
    from ..services.presentation.plots.figure import render
    from ..services.presentation.plots.line import overview

    drawn = plotted_sweep(computed)
    if drawn.constants.frequency.size > computed.constants.frequency.size:
        warn(*(f"in the plot: {warning}" for warning in drawn.warnings if warning not in computed.warnings))
    write_file(path, render(overview(drawn.line, drawn.constants), path.suffix[1:].lower()))
