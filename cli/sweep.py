"""`scaleline sweep`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from ..schemas.errors import InputError
from ..schemas.sweep import SweepRequest, SweepTable
from ..services.files import protect_input, read_data, write_file
from ..services.presentation.tables.sweep import sweep_csv, sweep_table
from .arguments import option
from .connection import ServerOption, compute
from .output import JsonFlag, print_json, print_tables, say, warn


def _repeated(name: str, metavar: str, meaning: str) -> Any:
    return typer.Option(name, metavar=metavar, help=f"{meaning} May be repeated.")


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A line spec, or a whole sweep as the API takes it.")
    ],
    vary: Annotated[
        list[str] | None,
        _repeated("--vary", "PATH=VALUES", "Such as 'earth.resistivity=10 ohm*m; 100 ohm*m'."),
    ] = None,
    shift: Annotated[
        list[str] | None,
        _repeated(
            "--shift", "PATH=CHANGES", "Added to each value: 'circuits[*].phases[*].height=-2 m; 2 m'."
        ),
    ] = None,
    kind: Annotated[
        str | None, typer.Option("--kind", metavar="KIND", help="prediction (the default), design or study.")
    ] = None,
    fixed: Annotated[
        list[str] | None, _repeated("--set", "KEY=VALUE", "The same at every point: 'model_frequency=5 MHz'.")
    ] = None,
    columns: Annotated[
        list[str] | None,
        _repeated("--column", "PATH", "A result to keep. Default: the sequence values, or the model's size."),
    ] = None,
    csv: Annotated[Path | None, option("FILE", "Write the table, in SI units.")] = None,
    as_json: JsonFlag = False,
    server: ServerOption = None,
) -> None:
    """Compute a line, a design or a study at every combination of some of its values."""
    from ..services.job_kinds.sweep_points import run_sweep

    protect_input(file, csv)
    document = read_data(file)
    is_sweep = isinstance(document, dict) and isinstance(document.get("request"), dict)
    data = document if is_sweep else {"kind": "prediction", "request": {"line": document}}
    data["request"] |= dict(_split("--set", text) for text in fixed or ())
    options = {
        "kind": kind,
        "vary": _axes("--vary", vary),
        "shift": _axes("--shift", shift),
        "columns": columns,
    }
    request = SweepRequest.parse(data | {key: value for key, value in options.items() if value})
    result = compute(server, "sweeps", run_sweep, request, SweepTable)
    warn(*result.warnings)
    if csv:
        write_file(csv, sweep_csv(result))
    if as_json:
        print_json(result)
    else:
        print_tables(sweep_table(result, len(request.varied)))
        say(*[f"Wrote {csv}"] if csv else [])


def _split(option: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(option, f"'{text}' has no '='", f"write it as in '{option} \"length=90 km\"'")
    return key.strip(), value.strip()


def _axes(option: str, texts: list[str] | None) -> dict[str, list[str]]:
    """Commas separate values too, where no semicolon does and they cannot be decimal signs."""
    axes = {}
    for paths, listed in (_split(option, text) for text in texts or ()):
        if ";" not in listed and re.search(r"\d,\d", listed) and not re.fullmatch(r"[\d,.]+", listed):
            raise InputError(option, f"'{listed}' is ambiguous", "put ';' after each value and its unit")
        if paths in axes:
            raise InputError(
                option, f"gives '{paths}' twice", "list all its values once, with ';' between them"
            )
        axes[paths] = [
            value.strip() for value in listed.split(";" if ";" in listed else ",") if value.strip()
        ]
    return axes
