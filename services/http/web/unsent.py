"""A form that was sent after its sign-in had ended.

It travels through the sign-in page in a hidden field, so the server keeps nothing for someone it does not
know. It is sent on only by a click of whoever then signs in.
"""

from contextlib import suppress
from urllib.parse import urlsplit

from fastapi import Request
from pydantic import ValidationError

from ....schemas.base import Schema
from .security import local_path

# A button on its own is pressed again on its own page, which shows how things stand by then.
_NOT_TYPED = {"token", "once", "prompt_id", "answer"}


class UnsentForm(Schema):
    action: str
    values: dict[str, str]


def unsent_form(request: Request, values: dict[str, str]) -> UnsentForm | None:
    """What is worth keeping of a posted form."""
    if not values.keys() - _NOT_TYPED:
        return None
    typed = {name: value for name, value in values.items() if name != "token"}
    return UnsentForm(action=local_path(address_of(str(request.url))), values=typed)


def read_unsent(text: str) -> UnsentForm | None:
    """From the hidden field. None if it is spoilt, or leads to another site."""
    with suppress(ValidationError):
        form = UnsentForm.model_validate_json(text)
        return form if form.action == local_path(form.action) else None
    return None


def address_of(url: str) -> str:
    """The path and query of a URL."""
    with suppress(ValueError):
        parts = urlsplit(url)
        return f"{parts.path}?{parts.query}" if parts.query else parts.path
    return "/"
