"""The service's own ways of saying no. To the command line each is bad input or work that could not run."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...schemas.errors import InputError, RunError


class NotFound(InputError):
    """No such record in the caller's group. Another group's record is answered in the same words."""

    def __init__(self, noun: str, name: str) -> None:
        super().__init__("", f"there is no {noun} {name[:80]!r}", "check the id, and the key's group")


class Conflict(InputError):
    """The record is not in a state that allows this."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__("", cause, remedy)


class Unauthenticated(RunError):
    """No valid key."""


class Forbidden(RunError):
    """A valid key that may not do this."""


class TooLarge(RunError):
    """A body past the installation's limit."""


class TooMany(RunError):
    """Too many requests or queued jobs, for now."""

    def __init__(self, cause: str, remedy: str, retry_seconds: int = 1) -> None:
        super().__init__(cause, remedy)
        self.retry_seconds = retry_seconds


class StoreUnavailable(RunError):
    """The database does not answer; the same call may succeed later."""


@contextmanager
def named_by(field: str) -> Iterator[None]:
    """Round the search for an id from a request's `field`: one that is not found is a fault of that field."""
    try:
        yield
    except NotFound as missing:
        raise InputError(field, missing.problems[0].cause, missing.problems[0].remedy) from None
