"""One look for every picture. Figures are plain objects, never pyplot's, so threads may draw."""

import io
import logging
import threading
import warnings
from functools import lru_cache
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text

from ....schemas.visible import visible
from ..fonts import OWN_FAMILY, fallback_for

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
INK = "#1f2933"
MUTED = "#7b8794"

_STYLE: dict[Any, Any] = {
    "axes.edgecolor": MUTED,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "font.size": 9,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "svg.hashsalt": "scaleline",
}
_drawing = threading.Lock()  # matplotlib's font and mathtext caches are shared.

log = logging.getLogger("scaleline.plots")


def new_figure(width: float, height: float) -> Figure:
    """Size in inches. matplotlib has one style for a whole process, and this sets it."""
    mpl.rcParams.update(_STYLE)
    return Figure(figsize=(width, height), layout="constrained")


def plain(text: str) -> str:
    """A user's text as a label that matplotlib neither typesets as mathematics nor leaves out of a legend."""
    escaped = visible(text, keep="\n").replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def render(figure: Figure, file_format: str = "svg") -> bytes:
    """The picture as `svg`, `png` or `pdf`; the same figure gives the same SVG."""
    mpl.rcParams.update(_STYLE)
    buffer = io.BytesIO()
    metadata = {"Date": None, "Creator": None, "Format": None, "Type": None} if file_format == "svg" else None
    with _drawing, warnings.catch_warnings():
        if lacking := _choose_fonts(figure):
            warnings.filterwarnings("ignore", "Glyph")
            _warn_once(*lacking)
        if file_format == "svg":
            _lay_out(figure)
        figure.savefig(buffer, format=file_format, dpi=150, metadata=metadata)
    return buffer.getvalue()


def _lay_out(figure: Figure) -> None:
    """As saving to SVG would, which however draws the whole figure once more to do it."""
    if engine := figure.get_layout_engine():
        FigureCanvasSVG(figure)
        figure.set_dpi(72)
        engine.execute(figure)
        figure.set_layout_engine(None)


def _choose_fonts(figure: Figure) -> tuple[str, ...]:
    """Give the labels whichever of the system's fonts they need. Returns a warning if some are lacking."""
    labels = figure.findobj(Text)
    fallback = fallback_for("".join(label.get_text() for label in labels))
    for font in fallback.fonts:
        if font.family not in fontManager.get_font_names():
            fontManager.addfont(font.file)
    for label in labels if fallback.fonts else ():
        label.set_fontfamily([OWN_FAMILY, *(font.family for font in fallback.fonts)])
    return fallback.warnings


@lru_cache(64)
def _warn_once(warning: str) -> None:
    log.warning("warning: %s", warning)
