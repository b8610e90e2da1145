"""The two ways in which the product says no."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self

from .visible import visible


@dataclass(frozen=True)
class Problem:
    """One fault in a user's input."""

    field: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        where = f"{self.field}: " if self.field else ""
        return visible(f"{where}{self.cause}; ") + visible(self.remedy, keep="\n")


class InputError(ValueError):
    """Bad input: exit status 2, HTTP 422. Raised in a validator, `field` is relative to that model."""

    def __init__(self, field: str, cause: str, remedy: str, *more: Problem) -> None:
        super().__init__(field, cause, remedy, *more)
        self.problems = (Problem(field, cause, remedy), *more)

    @classmethod
    def of(cls, first: Problem, *more: Problem) -> Self:
        return cls(first.field, first.cause, first.remedy, *more)

    def renamed(self, rename: Callable[[str], str]) -> Self:
        """The same faults, each under the name that `rename` makes of its field."""
        return self.of(*(replace(p, field=rename(p.field)) for p in self.problems))

    def within(self, parent: str) -> Self:
        """The same faults, named from the enclosing field."""
        return self.renamed(lambda field: join_field(parent, field))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class RunError(RuntimeError):
    """The input was sound but the work could not be done: exit status 3."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause}; {self.remedy}"


@contextmanager
def faults_within(parent: str) -> Iterator[None]:
    """Names the faults of any `InputError` from the enclosing field, `parent`."""
    try:
        yield
    except InputError as error:
        raise error.within(parent) from None


def join_field(parent: str, child: str) -> str:
    """The path of a key within its `parent`: `line.circuits[0]`."""
    separator = "." if parent and child and not child.startswith("[") else ""
    return f"{parent}{separator}{child}"
