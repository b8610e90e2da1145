"""The wiring picture of a prompt: the model from above, with its terminals in the one plane."""

from collections.abc import Iterator

from ....instruments.procedures.sketch import SketchRow, sketch
from ....instruments.procedures.wording import ends
from ....schemas.measurement import Prompt
from . import circuit_symbols as svg
from .circuit_symbols import FEED, PROBES
from .figure import INK, MUTED

_TOP, _PITCH = 82, 56
_SOURCE, _NEAR, _FAR = 4, 330, 610
_LONGEST_NAME = 18
_SHEET = "#eceff1"
_EARTHS = {
    "plane": "earth plane, terminals set in it",
    "rail": "earth rail, in one piece",
    "cut rail": "the earth rail's two ends differ",
}


def wiring_picture(prompt: Prompt) -> str:
    """The connections that a `prompt` asks for, as SVG text."""
    rows, standard = sketch(prompt), prompt.wiring.standard is not None
    levels = [_TOP + _PITCH * index for index in range(len(rows))]
    floor = levels[-1] + (84 if standard else 50)
    parts = [*_standard(prompt, rows[0], floor)] if standard else [*_model(prompt, rows, levels, floor)]
    for row, y in zip(rows, levels, strict=True):
        parts += [*_source(prompt, row, y), *_probes(prompt, row, y)]
        parts.append(svg.terminal(_NEAR, y) if standard else svg.socket(_NEAR, y))
    if prompt.simulated:
        parts.append(svg.label(_SOURCE, 20, "SIMULATED", FEED, anchor="start"))
    return svg.drawing(prompt.title, floor + 34, parts)


def _model(prompt: Prompt, rows: list[SketchRow], levels: list[int], floor: int) -> Iterator[str]:
    left, top = _NEAR - 52, _TOP - 52
    size = f'width="{svg.WIDTH - 2 - left}" height="{floor - top}"'
    yield f'<rect x="{left}" y="{top}" {size} rx="6" fill="{_SHEET}"/>'
    if prompt.earth == "cut rail":
        middle = (_NEAR + _FAR) // 2 - 20
        yield f'<rect x="{middle - 30}" y="{top}" width="60" height="{floor - top}" fill="#fff"/>'
        yield svg.line(f"M{middle - 44} {floor - 14}h88", INK, 3)
        yield f'<rect x="{middle - 20}" y="{floor - 23}" width="40" height="18" {svg.outlined(INK)}/>'
    yield svg.label((left + svg.WIDTH) // 2, floor + 27, _EARTHS[prompt.earth], MUTED)
    for x, end in zip((_NEAR, _FAR), ends(prompt.wiring), strict=True):
        yield svg.label(x, 20, f"{end} end", FEED if prompt.wiring.from_far_end else MUTED)
    if linked := [y for row, y in zip(rows, levels, strict=True) if row.far_end == "linked"]:
        yield svg.line(f"M{_FAR} {linked[0]}h56V{linked[1]}H{_FAR}", FEED, 5)
        yield svg.label(_FAR + 68, sum(linked) // 2 + 8, "link", FEED, anchor="start")
    for row, y in zip(rows, levels, strict=True):
        yield svg.line(f"M{_NEAR} {y}H{_FAR}", INK, 3) + _name(row, y)
        if row.far_end == "earthed":
            yield svg.line(f"M{_FAR} {y}h36v12", FEED, 4) + svg.earth(_FAR + 36, y + 12, FEED)
            yield svg.label(_FAR + 56, y + 8, "strap", FEED, anchor="start")
        elif row.far_end == "open":
            yield svg.label(_FAR + 18, y + 8, "open", MUTED, anchor="start")
        elif row.far_end == "matched":
            yield _matched(_FAR, y, 1)
        elif row.far_port:
            yield svg.line(f"M{_FAR} {y}h28", FEED, 4) + svg.box(_FAR + 28, y, 96, row.far_port, FEED)
        if row.near_strap:
            yield svg.line(f"M{_NEAR} {y}h-36v12", FEED, 4) + svg.earth(_NEAR - 36, y + 12, FEED)
        if row.near_strap and prompt.wiring.pair:  # Above the feed the shunt's probe leaves no room.
            yield svg.label(_NEAR - 56, y + (42 if row.source else 8), "strap", FEED, anchor="end")
        if prompt.wiring.far_ends == "matched" and not row.source:
            yield _matched(_NEAR, y, -1)
        yield svg.socket(_FAR, y)


def _name(row: SketchRow, y: int) -> str:
    """As large as fits between the probe's tag and the far end. Long names tend to differ at their ends."""
    name = row.name
    shown = name if len(name) <= _LONGEST_NAME else f"{name[:8]}…{name[9 - _LONGEST_NAME :]}"
    if len(row.channels) > 1:  # Their tags take its place.
        return svg.label(_NEAR + 24, y + 25, shown, anchor="start", size=min(26, 200 // len(shown)))
    return svg.label(_FAR - 96, y - 10, shown, size=min(32, 320 // len(shown)))


def _standard(prompt: Prompt, row: SketchRow, floor: int) -> Iterator[str]:
    x, balanced = _NEAR + 270, prompt.wiring.meter == "impedance_analyser"
    note = "The model is not connected." if prompt.wiring.bare_terminal is None else "Its wire is lifted off."
    yield svg.line(f"M{_NEAR} {_TOP}H{x}", INK, 3) + svg.label(_FAR - 80, 20, note, MUTED)
    if balanced:
        yield svg.line(f"M{_NEAR} {floor}H{x}", INK, 3)
        yield from (*_source(prompt, SketchRow("", "balun −", (), "open"), floor), svg.terminal(_NEAR, floor))
    else:
        yield from _plane(prompt, floor)
    if row.far_end != "open":
        yield svg.line(f"M{x} {_TOP}V{floor}", FEED, 5)
    if row.far_end == "load":
        yield f'<rect x="{x - 10}" y="{_TOP + 23}" width="20" height="38" {svg.outlined(FEED)}/>'
    yield svg.terminal(x, _TOP) + svg.label(x + 24, (_TOP + floor) // 2 + 10, row.name, FEED, "start", 32)


def _source(prompt: Prompt, row: SketchRow, y: int) -> Iterator[str]:
    if row.source == "feed":
        yield svg.line(f"M{_SOURCE} {y}H{_NEAR}", FEED, 4) + svg.box(_SOURCE, y, 128, "generator", FEED)
        yield svg.box(162, y, 82, "shunt", FEED) + svg.label(292, y - 10, "feed", FEED)
        yield svg.line(f"M149 {y}v-38h108v38", MUTED, 2) + svg.tag(203, y - 38, prompt.channels[0], MUTED)
    elif row.source:
        yield svg.line(f"M140 {y}H{_NEAR}", FEED, 4) + svg.box(140, y, 136, row.source, FEED)


def _probes(prompt: Prompt, row: SketchRow, y: int) -> Iterator[str]:
    for place, channel in enumerate(row.channels):
        colour, x = PROBES[(prompt.channels.index(channel) - 1) % len(PROBES)], _NEAR + 54 + 76 * place
        yield svg.line(f"M{_NEAR} {y}L{x - 22} {y - 18}", colour, 3) + svg.tag(x, y - 27, channel, colour)


def _plane(prompt: Prompt, y: int) -> Iterator[str]:
    yield svg.line(f"M{_NEAR - 60} {y}H{svg.WIDTH - 4}", MUTED, 6)
    yield svg.label(
        (_NEAR + _FAR) // 2 + 30, y + 27, "earth plane" if prompt.earth == "plane" else "earth rail", MUTED
    )


def _matched(x: int, y: int, side: int) -> str:
    lead = svg.line(f"M{x} {y}h{side * 110}v12", MUTED, 2) + svg.earth(x + side * 110, y + 12, MUTED)
    return lead + svg.box(x + side * 58 - 34, y, 68, "50 Ω", MUTED)
