"""Adding capacitance to a wire model. Even 1 pF is much for one station, so only some of them get it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...schemas.numbers import component_value
from ...schemas.stations import OddStation
from ...schemas.trim import ChangeKind
from ...schemas.units import Si
from ...schemas.words import listed
from ..design.fittings import shunt_between
from ..design.preferred_values import CAPACITORS
from .setup import Setup
from .strings import MINUTES_A_PART

_LARGE_SHARE = 0.15  # Of a conductor's whole capacitance.
_MOST_STATIONS = 4


@dataclass(frozen=True)
class AddedCapacitors:
    """A like capacitor between each of these `ends`. The amount, in `unit` (F), is that of all stations."""

    ends: tuple[tuple[str, ...], ...]
    unit: float
    kind: ChangeKind = "part"

    @property
    def minutes(self) -> int:
        return 2 * MINUTES_A_PART * len(self.ends)

    @property
    def travel(self) -> tuple[float, float]:
        return CAPACITORS.smallest / self.unit, max(1.0, CAPACITORS.smallest / self.unit)

    def turned(self, setup: Setup, amount: float) -> Setup:
        stations = self._stations(setup, amount)
        return self._fitted(setup, stations, amount * self.unit / len(stations)) if amount else setup

    def settled(self, setup: Setup, amount: float, slack: float) -> tuple[Setup, str | None]:
        stations = self._stations(setup, amount)
        if not (values := CAPACITORS.nearest(amount * self.unit / len(stations), 0.0, 1)):
            return setup, None
        names = list(dict.fromkeys(name for ends in self.ends for name in ends))
        if len(self.ends[0]) == 1:
            between = f"from {'each of ' * (len(names) > 1)}{listed(names)} to the plane"
        else:
            between = f"between {'each two of ' * (len(names) > 2)}{listed(names)}"
        where = f"station{'s' * (len(stations) > 1)} {listed(list(map(str, stations)))}"
        text = f"At {where}, counted from the near end, fit {component_value(values[0], 'F')} {between}."
        return self._fitted(setup, stations, values[0]), text

    def _stations(self, setup: Setup, amount: float) -> list[int]:
        """Evenly spread, and as many as can have the smallest capacitor."""
        stations = setup.build.stations
        count = int(
            np.clip(amount * self.unit / CAPACITORS.smallest + 1e-9, 1, min(stations, _MOST_STATIONS))
        )
        return [int((k + 0.5) * stations / count) + 1 for k in range(count)]

    def _fitted(self, setup: Setup, stations: list[int], value: float) -> Setup:
        build = setup.build
        odd = {one.station: one for one in build.odd_stations}
        for number in stations:
            there = {shunt.name: shunt for shunt in build.at_station(number).shunts}
            own = {shunt.name: shunt for shunt in odd[number].shunts} if number in odd else {}
            for empty in map(shunt_between, self.ends):
                shunt = there.get(empty.name, empty)
                own[shunt.name] = shunt.model_copy(update={"capacitors": (*shunt.capacitors, Si(value))})
            odd[number] = odd.get(number, OddStation(station=number)).model_copy(
                update={"shunts": tuple(own.values())}
            )
        return setup.having(odd_stations=tuple(odd[number] for number in sorted(odd)))


def added_capacitors(setup: Setup) -> Iterator[AddedCapacitors]:
    """For each circuit: to the plane, which raises C0 most; and between its phases, which raises only C1."""
    if not setup.build.wires:
        return
    target = setup.target
    unit = _LARGE_SHARE * target.length * float(np.diag(target.constants.capacitance[0]).mean())
    for rows in target.line.circuit_rows.values():
        phases = setup.build.phases[rows]
        yield AddedCapacitors(tuple((name,) for name in phases), unit)
        if len(phases) > 1:
            yield AddedCapacitors(tuple(combinations(phases, 2)), unit)
        if len(phases) > 2:
            yield AddedCapacitors(((phases[0], phases[-1]),), unit)
