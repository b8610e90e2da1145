"""The `scaleline` program: finds the command, and turns errors into exit statuses."""

import os
import sys
import traceback
from importlib import import_module
from typing import Annotated, Any

import typer

from ..schemas.errors import InputError, RunError
from ..services.runtime.garbage import collect_seldom
from .arguments import with_units_joined
from .output import BAD_INPUT, COULD_NOT_RUN, complain, say

# Each names a module here that has a function `command` or a Typer group `app`.
COMMANDS = {
    "Start": ("demo", "init", "import"),
    "Lines and models": ("constants", "export", "study", "similarity", "design", "built", "sweep"),
    "Measurements": (
        "validate",
        "bench",
        "inspect",
        "extract",
        "template",
        "history",
        "trim",
        "story",
        "report",
    ),
    "Service": ("serve", "worker", "jobs", "keys", "db"),
}
_MODULES = {"import": "import_line"}
_HELP: dict[str, Any] = {"help_option_names": ["--help", "-h"]}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"scaleline {version('scaleline')}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Design, measure and validate scale models of overhead lines.

    Begin with `scaleline demo`. The manual is under Help on the pages of `scaleline serve`.
    """


def _without_flag_types(command: Any) -> Any:
    """Typer shows a flag as taking a <bool>, which it does not."""
    for option in command.get_params(typer.Context(command, **_HELP)):
        if getattr(option, "is_flag", False):
            option.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _without_flag_types(subcommand)
    return command


def application(wanted: str | None = None) -> Any:
    """The program with only the `wanted` command loaded, so that it starts fast; else with all of them."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, context_settings=_HELP)
    app.callback()(_program)
    panels = {name: panel for panel, names in COMMANDS.items() for name in names}
    for name in [wanted] if wanted and wanted in panels else () if wanted == "--version" else panels:
        module = import_module(f".{_MODULES.get(name, name)}", __package__)
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name, rich_help_panel=panels[name])
        else:
            app.command(name, rich_help_panel=panels[name])(module.command)
    return _without_flag_types(typer.main.get_command(app))


def _use_one_blas_thread() -> None:
    """The matrices are small, so more threads only wait for each other. This must come before numpy loads."""
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")


def main(arguments: list[str] | None = None) -> None:
    """Run the command that `arguments` name, by default the process's own, and exit with its status."""
    if arguments is None:
        arguments = sys.argv[1:]
        _use_one_blas_thread()
        collect_seldom()
    try:
        application(arguments[0] if arguments else None)(with_units_joined(arguments), prog_name="scaleline")
    except InputError as error:
        complain(*map(str, error.problems))
        sys.exit(BAD_INPUT)
    except (RunError, OSError) as error:
        complain(str(error))
        sys.exit(COULD_NOT_RUN)
    except Exception as error:
        # Left to Python, this would exit with 1, which means "not a pass".
        if os.environ.get("SCALELINE_TRACEBACK"):
            traceback.print_exc()
        complain(f"a fault in scaleline ({error!r}); set SCALELINE_TRACEBACK=1 to see where, and report it")
        sys.exit(COULD_NOT_RUN)
