"""Simulated Rigol oscilloscopes."""

from collections.abc import Mapping
from typing import ClassVar

from ..scpi import Handler, Number, Spec, Value, as_block
from .front_end import ALL_CHANNELS, SimulatedOscilloscope, as_codes, for_each_channel

_STATUS = {"running": "TD", "waiting": "WAIT", "stopped": "STOP"}


def _specs(probe: float, depth: Number, formats: tuple[str, ...]) -> dict[str, Spec]:
    channel = {"DISP": False, "PROB": Number(probe, 0.01, 1000), "COUP": ("DC", "AC"), "BWL": ("OFF", "20M")}
    channel |= {"SCAL": Number(1, 1e-3, 1e4), "OFFS": Number(0, 0, 0)}
    return {
        **for_each_channel({f"CHAN{{}}:{name}": spec for name, spec in channel.items()}),
        "TIM:MAIN:SCAL": Number(1e-6, 5e-9, 50),
        "TRIG:MODE": ("EDGE",),
        "TRIG:SWE": ("AUTO", "NORM", "SING"),
        "ACQ:TYPE": ("NORM",),
        "ACQ:MDEP": depth,
        "WAV:SOUR": tuple(f"CHAN{channel}" for channel in ALL_CHANNELS),
        "WAV:MODE": ("NORM", "RAW"),
        "WAV:FORM": formats,
        "WAV:STAR": Number(1, 1, depth.highest),
        "WAV:STOP": Number(1000, 1, depth.highest),
    }


class SimulatedDS1000Z(SimulatedOscilloscope):
    model = "DS1104Z Plus"
    no_error = '0,"No error"'
    lags = True
    specs: ClassVar = _specs(10, Number(3000, 3000, 300_000), ("BYTE",))
    divisions: ClassVar[int] = 12
    sample_rate: ClassVar[float] = 250e6
    # For each format: codes per division, their type, the code of the middle, and the bits that count.
    coding: ClassVar[Mapping[Value, tuple[float, str, int, int]]] = {"BYTE": (25, "u1", 127, 8)}

    def commands(self) -> Mapping[str, Handler]:
        return {
            "*OPC?": lambda _: "0",
            "*WAI": lambda _: None,
            "RUN": lambda _: self.become("running"),
            "SING": self._single,
            "TFOR": lambda _: self.force(),
            "TRIG:STAT?": lambda _: _STATUS[self.poll()],
            "WAV:PRE?": self._preamble,
            "WAV:DATA?": self._data,
        }

    def changed(self, header: str, before: Value) -> None:
        """Without a word, it keeps its depth and its record's time base while stopped."""
        faster = header == "TIM:MAIN:SCAL" and self.number(header) < float(before)
        stopped = self.activity == "stopped" and (faster or header == "ACQ:MDEP")
        if stopped or (header == "WAV:SOUR" and not self.is_shown(self.source)):
            self.state[header] = before
        super().changed(header, before)

    def single_record(self) -> tuple[int, float]:
        points = int(self.number("ACQ:MDEP"))
        return points, max(self.divisions * self.number("TIM:MAIN:SCAL"), points / self.sample_rate)

    def _single(self, _: str) -> None:
        self.state["TRIG:SWE"] = "SING"
        self.arm()

    def _preamble(self, _: str) -> str:
        per_division, _code, middle, _bits = self.coding[self.state["WAV:FORM"]]
        form, mode = int(self.state["WAV:FORM"] == "WORD"), 2 * (self.state["WAV:MODE"] == "RAW")
        points, step = len(self.trace(self.source)), self.scale(self.source) / per_division
        return f"{form},{mode},{points},1,{self.interval:.6e},0,0,{step:.6e},0,{middle}"

    def _data(self, _: str) -> bytes:
        wanted = self.trace(self.source)[int(self.number("WAV:STAR")) - 1 : int(self.number("WAV:STOP"))]
        return as_block(as_codes(wanted, *self.coding[self.state["WAV:FORM"]]), 9)


class SimulatedMSO5000(SimulatedDS1000Z):
    model = "MSO5074"
    specs: ClassVar = _specs(1, Number(1000, 1000, 1e6), ("BYTE",))
    divisions = 10
    sample_rate = 2e9
    coding: ClassVar = {"BYTE": (25, "u1", 128, 8)}


class SimulatedDHO(SimulatedDS1000Z):
    model = "DHO814"
    specs: ClassVar = _specs(1, Number(10_000, 1000, 1e6), ("BYTE", "WORD"))
    divisions = 10
    sample_rate = 312.5e6
    coding: ClassVar = {"BYTE": (7500 / 256, "u1", 128, 8), "WORD": (7500, "<u2", 32768, 12)}
