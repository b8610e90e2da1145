"""A build as plain data whose wires and parts go by name, so that a change need name only itself."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...schemas.base import suggest
from ...schemas.build import Build
from ...schemas.cores import stock_core
from ...schemas.errors import InputError, Problem, faults_within, join_field

Keyed = dict[str, Any]

NOTHING = "none"
AT_STATION = "at_station"
BY_NAME = ("wires", "shield_wires", "parts", "shunts")
_LISTS = ("resistors", "inductors", "capacitors", "conductors", "turns")
_EVERY = "all"
_INDEXED = re.compile(rf"({'|'.join(BY_NAME)})\[(\d+)\]")
# A comma may be a decimal sign, and a plus may be an exponent's.
_BETWEEN_VALUES = re.compile(r";|,\s|(?<![0-9][eE])\+")


def keyed(build: Build) -> Keyed:
    """What is the same at every station, in the units of a design's document."""
    document = build.model_dump(mode="json", exclude={"odd_stations", "plane"}, exclude_none=True)
    for field in BY_NAME:
        items = document.get(field, ())
        document[field] = {item.pop("name"): item for item in items}
        if len(document[field]) < len(items):
            raise InputError(f"build.{field}", "has a name twice", "give each its own in the design")
    return document


def as_build(document: Keyed) -> Build:
    """The reverse of `keyed`. Its faults name a wire as `wires.a`."""
    lists = {field: [item | {"name": name} for name, item in document[field].items()] for field in BY_NAME}
    try:
        return Build.parse(document | lists)
    except InputError as error:
        problems = (_with_near_miss(problem, document | lists) for problem in error.problems)
        raise named_as_typed(problems, document) from None


def named_as_typed(problems: Iterable[Problem], document: Keyed) -> InputError:
    """Faults of the build that `document` is, with `wires.a` for `build.wires[0]`."""

    def by_name(indexed: re.Match[str]) -> str:
        return f"{indexed[1]}.{list(document[indexed[1]])[int(indexed[2])]}"

    return InputError.of(
        *(replace(p, field=_INDEXED.sub(by_name, p.field.removeprefix("build."))) for p in problems)
    )


def changed(old: Keyed, changes: object, path: str = "") -> Keyed:
    """`old` with what a user wrote. The word `none` takes a thing away; an empty value is a slip."""
    new = dict(old)
    for key, value in keys_of(changes, path).items():
        field = join_field(path, key)
        if value is None:
            raise InputError(field, "is empty", f"give its value, or '{NOTHING}', or leave the key out")
        if field in BY_NAME:
            new[key] = {} if is_nothing(value) else _changed_by_name(old[key], value, field)
        elif key in _LISTS:
            new[key] = [] if is_nothing(value) else _listed(value)
        elif is_nothing(value) and key in old:
            del new[key]
        elif field == "rings.core":
            new[key] = _core(old.get(key, {}), value, field)
        elif isinstance(old.get(key), dict) or isinstance(value, dict):
            new[key] = changed(old[key] if isinstance(old.get(key), dict) else {}, value, field)
        else:
            new[key] = None if is_nothing(value) else value
    return new


def differences(old: Keyed, new: Keyed) -> Keyed:
    """The changes that make `new` of `old`."""
    found: Keyed = {key: NOTHING for key in old if key not in new}
    for key, value in new.items():
        if value != old.get(key):
            found[key] = differences(old.get(key, {}), value) if isinstance(value, dict) else value
    return found


def keys_of(value: object, field: str) -> Keyed:
    """The `value` as a mapping. Raises `InputError`, naming `field`, if it is none."""
    if not isinstance(value, dict):
        raise InputError(field, "is not a set of keys", "write it as 'key: value' pairs")
    return {str(key): inner for key, inner in value.items()}


def is_nothing(value: object) -> bool:
    """Whether the `value` is the word that stands for a part left out."""
    return isinstance(value, str) and value.strip().casefold() == NOTHING


def _with_near_miss(problem: Problem, document: Keyed) -> Problem:
    """A schema suggests only the keys that are missing, and here the design has supplied the one meant."""
    *parents, key = re.split(r"[].[]+", problem.field)
    with suppress(LookupError, TypeError):
        place: Any = document
        for parent in parents:
            place = place[int(parent) if parent.isdecimal() else parent]
        if problem.cause == "unknown key":
            others = [other for other in place if other != key] + [AT_STATION] * (not parents)
            return replace(problem, remedy=suggest(key, others))
    return problem


def _changed_by_name(old: Keyed, changes: object, field: str) -> Keyed:
    if isinstance(changes, list) and all(isinstance(item, dict) and "name" in item for item in changes):
        changes = {item["name"]: {key: item[key] for key in item if key != "name"} for item in changes}
    wanted = keys_of(changes, field)
    shared = wanted.pop(_EVERY) if _EVERY in wanted and _EVERY not in old else {}
    new = {name: changed(item, shared, f"{field}.{_EVERY}") for name, item in old.items()}
    for name, change in wanted.items():
        place = f"{field}.{name}"
        if name not in old and not (isinstance(change, dict) and {"conductors", "x"} & change.keys()):
            remedy = suggest(name, list(old)) if old else "give all the keys of one that was added"
            raise InputError(place, "is not in the design", remedy)
        if is_nothing(change):
            del new[name]
        elif "name" in keys_of(change, place):
            raise InputError(f"{place}.name", "cannot be changed", "leave it out")
        else:
            new[name] = changed(new.get(name, {}), change, place)
    return new


def _listed(value: object) -> list[Any]:
    """`4.7 ohm + 1 ohm` is two parts."""
    if isinstance(value, str):
        return [item.strip() for item in _BETWEEN_VALUES.split(value)]
    return value if isinstance(value, list) else [value]


def _core(old: Keyed, changes: object, field: str) -> Keyed:
    """Another name is another core: a stock one, or one whose table is given."""
    given = changes if isinstance(changes, dict) else {"name": changes}
    name = str(given.get("name", old.get("name")))
    if name == old.get("name") or "impedance" in given:
        return changed(old, given, field)
    with faults_within(field):
        stock = stock_core(name).model_dump(mode="json", exclude_none=True)
    return changed(stock, given | {"name": stock["name"]}, field)
