"""A ladder's bill of materials. On a supply, every line is rated for the hardest-worked of its pieces."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....schemas.build import Build
from ....schemas.design import BillLine, Laboratory, PartRating
from ....schemas.ladder import Supply
from ....schemas.numbers import component_value, engineering
from ....schemas.stations import Part
from ..materials import END_PIECES, SOURCE_RESISTANCE, signal_rating
from ..target import Target
from .coils import air_winding
from .stress import OnSupply
from .technique import Technique

_WATTS = (0.25, 0.5, 1, 2, 3, 5, 10, 15, 25, 50, 75, 100, 150, 200, 300, 500)
_VOLTS = (63, 100, 160, 250, 305, 350, 400, 450, 500, 630, 750, 1000, 1500, 2000, 3000)
_STEPS = (1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8, 10)
_POWER_MARGIN, _CURRENT_MARGIN = 2.0, 1.25
_VOLTAGE_MARGIN = 1.1  # The mains may stand 10 % high.
_OVERLOAD, _LONGEST_OVERLOAD = 5.0, 5.0  # Wire-wound resistors are tested at five times their power for 5 s.
_OFFSET = 1.8  # A fault's first peak over the steady one (IEC 60909's κ for a network of high X/R).
_ITEMS = ("Resistor", "Inductor", "Coil", "Coupler", "Capacitor")


@dataclass(frozen=True)
class _Article:
    """What is bought. Like ones make one line."""

    item: str
    value: float = 0.0
    coil: Part | None = None
    turns: tuple[int, ...] = ()


def ladder_bill(target: Target, build: Build, laboratory: Laboratory) -> tuple[BillLine, ...]:
    """Like parts of all sections are added up."""
    technique = Technique.of(target.frequency, target.model_band, laboratory)
    fed = OnSupply(target, build, technique.supply) if technique.supply else None
    counts: Counter[_Article] = Counter()
    stresses: dict[_Article, np.ndarray] = {}
    stations = Counter(map(build.at_station, range(1, build.stations + 1)))
    for station, count in stations.items():
        ends = sum(build.at_station(k) == station for k in (1, build.stations))
        for piece, is_shunt, stress in _pieces(station, fed):
            counts[piece] += count + is_shunt * END_PIECES[ends]
            stresses[piece] = np.maximum(stresses.get(piece, 0.0), stress)
    rater = _Rater(build, technique, fed)
    ordered = sorted(counts, key=lambda piece: (_ITEMS.index(piece.item), piece.value, piece.turns))
    return (
        *_hardware(build, technique),
        *(rater.line(piece, counts[piece], *stresses[piece]) for piece in ordered),
    )


def _hardware(build: Build, technique: Technique) -> Iterator[BillLine]:
    supply, per_end = technique.supply, len(build.phases) + 1
    rating = supply and f"{_rounded_up(_CURRENT_MARGIN * supply.short_circuit_current):g} A, shrouded"
    yield BillLine(
        item="Terminal", value="each phase and the earth rail", quantity=2 * per_end, rating=rating
    )
    if supply:
        clears = f"{supply.short_circuit_current:g} A within {supply.fault_duration:g} s"
        trips = f"{supply.current:g} A; clears {clears}"
        yield BillLine(item="Circuit breaker", value="all poles", quantity=1, rating=trips)


def _pieces(station: Build, fed: OnSupply | None) -> Iterator[tuple[_Article, bool, np.ndarray]]:
    """Each with whether it is a shunt's, and its lasting stress and that in a fault: W, A or V."""
    resistors, coils, volts = np.zeros((3, len(station.parts), 2))
    across = np.zeros((len(station.shunts), 2))
    for k, states in enumerate((fed.lasts, fed.fault) if fed else ()):
        assert fed
        stress, across[:, k] = fed.in_parts(station, states), fed.across_shunts(station, states)
        resistors[:, k], coils[:, k], volts[:, k] = stress.resistors, stress.coil, stress.voltage
    for part, in_resistors, in_coil in zip(station.parts, resistors, coils, strict=True):
        yield from ((_Article("Resistor", r), False, r * in_resistors**2) for r in part.resistors if r)
        if part.coil and any(part.inductors):
            bare = part.model_copy(
                update={"name": "", "conductors": (), "turns": (), "resistors": (), "parallel": False}
            )
            yield _Article("Coil", sum(part.inductors), bare), False, in_coil
        else:
            yield from (
                (_Article("Inductor", henries), False, in_coil) for henries in part.inductors if henries
            )
    for windings, places in station.couplers.items():
        turns = sorted((abs(turns) for _, turns in windings), reverse=True)
        yield _Article("Coupler", turns=(turns[0], *turns)), False, volts[places].sum(axis=0)
    for shunt, voltage in zip(station.shunts, across, strict=True):
        yield from ((_Article("Capacitor", farads), True, voltage) for farads in shunt.capacitors if farads)
        if shunt.leak:
            yield _Article("Resistor", shunt.leak), True, voltage**2 / shunt.leak


@dataclass(frozen=True)
class _Rater:
    build: Build
    technique: Technique
    fed: OnSupply | None

    def line(self, piece: _Article, count: int, lasting: float, fault: float) -> BillLine:
        supply, laboratory = self.technique.supply, self.technique.laboratory
        unit = {"Resistor": "Ω", "Capacitor": "F"}.get(piece.item, "H")
        value, winding = component_value(piece.value, unit), None
        if piece.item == "Coupler":
            value = f"{' : '.join(map(str, piece.turns))} turns"
            words, duties = self._coupler(piece.turns[0], fault)
        elif piece.item == "Resistor" and supply:
            words, duties = self._resistor(lasting, fault, supply)
        elif piece.item == "Capacitor" and supply:
            words, duties = self._capacitor(lasting, fault)
        elif piece.coil or supply:
            words, duties = self._coil(piece.coil, lasting, fault)
            if piece.coil:
                value += f", {piece.coil.coil}-cored"
                winding = _first_winding(piece.coil, lasting) if piece.coil.coil == "air" else None
        else:
            words, duties = [signal_rating(piece.item, piece.value, self.build, laboratory)], []
        rating = "; ".join(words)
        return BillLine(
            item=piece.item, value=value, quantity=count, rating=rating, duties=tuple(duties), winding=winding
        )

    def _resistor(self, lasting: float, fault: float, supply: Supply) -> tuple[list[str], list[PartRating]]:
        overload = _OVERLOAD if supply.fault_duration <= _LONGEST_OVERLOAD else 1.0
        watts = _rounded_up(max(_POWER_MARGIN * lasting, _VOLTAGE_MARGIN**2 * fault / overload), _WATTS)
        words = [
            f"± {100 * self.build.tolerances.resistor:g} %, {watts:g} W",
            f"{overload * watts:g} W for {supply.fault_duration:g} s",
        ]
        return words, [
            _duty("power", "W", lasting, watts),
            _duty("power in a fault", "W", fault, overload * watts),
        ]

    def _capacitor(self, lasting: float, fault: float) -> tuple[list[str], list[PartRating]]:
        volts = _rounded_up(_VOLTAGE_MARGIN * max(lasting, fault), _VOLTS)
        words = [f"± {100 * self.build.tolerances.capacitor:g} %, polypropylene, {volts:g} V a.c."]
        return words, [_duty("voltage", "V", lasting, volts), _duty("voltage in a fault", "V", fault, volts)]

    def _coil(self, coil: Part | None, lasting: float, fault: float) -> tuple[list[str], list[PartRating]]:
        words = [f"± {100 * self.build.tolerances.inductor:g} %"]
        supply = self.technique.supply
        top = self.technique.top
        if coil:
            words.append(f"at most {engineering(coil.winding_resistance, 'Ω', 3)} d.c.")
            reactance = 2 * math.pi * top * sum(coil.inductors)
            if loss := coil.winding_resistance + (reactance**2 / coil.core_loss if coil.core_loss else 0.0):
                words.append(f"Q at least {reactance / loss:.3g} at {engineering(top, 'Hz', 3)}")
        if not supply:
            peak = math.sqrt(2) * self.technique.laboratory.drive / SOURCE_RESISTANCE
            return [*words, f"linear up to {engineering(_rounded_up(peak), 'A')} peak"], []
        peak = _OFFSET * math.sqrt(2) * fault
        amperes, briefly = _rounded_up(_CURRENT_MARGIN * lasting), _rounded_up(_VOLTAGE_MARGIN * fault)
        linear = _rounded_up(_VOLTAGE_MARGIN * peak)
        words += [
            f"{amperes:g} A, and {briefly:g} A for {supply.fault_duration:g} s",
            f"linear up to {linear:g} A peak",
            self._insulation(),
        ]
        return words, [
            _duty("current", "A", lasting, amperes),
            _duty("current in a fault", "A", fault, briefly),
            _duty("peak current in a fault", "A", peak, linear),
        ]

    def _coupler(self, turns: int, fault: float) -> tuple[list[str], list[PartRating]]:
        strays, supply, words = self.build.strays, self.technique.supply, []
        if strays.coupler_inductance:
            core = self.technique.ring(strays.coupler_inductance)
            words.append(
                f"{core}; {turns} turns give {engineering(strays.coupler_inductance * turns**2, 'H', 2)}"
            )
        for stray, words_for, unit in (
            (strays.coupler_leakage, "leakage", "H"),
            (strays.coupler_resistance, "resistance", "Ω"),
        ):
            words += [f"{words_for} at most {engineering(stray * turns**2, unit, 2)}"] if stray else []
        if not (supply and self.fed):
            return words or ["evaluated as ideal"], []
        lasting, briefly = (
            float(np.abs(states.currents).max()) for states in (self.fed.lasts, self.fed.fault)
        )
        amperes = _rounded_up(_CURRENT_MARGIN * lasting)
        volts = _rounded_up(_VOLTAGE_MARGIN * _OFFSET * fault)
        in_a_fault = _rounded_up(_VOLTAGE_MARGIN * briefly)
        words += [
            f"{amperes:g} A in each phase, and {in_a_fault:g} A for {supply.fault_duration:g} s",
            f"the loaded winding for their ampere-turns; linear up to {volts:g} V r.m.s. across it",
            self._insulation(),
        ]
        return words, [
            _duty("current", "A", lasting, amperes),
            _duty("current in a fault", "A", briefly, in_a_fault),
            _duty("voltage in a fault, with its offset", "V", _OFFSET * fault, volts),
        ]

    def _insulation(self) -> str:
        assert self.fed
        to_earth = max(np.abs(states.voltages).max() for states in (self.fed.lasts, self.fed.fault))
        return f"insulated for {_rounded_up(2 * _VOLTAGE_MARGIN * to_earth, _VOLTS):g} V a.c."


def _first_winding(coil: Part, current: float) -> str:
    winding = air_winding(sum(coil.inductors), coil.winding_resistance, current)
    strand = winding.thickest_strand(coil.core_loss) if coil.core_loss else math.inf
    stranded = f" in insulated strands of at most {1000 * strand:.2g} mm" if strand < winding.wire else ""
    side = 1000 * winding.side
    return (
        f"{winding.turns} turns of {1000 * winding.wire:.3g} mm copper{stranded}, {side:.0f} mm wide and "
        f"deep on a former of {2 * side:.0f} mm: {engineering(winding.resistance, 'Ω', 3)}, "
        f"{winding.mass:.2g} kg"
    )


def _duty(name: str, unit: str, stress: float, rating: float) -> PartRating:
    return PartRating(name=name, unit=unit, stress=float(f"{stress:.4g}"), rating=rating)


def _rounded_up(value: float, sold: Sequence[float] = ()) -> float:
    """The next size that is `sold`, and beyond those the next preferred number (ISO 3, R10)."""
    decade = 10.0 ** math.floor(math.log10(max(value, 1e-3)))
    return next(
        size for size in (*sold, *(float(f"{step * decade:.3g}") for step in _STEPS)) if size >= value
    )
