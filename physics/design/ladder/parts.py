"""From fitted values to series parts that can be bought or wound."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....schemas.build import Build
from ....schemas.stations import Part
from ....schemas.units import Si
from ...arrays import Complex, Real
from ..parameters import build_values
from ..predictor.components import part_impedances, shares_of, stamp
from ..preferred_values import INDUCTORS, RESISTORS
from ..stock import winding_resistance
from .coils import CoilKind, air_winding
from .fit import Element, SeriesFit
from .technique import Technique

EARTH_RETURN, COUPLER = "earth return", "coupler"

_ROUNDING_SHARE = 0.2  # Of a limit, for each value.
_CELL_ROUNDING = 0.02
_COARSE = 0.2  # Ω
_LARGEST_CHOKE = 0.1  # H; stock ends about here.
# A heavy coil is made no larger than it need be: its winding takes this share of the part's resistance,
# which leaves a resistor to make up the rest. But a Q below the least would only make it hot.
_WINDING_SHARE, _LEAST_HEAVY_Q = 0.8, 6.0

Values = dict[str, Any]


@dataclass(frozen=True)
class PartMaker:
    fit: SeriesFit
    phases_in_air: bool = True  # Whether their coils may be air-cored.

    @property
    def technique(self) -> Technique:
        return self.fit.technique

    def parts(self, elements: Sequence[Element]) -> tuple[Part, ...]:
        """Cells are rounded first and then couplers, each time so that the rest can make up for it."""
        fit, made, left = self.fit, [], list(elements)

        def turn(one: Element) -> int:
            return 0 if one.kind == "cell" else 1 if fit.families[one.family].role == "coupler" else 2

        while left:
            values = dict(zip(left, fit.solve(left, self.supplied(self._placed(made))), strict=True))
            now = [one for one in left if turn(one) == min(map(turn, left))]
            # Stock resistors are coarse only near the smallest.
            coarse = [one for one in now if one.kind == "cell" and one.corner * values[one] < _COARSE]
            now = [min(coarse, key=lambda one: one.corner * values[one])] if coarse else now
            made += self._made({one: values[one] for one in now})
            left = [one for one in left if one not in now]
        cores = {values.get("coil") for k, values in made if fit.families[k].role == "phase"}
        # All phases should saturate alike, or not at all.
        return (
            PartMaker(fit, False).parts(elements)
            if {"air", "iron"} <= cores and self.phases_in_air
            else self._placed(made)
        )

    def supplied(self, parts: Sequence[Part]) -> Complex:
        """The matrices (Ω) that these give as the fit sees them, at each of its frequencies."""
        phases, impedances = self.fit.target.line.phase_names, self._impedances(parts)
        is_wound = np.array([bool(part.turns) for part in parts])
        windings = (self.fit.in_windings(impedances) * is_wound) @ np.abs(shares_of(parts, phases))
        return stamp(impedances, parts, phases) + np.diag(windings)

    def _impedances(self, parts: Sequence[Part]) -> Complex:
        bare = Build.model_construct(phases=(), parts=tuple(parts))
        return part_impedances(
            bare, build_values(bare, None, ()), 2j * np.pi * self.fit.line.frequency[:, None]
        )

    def _made(self, values: dict[Element, float]) -> Iterator[tuple[int, Values]]:
        """Each family's resistor and coil as one part, and its cells."""
        for k in range(len(self.fit.families)):
            resistance, inductance = (values.get(Element(k, kind), 0.0) for kind in ("resistor", "coil"))
            if (resistance or inductance) and (plain := self._in_series(k, resistance, inductance)):
                yield k, plain
        for one, inductance in values.items():
            ohms = inductance * one.corner
            resistors = RESISTORS.nearest(ohms, _CELL_ROUNDING * ohms, 2) if one.kind == "cell" else ()
            if resistors and inductance >= INDUCTORS.smallest / 2:
                inductance = max(inductance, INDUCTORS.smallest)
                coil = _wound(self.fit.coil, inductance, inductance / self.fit.coil.time_constant)
                yield one.family, coil | {"resistors": tuple(map(Si, resistors)), "parallel": True}

    def _in_series(self, family: int, resistance: float, inductance: float) -> Values:
        """Stock chokes if they will do, and else a coil wound to order."""
        technique, omega = self.technique, self.fit.target.omega
        slack = self.fit.slack(family) * _ROUNDING_SHARE
        in_all = resistance + inductance * self.fit.per_unit(Element(0, "coil"))[0].real
        if inductance < INDUCTORS.smallest / 2 or omega * inductance < slack.imag / 4:
            resistors = RESISTORS.nearest(in_all, slack.real)
            return {"resistors": tuple(map(Si, resistors))} if resistors else {}
        inductance = max(inductance, INDUCTORS.smallest)
        if not (self.fit.target.band or technique.supply or inductance > _LARGEST_CHOKE):
            chokes = INDUCTORS.nearest(inductance, slack.imag / omega, 2)
            winding = winding_resistance(chokes, technique.frequency, technique.laboratory)
            resistors = RESISTORS.nearest(in_all - winding, slack.real, 2)
            missed = complex(sum(resistors) + winding - in_all, omega * (sum(chokes) - inductance))
            if abs(missed.real) <= slack.real and abs(missed.imag) <= slack.imag:
                strings = {"resistors": tuple(map(Si, resistors)), "inductors": tuple(map(Si, chokes))}
                return strings | {"winding_resistance": winding}
        return self._with_a_coil(
            in_all, inductance, self.phases_in_air or self.fit.families[family].role != "phase"
        )

    def _with_a_coil(self, in_all: float, inductance: float, may_be_air: bool) -> Values:
        """Its winding takes up whatever stock resistors leave of the resistance `in_all` (Ω)."""
        technique, working = self.technique, self.fit.coil
        reactance = self.fit.target.omega * inductance
        best = next(kind for kind in technique.coils if kind.core == working.core)

        def at_dc(kind: CoilKind) -> float:
            return in_all - reactance / kind.quality(technique.frequency) + inductance / kind.time_constant

        preferred = 1.1 * inductance / working.time_constant
        if technique.is_heavy:
            air = technique.coils[0]
            preferred = min(_WINDING_SHARE * at_dc(best), reactance / _LEAST_HEAVY_Q)
            if may_be_air and not self.fit.target.band and self._air_will_do(air, inductance, preferred):
                best = air
        least, whole = inductance / best.time_constant, at_dc(best)
        resistors = _padding(whole - max(preferred, least), whole - least, 0.08 * preferred)
        return _wound(best, inductance, max(whole - sum(resistors), least)) | {"resistors": resistors}

    def _air_will_do(self, air: CoilKind, inductance: float, resistance: float) -> bool:
        supply = self.technique.supply
        winding = air_winding(inductance, resistance, supply.current if supply else 0.0)
        fits = 4 * winding.side <= self.technique.laboratory.largest_coil
        return fits and inductance <= air.time_constant * resistance

    def _placed(self, made: Sequence[tuple[int, Values]]) -> tuple[Part, ...]:
        """One of each in every place of its family, named, and with its transformer's turns."""
        phases, parts, couplers = self.fit.target.line.phase_names, [], 0
        for k, family in enumerate(self.fit.families):
            own = [Part(name="-", conductors=phases[:1], **values) for index, values in made if index == k]
            is_wound = self.technique.is_wound(family.role)
            own.sort(key=lambda part: part.parallel and sum(part.resistors) / sum(part.inductors))
            for link in family.links if own else ():
                couplers += family.role == "coupler"
                conductors = tuple(name for name, turns in zip(phases, link, strict=True) if turns)
                names = {"phase": f"series {conductors[0]}"[:180], "earth": EARTH_RETURN}
                name, cells = names.get(family.role, f"{COUPLER} {couplers}"), 0
                place = {"conductors": conductors, "turns": self._turns(link, own) if is_wound else ()}
                for part in own:
                    cells += part.parallel
                    parts.append(
                        part.model_copy(update=place | {"name": name + f", cell {cells}" * part.parallel})
                    )
        order = {phase: k for k, phase in enumerate(phases)}
        return tuple(
            sorted(parts, key=lambda p: order[p.conductors[0]] if len(p.conductors) == 1 else len(order))
        )

    def _turns(self, link: Real, loads: Sequence[Part]) -> tuple[int, ...]:
        least = self.technique.coupler_turns(self._impedances(loads).sum(axis=-1), self.fit.line.frequency)
        times = max(1, math.ceil(least / np.abs(link).max()))
        return tuple(int(turns) * times for turns in link if turns)


def _wound(kind: CoilKind, inductance: float, resistance: float) -> Values:
    return {
        "inductors": (Si(f"{inductance:.4g}"),),
        "winding_resistance": Si(f"{resistance:.4g}"),
        "coil": kind.core,
        "core_loss": Si(f"{kind.loss * inductance:.3g}") if math.isfinite(kind.loss) else None,
    }


def _padding(wanted: float, most: float, close_enough: float) -> tuple[Si, ...]:
    """Stock resistors near `wanted` (Ω) and no more than `most`; perhaps none."""
    near = (RESISTORS.nearest(share * wanted, close_enough, 2) for share in (1.0, 0.99, 0.95, 0.85))
    return tuple(map(Si, next((values for values in near if sum(values) <= most), ())))
