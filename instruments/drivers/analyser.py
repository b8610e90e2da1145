"""What all analysers share. They are never reset, and are handed back as they were found."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from ...physics.arrays import Complex, Real
from ...schemas.bench import Instrument
from ..errors import SettingRefused
from ..transport import Link
from .base import operation
from .replies import Setting
from .roles import SourceDriver

SWEEP_TYPE, START, STOP = ":SENS1:SWE:TYPE", ":SENS1:FREQ:STAR", ":SENS1:FREQ:STOP"

_FREQUENCY_GRID = 1.0  # Hz: the coarsest to which an analyser rounds.
LARGEST_ROUNDING = 1e-4  # Of the frequency, since the readings are taken to be at the one asked for.


class Analyser(SourceDriver):
    # The settings by which `off` keeps the terminals dead. They alone are not handed back.
    source_settings: ClassVar[frozenset[str]] = frozenset()

    def __init__(self, link: Link, instrument: Instrument) -> None:
        super().__init__(link, instrument)
        self.found: dict[str, str] = {}

    @abstractmethod
    def sweep(self, frequencies: Real, drive: float) -> tuple[Real, Complex]:
        """The frequencies (Hz) as the instrument set them (F,), and its values at each (F, values)."""

    def remember(self, *headers: str) -> None:
        """Note how these settings were found. `put` does so by itself."""
        for header in headers:
            if header not in self.found and header not in self.source_settings:
                self.found[header] = self.read_setting(header)

    def put(self, header: str, value: Setting, tolerance: float = 1e-6) -> None:
        self.remember(header)
        super().put(header, value, tolerance)

    @operation
    def hand_back(self) -> None:
        """The last change is undone first, so each setting returns to a state that allowed it."""
        self.put_back(*reversed(self.found))

    def put_back(self, *headers: str) -> None:
        for header in headers:
            reply = self.found[header]
            self.forget(header)
            self.send_setting(header, reply)
            if (now := self.read_setting(header)) != reply:
                raise SettingRefused(
                    f"{self.title} was found with {header} {reply[:40]} but now has {now[:40]}",
                    "recall its saved state",
                )


class LinearSweeper(Analyser):
    """An analyser that sweeps in even steps, and so covers any list of frequencies in pieces."""

    def sweep(self, frequencies: Real, drive: float) -> tuple[Real, Complex]:
        pieces = [self.sweep_evenly(run, drive)[: len(run)] for run in even_runs(frequencies)]
        return frequencies, np.concatenate(pieces)

    @abstractmethod
    def sweep_evenly(self, frequencies: Real, drive: float) -> Complex:
        """One row for each point that `set_span` asked for."""

    def set_span(self, frequencies: Real) -> int:
        """The number of points: a lone frequency is swept as two, the fewest that these instruments take."""
        points = max(len(frequencies), 2)
        # Either end drags the other along, so both are noted first, and neither can be taken as still set.
        self.remember(SWEEP_TYPE, START, STOP)
        self.configure({SWEEP_TYPE: "LIN", ":SENS1:SWE:POIN": points})
        for header, frequency in ((START, frequencies[0]), (STOP, frequencies[-1])):
            self.put(header, frequency, float(_rounding(frequency)))
        return points

    def confirm_span(self, swept: Real, frequencies: Real) -> None:
        if np.any(np.abs(swept / frequencies - 1) > _rounding(frequencies)):
            raise SettingRefused(f"{self.title} swept other frequencies than it was given", "preset it")


def even_runs(frequencies: Real) -> Iterator[Real]:
    """Cuts a rising list into evenly spaced runs."""
    start = 0
    while start < len(frequencies):
        steps = np.diff(frequencies[start:])
        uneven = np.flatnonzero(~np.isclose(steps, steps[:1], rtol=1e-7, atol=0))
        stop = start + 1 + (uneven[0] if len(uneven) else len(steps))
        yield frequencies[start:stop]
        start = stop


def _rounding(frequency: Real) -> Real:
    return np.clip(_FREQUENCY_GRID / frequency, 1e-6, LARGEST_ROUNDING)
