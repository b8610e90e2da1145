"""YAML, JSON and TOML documents as plain data."""

import json
import logging
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import yaml

from ..errors import InputError
from .text import decode, likely_encodings
from .yaml_reader import DEEPEST, read_yaml

LARGEST_JSON = 64 * 2**20  # Programs write these: designs and measurements.
LARGEST_TYPED = 2 * 2**20

_TOML_START = re.compile(r"""(?:[ \t]*(?:#.*)?\n)*+[ \t]*(?:[\w."'-]+[ \t]*=|\[\[?[\w.]+\]\]?[ \t]*\n)""")
# tomllib's time grows with the square of the parts in a dotted key.
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{DEEPEST}}}""")
_SURROGATE = re.compile(r"\\(?:u|U0000)d[89a-f]", re.IGNORECASE)

log = logging.getLogger(__name__)


def load_document(content: bytes, name: str) -> Any:
    """The data in a document. `name` is its file name, for the format and for messages.

    Refuses duplicate keys, deep nesting and undue size. A name without a known ending is told by content.
    """
    with _refused_as(name):
        _check_size(len(content), LARGEST_JSON)
        text = decode(content)
        data = _sound(_parsed(text, name.lower().rpartition(".")[2]), text)
    _report_guess(content, name)
    return data


def load_json(text: str, name: str) -> Any:
    """As `load_document`, for what is known to be JSON. Nothing is guessed, which is quicker."""
    with _refused_as(name):
        return _sound(_json(text), text)


def _sound(data: Any, text: str) -> Any:
    _check_depth(data)
    if "\\" in text and _SURROGATE.search(text):
        json.dumps(data, ensure_ascii=False, default=str).encode()
    return data


@contextmanager
def _refused_as(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.renamed(lambda field: ", ".join(filter(None, [name, field]))) from None
    except RecursionError:
        raise InputError(name, f"is nested more than {DEEPEST} deep", "check the brackets") from None
    except UnicodeEncodeError:
        raise InputError(name, "holds half of a Unicode character", "check its \\u escapes") from None
    except ValueError:
        raise InputError(name, "holds a number with too many digits", "shorten it") from None


def _parsed(text: str, ending: str) -> Any:
    if not text.strip():
        raise InputError("", "is empty", "check that it is the file meant")
    if re.search(r"[\x00-\x08\x0e-\x1f]", text):
        raise InputError("", "is not a text file", "save it as YAML, JSON or TOML")
    if ending == "json":
        return _json(text)
    if ending != "toml" and text.lstrip().startswith("{") and _is_json(text):
        return _json(text)
    _check_size(len(text), LARGEST_TYPED)
    if ending == "toml" or (ending not in ("yaml", "yml") and _TOML_START.match(text)):
        return _toml(text)
    return _yaml(text)


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except json.JSONDecodeError:
        return False
    return True


def _json(text: str) -> Any:
    try:
        # NaN and Infinity stay text, for the schema to refuse by the name of their field.
        return json.loads(text, object_pairs_hook=_unique_keys, parse_constant=str)
    except json.JSONDecodeError as error:
        raise _syntax_error("JSON", error.msg, text, error.lineno) from None


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = {}
    for key, value in pairs:
        if key in data:
            raise InputError("", f"the key {key[:60]!r} is a duplicate", "keep one of the two")
        data[key] = value
    return data


def _toml(text: str) -> Any:
    if _DEEP_KEY.search(text):
        raise InputError("", f"is nested more than {DEEPEST} deep", "check its dotted keys")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        reason, _, place = str(error).partition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else text.count("\n") + 1
        reason = "a duplicate key" if reason.startswith("Cannot overwrite") else reason
        raise _syntax_error("TOML", reason, text, line) from None


def _yaml(text: str) -> Any:
    # Text copied from a page or a word processor is often indented with no-break spaces.
    text = re.sub(r"(?m)^[ \u00a0-]+|:\u00a0", lambda spaces: spaces[0].replace("\u00a0", " "), text)
    try:
        return read_yaml(text)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise _syntax_error("YAML", error.problem or "", text, line) from None
    except yaml.YAMLError:
        raise InputError("", "holds a character that YAML does not allow", "save it as UTF-8 text") from None


def _syntax_error(language: str, reason: str, text: str, line: int) -> InputError:
    source = "".join(text.split("\n")[line - 1 : line])
    tabbed = language == "YAML" and source.lstrip(" ").startswith("\t")
    shown = f" in {source.strip()[:80]!r}" if source.strip() else ""
    return InputError(
        f"line {line}",
        f"is not valid {language} ({reason[:1].lower()}{reason[1:120]}{shown})",
        "indent with spaces, not tabs" if tabbed else "correct it there or just before",
    )


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError("", f"is larger than {limit >> 20} MiB", "check that it is the file meant")


def _check_depth(data: Any) -> None:
    level, nesting = [data], (dict, list)
    for _ in range(DEEPEST):
        level = [
            child
            for parent in level
            if isinstance(parent, nesting)
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, nesting)
        ]
    if level:
        raise InputError("", f"is nested more than {DEEPEST} deep", "check the brackets")


def _report_guess(content: bytes, name: str) -> None:
    if len(encodings := likely_encodings(content)) > 1:
        log.warning(
            "warning: %s: was read as %s, though it may be %s; if a name looks wrong, save the file as UTF-8",
            name,
            encodings[0],
            " or ".join(encodings[1:3]),
        )
