"""All that can be changed on a built model, each with its price in a technician's minutes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from ...schemas.design import Laboratory
from ...schemas.numbers import engineering
from ...schemas.trim import ChangeKind
from .capacitors import added_capacitors
from .odd_stations import odd_station_knobs
from .setup import Setup
from .strings import string_knobs

A_DAY = 480  # Minutes.
_MOST_RESCALING = 0.15
_MAINS_BELOW = 1e3  # Hz; a model at power frequency runs from a supply that has only one.


class Knob(Protocol):
    """An amount of 0 leaves things as they are, and one of 1 is a large change."""

    @property
    def kind(self) -> ChangeKind: ...

    @property
    def minutes(self) -> int: ...

    @property
    def travel(self) -> tuple[float, float]:
        """The least and the most amount, once it is turned at all."""
        ...

    def turned(self, setup: Setup, amount: float) -> Setup:
        """By exactly that much, whether or not it can be bought."""
        ...

    def settled(self, setup: Setup, amount: float, slack: float) -> tuple[Setup, str | None]:
        """In stock values within `slack` of the amount if it can be, with the change in words, if any."""
        ...


def knobs_of(setup: Setup, laboratory: Laboratory) -> list[Knob]:
    """The coarsest first, which is the order in which to round them."""
    return [
        *odd_station_knobs(setup.build),
        *added_capacitors(setup),
        *string_knobs(setup, laboratory),
        *(_Height(k, wire.height) for k, wire in enumerate(setup.build.wires)),
        *_scales(setup),
    ]


def _scales(setup: Setup) -> Iterator[Knob]:
    if setup.target.frequency > _MAINS_BELOW:
        yield _Scale("frequency")
    yield _Scale("impedance")


@dataclass(frozen=True)
class _Scale:
    name: str
    kind: ChangeKind = "setting"
    minutes: int = 4
    travel: tuple[float, float] = (-_MOST_RESCALING, _MOST_RESCALING)

    def turned(self, setup: Setup, amount: float) -> Setup:
        return setup.rescaled(**{self.name: getattr(setup.target.scales, self.name) * (1 + amount)})

    def settled(self, setup: Setup, amount: float, slack: float) -> tuple[Setup, str | None]:
        target = setup.target
        if abs(amount) < slack:
            return setup, None
        if self.name == "frequency":
            was, now = target.frequency, float(f"{target.frequency * (1 + amount):.4g}")
            changed = setup.rescaled(frequency=now / target.line.frequency)
            text = f"Run the model at {engineering(now, 'Hz')} instead of {engineering(was, 'Hz')}."
        else:
            was, now = target.scales.impedance, float(f"{target.scales.impedance * (1 + amount):.4g}")
            changed = setup.rescaled(impedance=now)
            text = (
                f"Take the impedance scale as {now:g} instead of {was:g}, also for any source or load that "
                "you connect."
            )
        return (setup, None) if now == was else (changed, text)


@dataclass(frozen=True)
class _Height:
    index: int
    height: float
    kind: ChangeKind = "restring"
    minutes: int = A_DAY
    travel: tuple[float, float] = (-0.15, 0.15)

    def turned(self, setup: Setup, amount: float) -> Setup:
        wires = list(setup.build.wires)
        wires[self.index] = wires[self.index].model_copy(update={"height": self.height * (1 + amount)})
        return setup.having(wires=tuple(wires))

    def settled(self, setup: Setup, amount: float, slack: float) -> tuple[Setup, str | None]:
        height, wires = round(self.height * (1 + amount), 4), list(setup.build.wires)
        if height == self.height:
            return setup, None
        wires[self.index] = wires[self.index].model_copy(update={"height": height})
        way, rise = "higher" if height > self.height else "lower", 1000 * abs(height - self.height)
        text = (
            f"Restring {wires[self.index].name} {rise:.1f} mm {way}, at {1000 * height:.1f} mm in every comb."
        )
        return setup.having(wires=tuple(wires)), text
