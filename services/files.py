"""Users' files on disk, with errors that name the file."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from ..schemas.base import Schema
from ..schemas.errors import InputError, RunError
from ..schemas.line import Line
from ..schemas.reading.documents import load_document

S = TypeVar("S", bound=Schema)

EXAMPLES = Path(__file__).parents[1] / "examples"
LARGEST_FILE = 256 * 2**20


def read_bytes(path: str | Path) -> bytes:
    """A user's file. Raises `InputError` if it cannot be read or is too large."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(str(path), f"cannot be read ({error.strerror})", "check the path") from None
    if len(content) > LARGEST_FILE:
        raise InputError(
            str(path), f"is larger than {LARGEST_FILE >> 20} MiB", "check that it is the file meant"
        )
    return content


def read_data(path: str | Path) -> Any:
    """What a YAML, JSON or TOML file holds, not yet validated."""
    return load_document(read_bytes(path), Path(path).name)


def read_document(path: str | Path, schema: type[S]) -> S:
    """A YAML, JSON or TOML file as a validated document."""
    return schema.parse(read_data(path))


def protect_input(source: Path, *outputs: Path | None) -> None:
    """A slip on the command line must not cost the file that the user typed."""
    for output in outputs:
        if output and output.exists() and source.exists() and output.samefile(source):
            raise InputError(str(output), "is the file being read", "write to another")


def write_file(path: Path, content: str | bytes | Iterable[str]) -> Path:
    """Text too long to hold in memory may come in pieces."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            for piece in [content] if isinstance(content, str | bytes) else content:
                file.write(piece.encode() if isinstance(piece, str) else piece)
    except OSError as error:
        raise RunError(f"{path} cannot be written ({error.strerror})", "choose another place") from None
    return path


def example_line(name: str) -> Line:
    """One of the example lines that ship with the program."""
    return read_document(EXAMPLES / f"{name}.yaml", Line)
