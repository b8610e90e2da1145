"""The options that set how a comparison is judged."""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.comparison import ComparisonSettings, Tolerances
from ..schemas.errors import InputError, faults_within
from ..services.files import read_document

_PANEL = "Verdict and report"
_TOLERANCES = {
    "r": "sequence_resistance",
    "x": "sequence_reactance",
    "c": "sequence_capacitance",
    "entry": "matrix_entry",
}

ToleranceOption = Annotated[
    list[str] | None,
    typer.Option(
        "--tolerance",
        metavar="NAME=PERCENT",
        help="Of sequence R, X or C, or a matrix entry; repeatable. Default: R=10% X=5% C=5% entry=10%.",
        rich_help_panel=_PANEL,
    ),
]
SettingsOption = Annotated[
    Path | None,
    typer.Option(
        "--settings", metavar="FILE", help="Tolerances and uncertainties in a file.", rich_help_panel=_PANEL
    ),
]
BasePowerOption = Annotated[
    str | None, typer.Option("--base-power", metavar="S", help="Of the per-unit values. Default: 100 MVA.")
]
BaseVoltageOption = Annotated[
    str | None,
    typer.Option(
        "--base-voltage", metavar="U", help="Of the per-unit values. Default: each circuit's voltage."
    ),
]


def per_unit_base(power: str | None, voltage: str | None) -> dict[str, str]:
    """The keys of a `base` that these options give."""
    return {key: text for key, text in (("power", power), ("voltage", voltage)) if text is not None}


def with_base(settings: ComparisonSettings | None, base: dict[str, str]) -> ComparisonSettings | None:
    """The `settings`, with these keys of their per-unit `base` put in."""
    if not base:
        return settings
    given = (settings or ComparisonSettings()).model_dump()
    return ComparisonSettings.parse(given | {"base": given.get("base", {}) | base})


def comparison_settings(
    file: Path | None, tolerances: list[str] | None, base: ComparisonSettings | None = None
) -> ComparisonSettings | None:
    """The file's, or else `base`, with each --tolerance put in. None if neither option was given."""
    if not (file or tolerances):
        return None
    settings = read_document(file, ComparisonSettings) if file else base or ComparisonSettings()
    changed = settings.tolerances.model_dump() | dict(map(_tolerance, tolerances or ()))
    with faults_within("--tolerance"):
        return settings.model_copy(update={"tolerances": Tolerances.parse(changed)})


def _tolerance(text: str) -> tuple[str, str]:
    name, _, percentage = text.partition("=")
    if (key := _TOLERANCES.get(name.strip().lower())) is None or not percentage:
        raise InputError("--tolerance", f"'{text}' is not understood", "write R, X, C or entry, as in 'X=3%'")
    return key, percentage
