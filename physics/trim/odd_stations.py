"""Making a station that was recorded as different like the others again."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...schemas.build import Build
from ...schemas.numbers import component_value
from ...schemas.stations import OddStation, Part, RingLoad, Shunt
from ...schemas.trim import ChangeKind
from .setup import Setup
from .strings import MINUTES_A_PART

_UNITS = {"resistors": "Ω", "inductors": "H", "capacitors": "F"}


@dataclass(frozen=True)
class LikeTheOthers:
    """The `station` gets the `usual` part, shunt or load for its own. There is no half way."""

    station: int
    usual: Part | Shunt | RingLoad
    kind: ChangeKind = "part"
    minutes: int = MINUTES_A_PART
    travel: tuple[float, float] = (1.0, 1.0)

    def turned(self, setup: Setup, amount: float) -> Setup:
        stations = (
            self._mended(odd) if odd.station == self.station else odd for odd in setup.build.odd_stations
        )
        return setup.having(
            odd_stations=tuple(odd for odd in stations if odd != OddStation(station=odd.station))
        )

    def settled(self, setup: Setup, amount: float, slack: float) -> tuple[Setup, str | None]:
        strings = (
            " + ".join(component_value(value, unit) for value in getattr(self.usual, field, ()))
            for field, unit in _UNITS.items()
        )
        what = "the load across the rings" if isinstance(self.usual, RingLoad) else f"“{self.usual.name}”"
        values = " and ".join(filter(None, strings)) or "nothing"
        return self.turned(
            setup, amount
        ), f"At station {self.station}, make {what} as at the others: {values}."

    def _mended(self, odd: OddStation) -> OddStation:
        if isinstance(self.usual, RingLoad):
            return odd.model_copy(update={"load": None})
        field = "parts" if isinstance(self.usual, Part) else "shunts"
        kept = tuple(own for own in getattr(odd, field) if own.name != self.usual.name)
        return odd.model_copy(update={field: kept})


def odd_station_knobs(build: Build) -> Iterator[LikeTheOthers]:
    """One for each thing that a station has in place of the usual one."""
    for odd in build.odd_stations:
        for usual, own in ((build.parts, odd.parts), (build.shunts, odd.shunts)):
            names = {one.name for one in own}
            yield from (LikeTheOthers(odd.station, one) for one in usual if one.name in names)
        if odd.load and build.rings:
            yield LikeTheOthers(odd.station, build.rings.load)
