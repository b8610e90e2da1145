"""The HTML templates' common ground: pages, reports and sheets all lay out with `blocks.html`."""

import base64
import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

_QUANTITY = re.compile(r"(?:\d[\d.]* ± )?\d[\d.]* (?:%|[kMµmnp]?(?:Hz|m|Ω|F|H|V)\b)")
_KEY = re.compile(r"`([^`]+)`")


@cache
def templates_in(folder: Path) -> Environment:
    """The templates of `folder`, which escape all text and may import `blocks.html`."""
    environment = Environment(
        loader=FileSystemLoader([folder, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(svg_source=_svg_source, unbroken=_unbroken)
    return environment


def _unbroken(text: str) -> Markup:
    """A sentence in which a key in backticks is set as code, and no line ends between a number and its unit.

    The space stays a plain one, for searching and pasting.
    """
    with_keys = _KEY.sub(r"<code>\1</code>", str(escape(text)))
    return Markup(_QUANTITY.sub(r'<span class="quantity">\g<0></span>', with_keys))


def _svg_source(svg: str) -> str:
    """As an image, a picture can run nothing, and its styles need no exception from a page's policy."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
