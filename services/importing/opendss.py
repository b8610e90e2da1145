"""The overhead geometries of an OpenDSS script, as that program computes them at the power frequency."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from ...schemas.errors import InputError
from .opendss_objects import DssLibrary, DssLine, DssObject, LineGeometry, LineSpacing, Position, WireData
from .opendss_script import Statement, abbreviated, items, number
from .tower import EARTHED, Figure, Offer, Tower, TowerWire, metres, skin_factor, written

_EARTH_MODELS = {"carson": "carson-leading", "fullcarson": "carson", "deri": "deri"}
_NOTABLE = 0.03  # A difference between two resistances that skin effect alone does not explain.


def opendss_offers(statements: Iterable[Statement]) -> tuple[list[Offer], list[str]]:
    """Each geometry, and each line that has one or has a spacing; then warnings about the whole script."""
    library = DssLibrary(statements)
    geometries = [one for one in library.objects.values() if isinstance(one, LineGeometry)]
    users: dict[tuple[str, ...], list[DssLine]] = {}
    for line in library.objects.values():
        if isinstance(line, DssLine) and (use := _use(line)):
            users.setdefault(use, []).append(line)
    offers = [
        offer
        for geometry in geometries
        for offer in _of_geometry(library, geometry, users.get((geometry.name.lower(),), []))
    ]
    for use, lines in users.items():
        if is_spaced := len(use) > 1:
            alone = sum(other[0] == use[0] and len(other) > 1 for other in users) == 1
            spacing = lines[0].values["spacing"]
            names = (spacing, f"LineSpacing.{spacing}") if alone else (lines[0].title,)
            title = f"LineSpacing.{spacing} as in {lines[0].title}"
            offers.append(Offer(names, title, partial(_tower, library, None, lines), _is_overhead(lines[0])))
        for line in lines:
            read = partial(_of_one_line, library, line, is_spaced)
            offers.append(Offer((line.name, line.title), line.title, read, listed=False))
    return offers, library.warnings


def _of_geometry(library: DssLibrary, geometry: LineGeometry, lines: list[DssLine]) -> Iterator[Offer]:
    """By its own name each conductor is a phase. A line that joins them into bundles is listed instead."""
    count = geometry.phase_count
    bundled = next((line for line in lines if max(_joined(line, count), default=0) < count), None)

    def unjoined(frequency: float | None) -> Tower:
        apart = [replace(line, values=line.values | {"bus1": "", "bus2": ""}) for line in lines]
        tower = _tower(library, geometry, apart, frequency)
        if bundled:
            tower.warnings.append(f"{bundled.title} joins some of these phases; name it to get its bundles")
        return tower

    yield Offer(
        (geometry.name, geometry.title), geometry.title, unjoined, _is_overhead(geometry) and not bundled
    )
    if bundled:
        title = f"{geometry.title} as joined in {bundled.title}"
        yield Offer(
            (bundled.title,), title, partial(_of_one_line, library, bundled, False), _is_overhead(geometry)
        )


def _use(line: DssLine) -> tuple[str, ...]:
    """The name of its geometry, or those of its spacing and its wires."""
    if "spacing" in line.values:
        return (line.values["spacing"].lower(), "with", *items(line.values.get("wires", "").lower()))
    return (line.values["geometry"].lower(),) if "geometry" in line.values else ()


def _is_overhead(one: DssObject) -> bool:
    return not one.values.get("cable")


def _of_one_line(library: DssLibrary, line: DssLine, is_spaced: bool, frequency: float | None) -> Tower:
    geometry = None if is_spaced else library.find(LineGeometry, line.values["geometry"])
    tower = _tower(library, geometry, [line], frequency)
    tower.origin = f"{line.place}, {line.title}"
    return tower


def _tower(
    library: DssLibrary, geometry: LineGeometry | None, lines: Sequence[DssLine], frequency: float | None
) -> Tower:
    """`lines` are those that hang on it. They give the earth, and may join wires into bundles."""
    source = geometry or lines[0]
    origin = f"{source.place}, {source.title}"
    if not _is_overhead(source):
        remedy = "give a cable by its sequence data, as 'scaleline init --sequence' shows"
        raise InputError(origin, "is a cable, and only overhead lines are imported", remedy)
    for one in (source, *lines[:1]):
        one.check()
    tower = Tower(origin, frequency or number(library.settings.get("basefrequency", "60")), {})
    if not frequency and "basefrequency" not in library.settings:
        tower.warnings.append("the file sets no frequency, so it is OpenDSS's 60 Hz")
    tower.earth = _earth(library, lines, tower.warnings)
    if len(lines) == 1 and "length" in lines[0].values and lines[0].values.get("units"):
        tower.length = lines[0].values["length"] * metres(lines[0].values["units"])
    try:
        positions, phase_count = _positions(library, geometry, lines, tower.warnings)
        phases = _phases(len(positions), phase_count, lines, tower.warnings)
        for index, (position, phase) in enumerate(zip(positions, phases, strict=True), 1):
            if not position.wire:
                raise InputError("", f"conductor {index} has no wire", "give it one")
            wire = library.find(WireData, position.wire)
            tower.conductors[wire.name] = _conductor(wire, tower)
            unit = _or_metres(position.units, f"conductor {index}'s position", tower.warnings)
            x, height = position.x * metres(unit), position.h * metres(unit)
            tower.wires.append(TowerWire(phase, wire.name, x, height, unit))
    except InputError as error:
        raise error.renamed(lambda field: field or origin) from None
    return tower


def _positions(
    library: DssLibrary, geometry: LineGeometry | None, lines: Sequence[DssLine], warnings: list[str]
) -> tuple[list[Position], int]:
    if geometry:
        count = geometry.phase_count
        if count < len(geometry.positions) and not geometry.values.get("reduce"):
            warnings.append(
                f"without reduce=yes OpenDSS keeps the conductors after the first {count} as nodes; "
                "here they are earthed"
            )
        return geometry.positions, count
    spacing = library.find(LineSpacing, lines[0].values["spacing"])
    wires = items(lines[0].values.get("wires", ""))
    if len(wires) != len(spacing.positions):
        raise InputError(
            "", f"has {len(wires)} wires for {len(spacing.positions)} positions", "list each wire"
        )
    positions = [replace(place, wire=wire) for place, wire in zip(spacing.positions, wires, strict=True)]
    return positions, min(spacing.values.get("nphases", 3), len(positions))


def _phases(wire_count: int, phase_count: int, lines: Sequence[DssLine], warnings: list[str]) -> list[int]:
    """Conductors that join the same nodes at both ends, as in `bus1=a.1.1.2.2.3.3`, are one bundle."""
    own = tuple(range(1, phase_count + 1))
    joined = {tuple(_joined(line, phase_count)) for line in lines} or {own}
    if len(joined) > 1:
        warnings.append(
            "its lines join its wires in different ways, so each is a phase; name one line instead"
        )
    return [*(joined.pop() if len(joined) == 1 else own), *[EARTHED] * (wire_count - phase_count)]


def _joined(line: DssLine, phase_count: int) -> Iterator[int]:
    near, far = (line.values.get(bus, "").split(".")[1:] for bus in ("bus1", "bus2"))
    phases: dict[tuple[str, ...], int] = {("0", "0"): EARTHED}
    for k in range(phase_count):
        nodes = tuple(given[k] if k < len(given) else str(k + 1) for given in (near, far))
        yield phases.setdefault(nodes, len(phases))


def _earth(library: DssLibrary, lines: Sequence[DssLine], warnings: list[str]) -> dict[str, Figure]:
    models = [line.values.get("earthmodel", "deri") for line in lines]
    models = [model.lower() for model in models or [library.settings.get("earthmodel", "deri")]]
    resistivities = [line.values.get("rho", 100.0) for line in lines] or [100.0]
    if len(set(models)) > 1 or len(set(resistivities)) > 1:
        warnings.append(f"its lines differ in their earth; that of {lines[0].title} is carried over")
    if not (model := _EARTH_MODELS.get(abbreviated(models[0], list(_EARTH_MODELS)) or "")):
        raise InputError("EarthModel", f"{models[0][:20]!r} is not known", "use Carson, FullCarson or Deri")
    is_given = bool(lines) and "rho" in lines[0].values
    return {
        "resistivity": Figure(written(resistivities[0], "ohm*m"), "" if is_given else "OpenDSS's default."),
        "model": Figure(model, "" if model == "carson" else "As in OpenDSS. The exact model is carson."),
    }


def _conductor(wire: WireData, tower: Tower) -> dict[str, Figure]:
    values, warnings = wire.values, tower.warnings
    for key, needed in (("rac", "Rac or Rdc"), ("radius", "radius or diam")):
        if values.get(key, 0) <= 0 or values.get("rdc", 0) <= 0:
            raise InputError(wire.place, f"{wire.title} has no {needed}", "give it, above zero")
    size, gmr_unit, route = (
        _or_metres(values.get(key), f"{wire.title}'s {key}", warnings)
        for key in ("radunits", "gmrunits", "runits")
    )
    # With a GMR, the radius matters to the capacitance alone.
    radius = values.get("capradius", values["radius"])
    if radius != values["radius"]:
        warnings.append(f"{wire.title}: the diameter is that of its capradius, {written(2 * radius, size)}")
    gmr_note = "" if values.get("gmrac given") else "OpenDSS's default: that of a solid wire."
    return {
        "diameter": Figure(written(2 * radius, size)),
        "gmr": Figure(written(values["gmrac"], gmr_unit), gmr_note),
        "ac_resistance": _resistance(wire, route, tower),
    }


def _resistance(wire: WireData, route: str, tower: Tower) -> Figure:
    """With Deri's earth OpenDSS ignores Rac, and takes a solid wire's skin effect on Rdc."""
    ac, dc = wire.values["rac"], wire.values["rdc"]
    note = f"For skin effect at other frequencies, give dc_resistance instead: {dc:.5g} ohm/{route}."
    if tower.earth["model"].text == "deri":
        computed = dc * skin_factor(dc / metres(route), 0.0, tower.frequency)
        if wire.values.get("rac given") and abs(computed / ac - 1) > _NOTABLE:
            tower.warnings.append(
                f"{wire.title}: Rac is {ac:.5g} ohm/{route}, but with Deri's earth OpenDSS computes "
                f"{computed:.5g} from Rdc, and that is carried over"
            )
        ac, note = float(f"{computed:.6g}"), f"As OpenDSS computes it from Rdc, {dc:.5g}; Rac is {ac:.5g}."
    return Figure(written(ac, f"ohm/{route}"), note)


def _or_metres(unit: str | None, what: str, warnings: list[str]) -> str:
    if not unit:
        warnings.append(f"no unit is given for {what}, so it is metres, as in OpenDSS")
    return unit or "m"
