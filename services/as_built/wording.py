"""What differs between two builds, a line for each value."""

import re
from collections.abc import Iterator
from typing import Any

from ...schemas.numbers import component_value
from ...schemas.words import capitalised
from .keyed import NOTHING, Keyed, differences

_ONE_OF = {"wires": "wire", "shield_wires": "shield wire", "parts": "part", "shunts": "shunt"}
_NUMBER_AND_UNIT = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?) (\S+)")
_SMALL_PARTS = {"mohm": (1e3, "Ω"), "fF": (1e15, "F")}


def changes_in_words(old: Keyed, new: Keyed, place: tuple[str, ...] = ()) -> Iterator[str]:
    """Such as `Wire a, height: 61 mm instead of 60 mm`."""
    for key in differences(old, new):
        before, after = old.get(key), new.get(key)
        if key in _ONE_OF:
            yield from _of_named(_ONE_OF[key], old[key], new[key], place)
        elif isinstance(after, dict) and key != "core":
            yield from changes_in_words(before or {}, after, (*place, _words(key)))
        elif shown(before) == shown(after):
            yield _line((*place, _words(key)), "other figures")
        else:
            yield _line((*place, _words(key)), f"{shown(after)} instead of {shown(before)}")


def _of_named(noun: str, old: Keyed, new: Keyed, place: tuple[str, ...]) -> Iterator[str]:
    for name in differences(old, new):
        here = (*place, f"{noun} {name}")
        if name not in new:
            yield _line(here, "left out")
        elif name not in old:
            values = (f"{_words(key)} {shown(value)}" for key, value in new[name].items() if value)
            yield _line(here, f"added, with {'; '.join(values)}")
        else:
            yield from changes_in_words(old[name], new[name], here)


def _line(place: tuple[str, ...], what: str) -> str:
    where = ", ".join(place)
    return f"{capitalised(where)}: {what}"


def _words(key: str) -> str:
    return key.replace("_", " ")


def shown(value: Any) -> str:
    """A value of a keyed build, spelled as on the build sheet."""
    if isinstance(value, dict):
        return value.get("name", "as designed")
    if isinstance(value, list):
        return " + ".join(map(_part, value)) or NOTHING
    if quantity := _NUMBER_AND_UNIT.fullmatch(str(value)):
        if quantity[2] == "um" or value == "0 m":
            return f"{float(quantity[1]) / 1000:g} mm"
        return f"{quantity[1]} {re.sub('^u', 'µ', quantity[2]).replace('ohm', 'Ω').replace('*', '·')}"
    return NOTHING if value is None else str(value)


def _part(value: Any) -> str:
    quantity = _NUMBER_AND_UNIT.fullmatch(str(value))
    if quantity and quantity[2] in _SMALL_PARTS:
        size, unit = _SMALL_PARTS[quantity[2]]
        return component_value(float(quantity[1]) / size, unit)
    return shown(value)
