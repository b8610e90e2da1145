"""A simulated Keysight InfiniiVision."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from ....physics.arrays import Real
from ..scpi import Handler, Number, ScpiError, as_block
from .front_end import ALL_CHANNELS, SimulatedOscilloscope, for_each_channel

_SOURCES = tuple(f"CHAN{channel}" for channel in ALL_CHANNELS)
_SAMPLE_RATE = 2.5e9
_LONGEST_RECORD = 10_000  # Far less than a real one's memory, to keep the simulation quick.


class SimulatedInfiniiVision(SimulatedOscilloscope):
    model = "DSO-X 3024T"
    specs: ClassVar = {
        **for_each_channel(
            {
                "CHAN{}:DISP": False,
                "CHAN{}:PROB": Number(1, 0.01, 1000),
                "CHAN{}:COUP": ("DC", "AC"),
                "CHAN{}:BWL": False,
                "CHAN{}:SCAL": Number(1, 1e-3, 1e4),
                "CHAN{}:OFFS": Number(0, 0, 0),
            }
        ),
        "TIM:MODE": ("MAIN",),
        "TIM:SCAL": Number(1e-4, 2e-9, 50),
        "TRIG:MODE": ("EDGE",),
        "TRIG:SWE": ("AUTO", "NORM"),
        "TRIG:EDGE:SOUR": _SOURCES,
        "TRIG:EDGE:SLOP": ("POS", "NEG"),
        "TRIG:EDGE:LEV": Number(0, 0, 0),
        "ACQ:TYPE": ("NORM", "AVER"),
        "ACQ:COUN": Number(8, 2, 65536),
        "WAV:SOUR": _SOURCES,
        "WAV:FORM": ("BYTE", "WORD"),
        "WAV:BYT": ("MSBF", "LSBF"),
        "WAV:UNS": True,
        "WAV:POIN:MODE": ("NORM", "RAW"),
        "WAV:POIN": Number(1000, 100, 4e6),
    }
    POINTS = 1000

    def commands(self) -> Mapping[str, Handler]:
        return {
            "DIG": self._digitise,
            "STOP": lambda _: self.become("stopped"),
            "SING": lambda _: self.arm(),
            "TRIG:FORC": lambda _: self.force(),
            "OPER:COND?": lambda _: "+4096" if self.poll(self._trigger) == "stopped" else "+4136",
            "WAV:PRE?": self._preamble,
            "WAV:DATA?": self._data,
        }

    def single_record(self) -> tuple[int, float]:
        duration = 10 * self.number("TIM:SCAL")
        return min(round(duration * _SAMPLE_RATE), _LONGEST_RECORD), duration

    @property
    def _trigger(self) -> int:
        return int(str(self.state["TRIG:EDGE:SOUR"])[-1])

    @property
    def _thinning(self) -> int:
        return max(len(self.trace(self.source)) // int(self.number("WAV:POIN")), 1)

    @property
    def _sent(self) -> Real:
        return self.trace(self.source)[:: self._thinning]

    def _digitise(self, argument: str) -> None:
        """Without a trigger it hears nothing more, on any connection, until a device clear."""
        sources = [source.strip() for source in argument.upper().split(",")]
        if not set(sources) <= set(_SOURCES):
            raise ScpiError('-224,"Illegal parameter value"')
        self.blocked = self.state["TRIG:SWE"] == "NORM" and (
            not self.triggers(self._trigger) or self.misbehaves("no-trigger")
        )
        if not self.blocked:
            averages = int(self.number("ACQ:COUN")) if self.state["ACQ:TYPE"] == "AVER" else 1
            channels = [int(source[-1]) for source in sources]
            self.acquire(channels, self.POINTS, 10 * self.number("TIM:SCAL"), averages)

    def _preamble(self, _: str) -> str:
        word = self.state["WAV:FORM"] == "WORD"
        codes, points, interval = 2 ** (16 if word else 8), len(self._sent), self.interval * self._thinning
        horizontal = interval, -interval * points / 2, 0
        vertical = 8 * self.scale(self.source) / codes, 0, codes // 2
        return ",".join(f"{f:+.9E}" for f in (word, 2 * self.averaged, points, 1, *horizontal, *vertical))

    def _data(self, _: str) -> bytes:
        """Averaging resolves twelve bits, left-aligned; the codes at either end mark clipping."""
        levels = 4096 if self.averaged else 256
        words = np.round((self._sent / 8 + 0.5) * levels) * (65536 // levels)
        words = np.clip(words, 1, 0xFFFF).astype("<u2" if self.state["WAV:BYT"] == "LSBF" else ">u2")
        data = words if self.state["WAV:FORM"] == "WORD" else np.maximum(words >> 8, 1).astype(np.uint8)
        return as_block(data.tobytes(), 8)
