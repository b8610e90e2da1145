"""Joining and finishing the phrases that people read."""

from collections.abc import Sequence


def listed(names: Sequence[str]) -> str:
    """`a, b and c`."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def capitalised(text: str) -> str:
    """With a capital. Unlike `str.capitalize`, it leaves the names and symbols in the rest alone."""
    return f"{text[:1].upper()}{text[1:]}"


def sentence(text: str) -> str:
    """A clause, such as a warning, with a capital and a full stop."""
    return f"{capitalised(text).removesuffix('.')}."
