"""`scaleline study`: what a line, and so its model, will do."""

from collections.abc import Iterator
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

import typer

from ..services.files import write_file
from ..services.studies import STUDIES, run_study
from ..services.studies.requests import far_end, read_study
from ..services.studies.study import Study, StudyInput
from .arguments import check_picture
from .connection import ServerOption, compute
from .output import JsonFlag, print_json, print_tables, say, warn

app = typer.Typer(help="Study what a line, and so its model, will do.", no_args_is_help=True)


def _option(kind: Any, flag: str, metavar: str, meaning: str) -> Any:
    return Annotated[kind | None, typer.Option(flag, metavar=metavar, help=meaning, show_default=False)]


def _parameters(study: Study[Any, Any]) -> Iterator[tuple[str, Any]]:
    """The name and annotation of each of the command's parameters."""
    yield "spec", Annotated[Path | None, typer.Argument(help=study.spec_help, show_default=False)]
    yield from ((one.key, _input_option(one)) for one in (*study.ends, *study.inputs))
    keys = "The study's keys, in YAML, JSON or TOML. Options override them."
    yield "settings", _option(Path, "--settings", "FILE", keys)
    if study.ends:
        yield "design", _option(Path, "--design", "FILE", "Repeat the study on this saved design.")
        designed = "Repeat the study on a model designed for this, such as '5 MHz'."
        yield "model_frequency", _option(str, "--model-frequency", "F", designed)
    yield "plot", _option(Path, "--plot", "FILE", "Save the picture as .svg, .png or .pdf.")
    yield from (("as_json", JsonFlag), ("server", ServerOption))


def _input_option(one: StudyInput) -> Any:
    sentences = (
        f"{one.label}: {', '.join(one.choices)}." if one.choices else f"{one.label}.",
        one.default and f"Default: {one.default}.",
        one.example and f"Such as '{one.example.partition(';')[0]}'.",
        one.hint,
    )
    kind = {"text": str, "number": float, "list": list[str]}[one.kind]
    flag = one.flag or f"--{one.key.replace('_', '-')}"
    return _option(kind, flag, "VALUE", " ".join(filter(None, sentences)))


def _run(
    study: Study[Any, Any],
    spec: Path | None,
    settings: Path | None,
    plot: Path | None,
    as_json: bool,
    server: str | None,
    design: Path | None = None,
    **options: Any,
) -> None:
    check_picture(plot)
    if study.ends:
        options["far"] = far_end(options["far"], options.pop("power_factor", None))
    request = read_study(study.name, spec, settings, design, options)
    result = compute(server, "studies", run_study, request, study.result)
    if plot:
        from ..services.presentation.plots.figure import render

        write_file(plot, render(study.plot(result), plot.suffix[1:].lower()))
    if as_json:
        print_json(result)
        return
    print_tables(*result.tables)
    say("Assumed", *(f"- {line}" for line in result.assumptions), "")
    say(result.title, *(f"- {line}" for line in result.findings))
    warn(*result.warnings)


def _add_command(study: Study[Any, Any]) -> None:
    def command(**given: Any) -> None:
        _run(study, **given)

    # Typer reads a command's options from its signature.
    parameters = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=False if kind is JsonFlag else None, annotation=kind)
        for name, kind in _parameters(study)
    ]
    vars(command).update(__signature__=Signature(parameters))
    app.command(study.name, help=f"{study.purpose}\n\n{study.more_help}")(command)


for _study in STUDIES.values():
    _add_command(_study)
