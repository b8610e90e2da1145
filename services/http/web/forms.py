"""Forms. An input is named by its path in the document, so that each fault finds its own field."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from ....schemas.errors import InputError, Problem, join_field

# A page never has this many rows of one kind; the schemas say what the real limits are.
_MOST_ROWS = 256
_LAST_STEP = re.compile(r"(?:^|[.\[])[^.\[]*$")


@dataclass(frozen=True)
class Field:
    """`read` turns what was typed into the document's value, and `show` turns it back."""

    name: str
    label: str
    placeholder: str = ""
    hint: str = ""
    kind: Literal["text", "check", "lines"] = "text"
    choices: Mapping[str, str] | None = None
    suggestions: str = ""
    width: Literal["tiny", "narrow", "normal", "wide", "full"] = "normal"
    read: Callable[[str], Any] = str
    show: Callable[[Any], str] = str


@dataclass
class Form:
    """What was typed, exactly as it was typed, and what is wrong with it."""

    values: dict[str, str] = field(default_factory=dict)
    errors: dict[str, list[str]] = field(default_factory=dict)

    def document(self, fields: Iterable[Field], within: str = "") -> dict[str, Any]:
        """An empty field is left out, so that the schema gives its default or asks for it."""
        document: dict[str, Any] = {}
        for one in fields:
            if text := self.values.get(join_field(within, one.name), "").strip():
                *parents, key = one.name.split(".")
                place = document
                for parent in parents:
                    place = place.setdefault(parent, {})
                place[key] = True if one.kind == "check" else one.read(text)
        return document

    def fill(self, fields: Iterable[Field], document: Mapping[str, Any], within: str = "") -> None:
        if within:
            self.values[within] = ""
        for one in fields:
            value: Any = document
            for key in one.name.split("."):
                value = (value or {}).get(key)
            self.values[join_field(within, one.name)] = (
                "" if value is None or value is False else one.show(value)
            )

    def rows(self, name: str) -> list[str]:
        """The paths of a list's rows. Each row has a hidden input of that name."""
        return [row for index in range(_MOST_ROWS) if (row := f"{name}[{index}]") in self.values]

    def remove_row(self, row: str) -> None:
        """The rows after it move up."""
        name = row.rpartition("[")[0]
        rows = self.rows(name)
        if row in rows:
            moves = dict(zip((other for other in rows if other != row), rows, strict=False))
            self.values = {
                _renamed(path, moves): text for path, text in self.values.items() if not _is_within(path, row)
            }

    def has_faults(self, fields: Iterable[Field], within: str = "") -> bool:
        return any(join_field(within, one.name) in self.errors for one in fields)

    @contextmanager
    def checking(self, renames: Mapping[str, str] | None = None) -> Iterator[None]:
        """Keeps bad input's faults for the page. `renames` leads from the document's paths to the form's."""
        try:
            yield
        except InputError as error:
            for problem in error.problems:
                self.refuse(_renamed(problem.field, renames or {}), problem)

    def refuse(self, path: str, problem: Problem) -> None:
        place = self._nearest(path)
        words = f"{problem.cause}; {'fill it in' if problem.remedy == 'add it' else problem.remedy}"
        if (message := words if place else str(problem)) not in self.errors.setdefault(place, []):
            self.errors[place].append(message)

    def _nearest(self, path: str) -> str:
        """The field of that path, or the first within it, or else the same for what encloses it."""
        while path and path not in self.values:
            if inner := next((name for name in self.values if _is_within(name, path)), None):
                return inner
            path = _LAST_STEP.sub("", path)
        return path


def options(*values: str) -> dict[str, str]:
    """Choices that are their own labels."""
    return dict(zip(values, values, strict=True))


def decimal(text: str) -> str:
    """A plain number may have a decimal comma, unless that could as well separate thousands."""
    return text if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) else text.replace(",", ".")


def whole(text: str) -> int | str:
    """A whole number. Other text stays as it is, for the schema to refuse."""
    with suppress(ValueError):
        return int(text)
    return text


def listed(text: str) -> list[str]:
    """Semicolons separate values, as a comma may be a decimal sign."""
    return [item.strip() for item in text.split(";") if item.strip()]


def _is_within(path: str, parent: str) -> bool:
    return path == parent or path.startswith((f"{parent}.", f"{parent}["))


def _renamed(path: str, renames: Mapping[str, str]) -> str:
    old = max((parent for parent in renames if _is_within(path, parent)), key=len, default=None)
    return path if old is None else renames[old] + path.removeprefix(old)
