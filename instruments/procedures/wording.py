"""What the operator is told to do. Each prompt states the whole wiring, so any may be the first."""

from ...schemas.bench import Bench
from ...schemas.measurement import ModelEarth, Wiring
from ...schemas.units import engineering
from ...schemas.words import listed

_STANDARDS = {"open": "open", "short": "short", "load": "load", "load-again": "load, once more"}
_AT_THE_FAR_END = "Work at the far end, with the same cables and probes."
_PLANE_EARTHED = (
    "Until the measurement ends, join each end of the plane to the room's earth: two equal, short leads."
)


def terminal_name(terminal: int, phases: tuple[str, ...]) -> str:
    """In words. `terminal` counts the near ends of the `phases`, and then their far ends."""
    return f"the {'far' if terminal >= len(phases) else 'near'} end of {phases[terminal % len(phases)]}"


def ends(wiring: Wiring) -> tuple[str, str]:
    """The end that is fed, and the other."""
    return ("far", "near") if wiring.from_far_end else ("near", "far")


def earth_name(earth: ModelEarth) -> str:
    """What a model's ends are strapped to."""
    return "plane" if earth == "plane" else "earth rail"


def finishing(steps: list[Wiring]) -> tuple[str, ...]:
    """What is left to do once all `steps` are read."""
    leads = ["Take the two leads to the room's earth off the plane: the model is used without them."]
    return (
        *leads * any(step.plane_earthed for step in steps),
        "Finish, and the readings are compared with the line.",
    )


def title(wiring: Wiring, phases: tuple[str, ...], channels: tuple[int, ...]) -> str:
    """A step's name, from its `wiring`."""
    if wiring.bare_terminal is not None:
        return f"Bare terminal at {terminal_name(wiring.bare_terminal, phases)}"
    if wiring.standard:
        used = [c for c, at in zip(channels[1:], wiring.probes, strict=False) if at is not None]
        which = f", channel {used[0]}" if len(used) < len(wiring.probes) else ""
        whose = "Calibration" if wiring.meter == "oscilloscope" else "Analyser's calibration"
        return f"{whose}: {_STANDARDS[wiring.standard]}{which}"
    if wiring.meter == "network_analyser":
        return f"From {' to '.join(terminal_name(terminal, phases) for terminal in wiring.feed)}"
    if wiring.pair:
        fed = f", feed {phases[wiring.feed[0]]}" if wiring.meter == "oscilloscope" else ""
        earthed = "" if wiring.strapped is None else f", {phases[wiring.strapped]} earthed"
        return f"Go and return through {' and '.join(phases[phase] for phase in wiring.pair)}{fed}{earthed}"
    if wiring.others_earthed:
        return f"All other ends earthed, feed {phases[wiring.feed[0]]}"
    probed = [phases[phase] for phase in wiring.probes if phase is not None]
    which = f", read {', '.join(probed)}" if len(probed) < len(phases) else ""
    return f"{ends(wiring)[1].title()} ends {wiring.far_ends}, feed {phases[wiring.feed[0]]}{which}"


def instructions(
    wiring: Wiring,
    phases: tuple[str, ...],
    channels: tuple[int, ...],
    bench: Bench,
    earth: ModelEarth = "plane",
) -> list[str]:
    """What the operator must connect on this `bench` for the whole `wiring`."""
    lines = _on_a_plane(wiring, phases, channels, bench)
    lines = [_PLANE_EARTHED] * wiring.plane_earthed + [_AT_THE_FAR_END] * wiring.from_far_end + lines
    if earth == "plane":
        return lines
    lines = [line.replace(" the plane", f" the {earth_name(earth)}") for line in lines]
    if earth == "rail" or wiring.standard:
        return lines
    if wiring.meter == "network_analyser" and max(wiring.feed) >= len(phases):
        lines.append(
            "Connect a port at the far end through an isolating transformer, and calibrate behind that."
        )
    return [*lines, "The rail's two ends differ: use each end's own, and let nothing earth the far one."]


def _on_a_plane(
    wiring: Wiring, phases: tuple[str, ...], channels: tuple[int, ...], bench: Bench
) -> list[str]:
    if wiring.meter == "network_analyser":
        return _ports(wiring, phases, bench)
    if wiring.meter == "impedance_analyser":
        return _balun(wiring, phases, bench)
    if wiring.bare_terminal is not None:
        return _bare_terminal(terminal_name(wiring.bare_terminal, phases), channels)
    if wiring.standard:
        return (
            _switched_standard(wiring, phases, bench) if bench.switch else _standard(wiring, channels, bench)
        )
    fed = ends(wiring)[0]
    if bench.switch:
        used = [phases[phase] for phase in wiring.pair] if wiring.pair else phases
        rest = "; take the other leads off the model" if len(used) < len(phases) else ""
        return [
            _far_ends(wiring, phases),
            f"Connect the switch's leads to the {fed} ends of {listed(used)}{rest}.",
            _other_near_ends(wiring, phases),
        ]
    probes = [
        f"Take the probe of channel {channel} off the model."
        if phase is None
        else f"Put the probe of channel {channel} on the {fed} end of {phases[phase]}."
        for channel, phase in zip(channels[1:], wiring.probes, strict=True)
    ]
    feed = f"Connect the feed to the {fed} end of {phases[wiring.feed[0]]}."
    earths = "Earth the feed's screen and each probe to the plane, right beside its terminal."
    return [_far_ends(wiring, phases), feed, *probes, earths, _other_near_ends(wiring, phases)]


def _bare_terminal(end: str, channels: tuple[int, ...]) -> list[str]:
    return [
        "Take every strap, link and probe off the model.",
        f"Lift the wire off the terminal at {end} and bend it 3 cm clear; put it back after this step.",
        f"Connect the feed and the probe of channel {channels[1]} to that terminal, as for a measurement.",
    ]


def _far_ends(wiring: Wiring, phases: tuple[str, ...]) -> str:
    if wiring.pair:
        pair = listed([phases[phase] for phase in wiring.pair])
        return f"Link the far ends of {pair} to each other; strap no far end to the plane."
    if wiring.far_ends == "earthed":
        return f"Strap every {ends(wiring)[1]} end to the plane, right at its terminal."
    return f"Leave every {ends(wiring)[1]} end open, with no strap or link."


def _other_near_ends(wiring: Wiring, phases: tuple[str, ...]) -> str:
    if wiring.others_earthed:
        return (
            f"Strap every near end but that of {phases[wiring.feed[0]]} to the plane, right at its terminal."
        )
    if wiring.strapped is None:
        return f"Leave no strap or anything else on the {ends(wiring)[0]} ends."
    return (
        f"Strap the near end of {phases[wiring.strapped]} to the plane, and leave nothing else on the others."
    )


def _termination(wiring: Wiring, bench: Bench, ends: str, to_plane: bool = True) -> str:
    if wiring.standard == "open":
        return f"Leave {ends} open."
    if wiring.standard == "short":
        return f"Short {ends} {'to the plane' if to_plane else 'together'}."
    load = engineering(bench.fixture.load or 0, "Ω")
    return f"Connect the {load} load standard between {ends}{' and the plane' if to_plane else ''}."


def _standard(wiring: Wiring, channels: tuple[int, ...], bench: Bench) -> list[str]:
    on, off = (
        [str(c) for c, at in zip(channels[1:], wiring.probes, strict=True) if at == s] for s in (0, None)
    )
    return [
        "Take the feed and all probes off the model.",
        f"Clip the {_probes(on)} to the feed.",
        *([f"Lay the {_probes(off)} aside."] if off else []),
        _termination(wiring, bench, "the feed"),
    ]


def _switched_standard(wiring: Wiring, phases: tuple[str, ...], bench: Bench) -> list[str]:
    ends = "every lead" if wiring.standard in ("open", "short") else f"the lead of {phases[0]}"
    return ["Take all the switch's leads off the model.", _termination(wiring, bench, ends)]


def _balun(wiring: Wiring, phases: tuple[str, ...], bench: Bench) -> list[str]:
    balun = "Connect the impedance analyser through its 1:1 balun; neither balanced lead may touch earth."
    if not wiring.pair:
        return [balun, _termination(wiring, bench, "the two balanced leads", to_plane=False)]
    pair = listed([phases[phase] for phase in wiring.pair])
    return [
        _far_ends(wiring, phases),
        balun,
        f"Connect the balanced leads to the near ends of {pair}.",
        _other_near_ends(wiring, phases),
    ]


def _ports(wiring: Wiring, phases: tuple[str, ...], bench: Bench) -> list[str]:
    if wiring.standard == "load":
        load = engineering(bench.fixture.load or 50, "Ω")
        return [f"End the cable of port 1 in the {load} load standard, and leave that of port 2 open."]
    if wiring.standard:
        return ["Take the cables of both ports off the model and leave them open."]
    ports = [
        f"Connect port {port} to {terminal_name(end, phases)}." for port, end in enumerate(wiring.feed, 1)
    ]
    return [*ports, *(["Put a 50 Ω termination on every other end."] if len(phases) > 1 else [])]


def _probes(channels: list[str]) -> str:
    return (
        f"probe of channel {channels[0]}" if len(channels) == 1 else f"probes of channels {listed(channels)}"
    )
