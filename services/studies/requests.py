"""A study's request, from the files and options of a command line."""

from pathlib import Path
from typing import Any

from ...schemas.base import Schema
from ...schemas.design import Design
from ...schemas.errors import InputError
from ...schemas.line import Line
from ...schemas.units import Quantity
from ..files import read_data, read_document
from . import parse_study

_RESISTANCE = Quantity("resistance", "ohm", "300 ohm", "any")


def read_study(
    study: str, spec: Path | None, settings: Path | None, design: Path | None, options: dict[str, Any]
) -> Schema:
    """The keys of `settings`, overridden by the other files and by the options that were given."""
    keys = read_data(settings) if settings else {}
    if not isinstance(keys, dict):
        raise InputError(str(settings), "is not a set of keys", "write it as 'key: value' pairs")
    if str(keys.get("study") or study).strip().casefold() != study:
        raise InputError(
            "study", f"{settings} is for another study", f"run that one, or write 'study: {study}'"
        )
    given = {
        "line": read_document(spec, Line) if spec else None,
        "design": read_document(design, Design) if design else None,
        **options,
    }
    return parse_study(
        {**keys, **{key: value for key, value in given.items() if value is not None}, "study": study}
    )


def far_end(load: str | None, power_factor: float | None = None) -> dict[str, Any] | str | None:
    """An end from one phrase: a kind of end, a resistance or a power."""
    is_number = load is not None and any(map(str.isdigit, load))
    if load and is_number and not any(map(str.isalpha, load)):
        # Not even zero will do: no power is an open end, and no resistance a short circuit.
        raise InputError("--load", f"{load[:40]!r} has no unit", "write '900 MW', '300 ohm', open or earthed")
    if is_number and not _is_resistance(load):
        return {"kind": "load", "power": load, "power_factor": power_factor}
    if power_factor is not None:
        raise InputError("--power-factor", "belongs to a load given as a power", "add one: --load '900 MW'")
    return {"resistance": load} if is_number else load


def _is_resistance(text: str | None) -> bool:
    try:
        _RESISTANCE.parse(text)
    except InputError:
        return False
    return True
