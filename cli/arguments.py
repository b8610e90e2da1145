"""How options are declared, and the joining of a value and its unit that were typed without quotes."""

import re
from pathlib import Path
from typing import Any

import typer

from ..schemas.errors import InputError
from ..schemas.units.names import si_factors

_ENDS_IN_NUMBER = re.compile(r"(--[\w-]+=)?[+-]?[\d.,]*\d(e[+-]?\d+)?", re.IGNORECASE)
_SI_UNITS = ("Hz", "m", "V", "A", "W", "VA", "ohm", "ohm*m", "H", "F", "s", "K", "rad", "%")


def option(metavar: str, help: str, panel: str | None = None) -> Any:
    """One that takes a value and is named after its parameter. The help shows it in `panel`."""
    return typer.Option(metavar=metavar, help=help, rich_help_panel=panel)


def check_picture(plot: Path | None) -> None:
    """Refuses a --plot whose ending names no format."""
    if plot and plot.suffix.lower() not in (".svg", ".png", ".pdf"):
        raise InputError("--plot", f"'{plot.name}' names no kind of picture", "end it in .svg, .png or .pdf")


def with_units_joined(arguments: list[str]) -> list[str]:
    """`--model-frequency 5 MHz` as `--model-frequency '5 MHz'`. A word that names a file is left alone."""
    joined: list[str] = []
    for word in arguments:
        if (
            any(earlier.startswith("--") for earlier in joined)
            and _ENDS_IN_NUMBER.fullmatch(joined[-1])
            and re.fullmatch(r"[^\d\s-][^\s]{0,15}", word)
            and any(si_factors(word, unit) for unit in _SI_UNITS)
            and not Path(word).exists()
        ):
            joined[-1] += f" {word}"
        else:
            joined.append(word)
    return joined
