"""Changing a string of resistors, inductors or capacitors that every station has."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...schemas.build import Build
from ...schemas.design import Laboratory
from ...schemas.numbers import component_value, percent
from ...schemas.stations import Part, RingLoad, Shunt
from ...schemas.trim import ChangeKind
from ..design.fittings import series_name
from ..design.ladder.coils import rewound
from ..design.preferred_values import CAPACITORS, INDUCTORS, RESISTORS
from ..design.stock import winding_resistance
from .setup import Setup

MINUTES_A_PART = 3
_Field = Literal["resistors", "inductors", "capacitors"]
_SERIES = {"resistors": (RESISTORS, "Ω"), "inductors": (INDUCTORS, "H"), "capacitors": (CAPACITORS, "F")}
_LONGEST_STRING = 4
_REWINDING = 4  # Times as long as changing a part.
_MOST_TAKEN = 0.7  # Of a wound coil, or of a cell's resistors: without them it would be another circuit.
_MOST_ADDED = 3.0


@dataclass(frozen=True)
class StringKnob:
    """`holder` has the string as it is, and need not be in the build yet.

    The amount counts in `unit`. Across the rings it adds to the sum's inverse, which acts in proportion.
    """

    holder: Part | Shunt | RingLoad
    field: _Field
    unit: float
    minutes: int
    laboratory: Laboratory
    kind: ChangeKind = "part"

    @property
    def travel(self) -> tuple[float, float]:
        total = sum(self._values)
        if isinstance(self.holder, RingLoad):
            return -(1 / total if total else 0.0) / self.unit, 1.0
        if self._is_wound or (isinstance(self.holder, Part) and self.holder.is_cell):
            return -min(
                _MOST_TAKEN * total, max(total - _SERIES[self.field][0].smallest, 0)
            ) / self.unit, _MOST_ADDED
        return (-total if total else _SERIES[self.field][0].smallest) / self.unit, 1.0

    def turned(self, setup: Setup, amount: float) -> Setup:
        total, kept = self._total(amount), sorted(self._values)[1:] * (not self._is_wound)
        return self._fitted(setup, (*kept, total - sum(kept)) if total else ())

    def settled(self, setup: Setup, amount: float, slack: float) -> tuple[Setup, str | None]:
        total, series = self._total(amount), _SERIES[self.field][0]
        if self._is_wound:
            return self._rewound(setup, total, slack * self.unit)

        def miss(values: tuple[float, ...]) -> float:
            return max(abs(self._amount(sum(values)) - self._amount(total)), slack)

        # The fewer and the smaller the parts that change, the less their new errors matter.
        rising = sorted(self._values)
        options = [self._values, ()] if isinstance(self.holder, RingLoad) else [self._values]
        keeping = [(rising[1:], 1), (rising, 1), (rising[-1:], 1), (rising[1:], 2), (rising[-1:], 2)]
        for kept, most in (*keeping, (rising[:-1], 1), ([], 1), ([], 2)):
            if len(kept) + most <= _LONGEST_STRING:
                options.append((*kept, *series.nearest(total - sum(kept), 0.0, most)))
        values = tuple(sorted(min(options, key=miss), reverse=True))
        if Counter(values) == Counter(self._values):
            return setup, None
        return self._fitted(setup, values), f"{self._where(setup.build)}, {self._instruction(values)}."

    @property
    def _is_wound(self) -> bool:
        """A coil that was wound to order is changed by its turns, and not by stock parts."""
        return (
            self.field == "inductors"
            and isinstance(self.holder, Part)
            and bool(self.holder.coil and self._values)
        )

    def _rewound(self, setup: Setup, total: float, near: float) -> tuple[Setup, str | None]:
        was, now = sum(self._values), float(f"{total:.4g}")
        if abs(now - was) <= near:
            return setup, None
        turns = percent(abs((now / was) ** 0.5 - 1), 2)
        text = (
            f"{self._where(setup.build)}, change the coil of “{getattr(self.holder, 'name', '')}” from "
            f"{self._listed([was])} to {self._listed([now])}: about {turns} "
            f"{'more' if now > was else 'fewer'} turns."
        )
        return self._fitted(setup, (now,)), text

    @property
    def _values(self) -> tuple[float, ...]:
        return getattr(self.holder, self.field)

    def _total(self, amount: float) -> float:
        total = sum(self._values)
        if not isinstance(self.holder, RingLoad):
            return max(total + amount * self.unit, 0.0)
        inverse = (1 / total if total else 0.0) + amount * self.unit
        return 1 / inverse if inverse > 1e-4 * self.unit else 0.0

    def _amount(self, total: float) -> float:
        """The inverse of `_total`, but for a constant."""
        return (1 / total if total and isinstance(self.holder, RingLoad) else total) / self.unit

    def _fitted(self, setup: Setup, values: tuple[float, ...]) -> Setup:
        build, update = setup.build, dict[str, Any]({self.field: values})
        if self._is_wound and isinstance(self.holder, Part):
            coil = rewound(self.holder, sum(values) / sum(self._values))
            update |= {"winding_resistance": coil.winding_resistance, "core_loss": coil.core_loss}
        elif self.field == "inductors":
            # In proportion to the rule, so that a resistance that was measured still counts.
            was, now = (
                winding_resistance(np.abs(string).tolist(), setup.target.frequency, self.laboratory)
                for string in (self._values, values)
            )
            own = getattr(self.holder, "winding_resistance", 0.0)
            update["winding_resistance"] = float(f"{now * own / was if was else now:.4g}")
        if isinstance(self.holder, RingLoad):
            assert build.rings
            return setup.having(
                rings=build.rings.model_copy(update={"load": build.rings.load.model_copy(update=update)})
            )
        field = "parts" if isinstance(self.holder, Part) else "shunts"
        items = {item.name: item for item in getattr(build, field)}
        items[self.holder.name] = items.get(self.holder.name, self.holder).model_copy(update=update)
        return setup.having(**{field: tuple(items.values())})

    def _where(self, build: Build) -> str:
        """A station that has its own version keeps it."""
        own = [
            str(odd.station)
            for odd in build.odd_stations
            if (
                odd.load
                if isinstance(self.holder, RingLoad)
                else self.holder.name in [one.name for one in (*odd.parts, *odd.shunts)]
            )
        ]
        return f"At every station but {', '.join(own)}" if own else "At every station"

    def _instruction(self, values: tuple[float, ...]) -> str:
        before, after = Counter(self._values), Counter(values)
        out, new = (
            self._listed(list(difference.elements())) for difference in (before - after, after - before)
        )
        if isinstance(self.holder, RingLoad):
            place = "across the rings"
        elif (
            isinstance(self.holder, Part)
            and len(self.holder.conductors) == 1
            and self.holder.name.startswith("series ")
            and not self.holder.parallel
        ):
            place = f"in {self.holder.conductors[0]}"
        else:
            place = f"of “{self.holder.name}”"
        if out and new:
            return f"replace the {out} {place} with {new}"
        if out:
            opened = self.field == "capacitors" or (isinstance(self.holder, RingLoad) and not values)
            return f"take out the {out} {place}" + ("" if opened else ", and bridge the gap")
        if not self._values:
            return f"fit {new} {place.replace('of “', 'in “')}"
        joined = "in parallel" if self.field == "capacitors" else "in series"
        return f"add {new} {joined} with the {self._listed(list(self._values))} {place}"

    def _listed(self, values: list[float]) -> str:
        return " + ".join(component_value(value, _SERIES[self.field][1]) for value in values)


def string_knobs(setup: Setup, laboratory: Laboratory) -> Iterator[StringKnob]:
    """Every string there is, and a resistor and an inductor in each conductor whether there or not."""
    build, target = setup.build, setup.target
    pitch, minutes = target.length / build.stations, MINUTES_A_PART * build.stations
    series, shunt = np.diag(target.impedance).mean() * pitch, np.diag(target.admittance).mean() * pitch
    fitted = {part.conductors for part in build.parts}
    absent = [
        Part(name=series_name(name), conductors=(name,)) for name in build.conductors if (name,) not in fitted
    ]
    for part in (*build.parts, *absent):
        if part.coil and any(part.inductors):
            yield StringKnob(part, "inductors", sum(part.inductors), _REWINDING * minutes, laboratory)
        elif part.conductors[0] in build.phases and (
            part.inductors or not any(one.coil for one in build.parts)
        ):
            yield StringKnob(
                part,
                "inductors",
                max(series.imag / target.omega / 4, sum(part.inductors)),
                minutes,
                laboratory,
            )
    if build.rings:
        load, size = build.rings.load, abs(series) / 2
        yield StringKnob(load, "inductors", target.omega / size, minutes, laboratory)
        yield StringKnob(load, "resistors", 0.5 / size, minutes, laboratory)
    for capacitor in build.shunts:
        yield StringKnob(capacitor, "capacitors", shunt.imag / target.omega / 2, minutes, laboratory)
    for part in (*build.parts, *absent):
        unit = max(series.real / 2 * (not part.is_cell), sum(part.resistors))
        yield StringKnob(part, "resistors", unit, minutes, laboratory)
