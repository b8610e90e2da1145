"""What a wiring picture shows, whether it is drawn in a terminal or on a page."""

from dataclasses import dataclass
from typing import Literal

from ...schemas.measurement import Prompt

Termination = Literal["open", "earthed", "linked", "matched", "port", "load"]


@dataclass(frozen=True)
class SketchRow:
    """One conductor of the model, or a standard in its place, with what is attached to each end."""

    name: str
    source: str | None
    channels: tuple[int, ...]
    far_end: Termination
    far_port: str | None = None
    near_strap: bool = False


def sketch(prompt: Prompt) -> list[SketchRow]:
    """What is joined to each conductor at this `prompt`, for a terminal or a page to draw."""
    wiring = prompt.wiring
    sources = {
        "oscilloscope": ("switch" if prompt.switched else "feed",) * 2,
        "network_analyser": ("port 1", "port 2"),
        "impedance_analyser": ("balun +", "balun −"),
    }[wiring.meter]
    by_hand = wiring.meter == "oscilloscope" and not prompt.switched
    probes = list(zip(prompt.channels[1:], wiring.probes, strict=True)) if by_hand else []
    if wiring.standard:
        ends: dict[str, Termination] = {"open": "open", "short": "earthed"}
        ports = "port 1" if wiring.standard == "load" else "both ports"
        source = {"network_analyser": ports, "impedance_analyser": "balun +"}.get(wiring.meter, sources[0])
        on = tuple(channel for channel, at in probes if at is not None)
        name = wiring.standard.removesuffix("-again") if wiring.bare_terminal is None else "bare"
        return [SketchRow(name, source, on, ends.get(wiring.standard, "load"))]
    n, attached = len(prompt.phases), dict(zip(wiring.feed, sources, strict=False))
    if wiring.meter == "oscilloscope" and prompt.switched:
        attached = dict.fromkeys(wiring.pair or range(n), "switch")
    return [
        SketchRow(
            name,
            attached.get(phase),
            tuple(channel for channel, at in probes if at == phase),
            "port" if n + phase in attached else _far_end(prompt, phase),
            attached.get(n + phase),
            wiring.is_strapped(phase),
        )
        for phase, name in enumerate(prompt.phases)
    ]


def _far_end(prompt: Prompt, phase: int) -> Termination:
    if prompt.wiring.far_ends in ("earthed", "matched"):
        return prompt.wiring.far_ends
    return "linked" if phase in (prompt.wiring.pair or ()) else "open"
