"""Values that follow from others. One that a record leaves as it was moves with what it follows from."""

from statistics import fmean
from typing import TypeVar

from ...physics.design.stock import winding_resistance
from ...physics.design.wires.rings import ring_strays
from ...schemas.build import Build
from ...schemas.design import Design
from ...schemas.stations import Part, RingLoad, Rings
from ...schemas.units import LENGTH, Si
from .keyed import Keyed, as_build, changed, differences, keyed

_Wound = TypeVar("_Wound", Part, RingLoad)


def with_changes(design: Design, build: Build, changes: Keyed) -> Build:
    """`build` with what a user wrote, and all that follows from it. The laboratory is `design`'s."""
    old = keyed(build)
    new = changed(old, changes)
    _follow_materials(old, new)
    _follow_the_stack(old, new)
    if new["construction"] == "bare-wires" and (new["parts"] or new["shunts"] or "rings" in new):
        new["construction"] = "wires"
    return _with_losses_and_strays(design, build, as_build(new))


def carried_over(design: Design, station: Build, before: Build, usual: Build) -> Build:
    """A `station` that differed from `before` keeps what was its own, and follows `usual` in the rest."""
    old = keyed(before)
    own = _still_there(differences(old, keyed(station)), old, keyed(usual))
    # A loss or a stray of its own was that of an inductor or a core that may have been replaced since.
    return _with_losses_and_strays(design, station, with_changes(design, usual, own))


def _still_there(changes: Keyed, old: Keyed, new: Keyed) -> Keyed:
    """The `changes` to `old`, less those to a part, a shunt or the rings that `new` has left out."""
    kept = dict(changes)
    for key, change in changes.items():
        if isinstance(change, dict) and key in old:
            if key in new:
                kept[key] = _still_there(change, old[key], new[key])
            else:
                del kept[key]
    return kept


def _with_losses_and_strays(design: Design, build: Build, built: Build) -> Build:
    """`built`, in which those that are still `build`'s follow its inductors, rings and shield wires."""
    earlier_parts = {part.name: part for part in build.parts}
    update: Keyed = {
        "parts": tuple(_wound(design, earlier_parts.get(part.name), part) for part in built.parts)
    }
    strays = _earthing_leads(build, built)
    if build.rings and built.rings:
        load = _wound(design, build.rings.load, built.rings.load)
        update["rings"] = built.rings.model_copy(update={"load": load})
        strays |= _ring_strays(design, build, built.rings)
    untouched = {
        name: value
        for name, value in strays.items()
        if getattr(built.strays, name) == getattr(build.strays, name)
    }
    return built.model_copy(update=update | {"strays": built.strays.model_copy(update=untouched)})


def _wires(old: Keyed, new: Keyed) -> list[tuple[Keyed, Keyed]]:
    """Each wire that was there before, as it was and as it is."""
    return [
        (old[field][name], wire)
        for field in ("wires", "shield_wires")
        for name, wire in new[field].items()
        if name in old[field]
    ]


def _follow_materials(old: Keyed, new: Keyed) -> None:
    """A wire without a resistivity takes its material's."""
    for was, wire in _wires(old, new):
        is_other = str(wire.get("material")).strip().casefold() != was["material"].casefold()
        if is_other and wire.get("resistivity") == was["resistivity"]:
            del wire["resistivity"]


def _follow_the_stack(old: Keyed, new: Keyed) -> None:
    """The wires go up and down with the rings that they pass through."""
    if not all(isinstance(one.get("rings"), dict) and "height" in one["rings"] for one in (old, new)):
        return
    rise = LENGTH.parse(new["rings"]["height"], "rings.height") - LENGTH.parse(old["rings"]["height"])
    for was, wire in _wires(old, new):
        if rise and wire.get("bore_height") == was["bore_height"]:
            wire["bore_height"] = Si(round(LENGTH.parse(was["bore_height"]) + rise, 7))


def _wound(design: Design, was: _Wound | None, now: _Wound) -> _Wound:
    """Other inductors have other losses. A coil that is wound to order keeps its Q."""
    if was and now.inductors == was.inductors:
        return now
    losses: Keyed = {
        "winding_resistance": winding_resistance(now.inductors, design.model.frequency_hz, design.laboratory)
    }
    if isinstance(was, Part) and was.coil and any(was.inductors) and any(now.inductors):
        henries = sum(was.inductors), sum(now.inductors)
        losses = {
            name: _in_proportion(getattr(was, name), *henries) for name in ("winding_resistance", "core_loss")
        }
    elif isinstance(now, Part) and not any(now.inductors):
        losses["core_loss"] = None
    return now.model_copy(
        update={name: ohms for name, ohms in losses.items() if getattr(now, name) == getattr(was, name, 0.0)}
    )


def _ring_strays(design: Design, build: Build, rings: Rings) -> dict[str, float | None]:
    """Another core has its own impedance, and a longer stack a longer loading turn."""
    assert build.rings
    was, now = (
        ring_strays(one.core, one.count, one.frequency, design.laboratory) for one in (build.rings, rings)
    )
    # What was measured of a kind of core, or estimated by a trim, still holds for more of the same kind.
    following = ("load_turn_inductance",) + ("core_resistance", "core_reactance") * (
        rings.core == build.rings.core
    )
    strays: dict[str, float | None] = {
        "core_resistance": now.core_resistance or 0.0,
        "core_reactance": now.core_reactance or 0.0,
    }
    for name in following:
        strays[name] = _in_proportion(getattr(build.strays, name), getattr(was, name), getattr(now, name))
    return strays


def _earthing_leads(build: Build, built: Build) -> dict[str, float | None]:
    """A shield wire's lead is as long as the wire is high."""
    if not (build.shield_wires and built.shield_wires):
        return {}
    was, now = (fmean(wire.height for wire in one.shield_wires) for one in (build, built))
    return {"earthing_lead_inductance": _in_proportion(build.strays.earthing_lead_inductance, was, now)}


def _in_proportion(value: float | None, was: float | None, now: float | None) -> float | None:
    return float(f"{value * now / was:.3g}") if value and was and now and now != was else value
