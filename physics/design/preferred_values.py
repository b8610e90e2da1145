"""Component values that can be bought (IEC 60063) and soldered, singly or a few together."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ...schemas.units import Si
from ..arrays import Real

E24 = (10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91)
E12 = E24[::2]


@dataclass(frozen=True)
class PreferredValues:
    """A series' values from a power of ten upwards."""

    smallest_decade: int
    steps: tuple[int, ...] = E24

    @property
    def smallest(self) -> float:
        return 10.0**self.smallest_decade

    def nearest(self, wanted: float, close_enough: float, most: int = 3) -> tuple[float, ...]:
        """The fewest values, up to `most`, whose sum is within `close_enough` of `wanted`; else the best."""
        wanted = max(wanted, 0.0)
        values = _values_up_to(self, int(np.floor(np.log10(max(wanted, self.smallest)))) + 1)
        trims = values if most > 1 else values[:1]
        thirds = np.r_[0.0, values[values <= wanted][-3:]] if most > 2 else values[:1]
        misses = np.abs(thirds[:, None, None] + trims[:, None] + values - wanted)
        # In this order fewer values come first, and then those with the smallest trimming value.
        near = misses <= max(close_enough, misses.min() + 1e-9 * wanted)
        third, trim, _ = np.unravel_index(near.argmax(), near.shape)
        chosen = (values[misses[third, trim].argmin()], trims[trim], thirds[third])
        return tuple(sorted((float(value) for value in chosen if value), reverse=True))

    def split(self, total: float) -> tuple[Si, ...]:
        """The one or two values that add up to `total`; or, while it is still being fitted, itself."""
        if not total:
            return ()
        values = self.nearest(total, 1e-9 * total, 2)
        return tuple(map(Si, values if abs(sum(values) - total) <= 1e-9 * total else (total,)))


@cache
def _values_up_to(series: PreferredValues, last_decade: int) -> Real:
    """Zero, then every value to the end of that decade."""
    decades = range(series.smallest_decade, last_decade + 1)
    return np.array([0.0, *(float(f"{step}e{decade - 1}") for decade in decades for step in series.steps)])


# Anything smaller is lost among its own leads and joints.
RESISTORS = PreferredValues(-1)
INDUCTORS = PreferredValues(-8, E12)
CAPACITORS = PreferredValues(-12)
