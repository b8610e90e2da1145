"""How the generator, the shunt and the oscilloscope's channels meet at one terminal, seen from the side."""

from collections.abc import Iterator

from . import circuit_symbols as svg
from .circuit_symbols import FEED, PROBES
from .figure import INK, MUTED

CAPTION = (
    "The feed, from the side. The shunt lies in the live wire, and a differential probe across it reads the "
    "current. The cable's screen and the voltage probe's earth go to the plane beside the terminal. Keep "
    "every lead here to a centimetre or two."
)

_WIRE, _PLANE, _LIVE, _BOXES = 36, 130, 236, 400
_TERMINAL, _SHUNT, _CABLE = 500, (330, 440), (150, 280)


def feed_picture() -> str:
    """SVG, for the build sheet."""
    parts = [*_model(), *_generator(), *_current(channel=1), *_voltage(channel=2)]
    parts.append(svg.box(300, _BOXES, 436, "oscilloscope", INK))
    return svg.drawing("Generator, shunt and current channel", _BOXES + 24, parts)


def _model() -> Iterator[str]:
    yield svg.line(f"M60 {_PLANE}H{_TERMINAL - 16}M{_TERMINAL + 16} {_PLANE}H{svg.WIDTH - 4}", MUTED, 8)
    yield svg.label(60, _PLANE - 16, "one uncut plane", MUTED, "start")
    yield svg.line(f"M{_TERMINAL} {_LIVE}V{_WIRE}H{svg.WIDTH - 4}", INK, 3) + svg.terminal(_TERMINAL, _PLANE)
    yield svg.label(_TERMINAL + 14, _WIRE + 44, "riser", INK, "start") + svg.label(
        650, _WIRE - 12, "phase wire"
    )
    yield svg.label(_TERMINAL - 18, _PLANE - 16, "terminal", INK, "end")


def _generator() -> Iterator[str]:
    start, end = _CABLE
    place = f'x="{start - 20}" y="{_LIVE - 11}" width="{end - start + 20}" height="22"'
    yield f"<rect {place} {svg.outlined(MUTED)}/>"
    yield svg.line(f"M{end - 8} {_LIVE - 11}V{_PLANE}", MUTED, 4) + svg.label(
        end - 18, _PLANE + 56, "screen", MUTED, "end"
    )
    yield svg.line(f"M{start - 20} {_LIVE}H{_TERMINAL}", FEED, 4) + svg.box(4, _LIVE, 128, "generator", FEED)
    yield svg.label((start + end) // 2 - 4, _LIVE + 42, "coax", MUTED)
    yield svg.box(_SHUNT[0] + 14, _LIVE, _SHUNT[1] - _SHUNT[0] - 28, "shunt", FEED)


def _current(channel: int) -> Iterator[str]:
    (plus, minus), probe = _SHUNT, _LIVE + 66
    middle = (plus + minus) // 2
    yield svg.line(f"M{plus} {_LIVE}V{probe}M{minus} {_LIVE}V{probe}M{middle} {probe}V{_BOXES}", INK, 2)
    yield svg.label(plus - 14, _LIVE + 36, "+") + svg.label(minus + 14, _LIVE + 36, "−")
    yield svg.box(middle - 70, probe, 140, "differential", INK) + svg.tag(middle, _BOXES - 46, channel, MUTED)
    yield svg.label(middle - 44, _BOXES - 38, "current", MUTED, "end")


def _voltage(channel: int) -> Iterator[str]:
    x, colour = _TERMINAL + 110, PROBES[0]
    yield svg.line(f"M{_TERMINAL} {_LIVE}H{x}V{_BOXES}", colour, 3) + svg.terminal(_TERMINAL, _LIVE)
    yield svg.line(f"M{x + 30} {_LIVE - 18}V{_PLANE}", MUTED, 4) + svg.label(
        x + 40, _PLANE + 56, "earth", MUTED, "start"
    )
    yield svg.box(x - 45, _LIVE, 90, "probe", colour) + svg.tag(x, _BOXES - 46, channel, colour)
    yield svg.label(x + 42, _BOXES - 38, "voltage", MUTED, "start")
