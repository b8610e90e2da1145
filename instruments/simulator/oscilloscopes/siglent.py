"""Simulated Siglent oscilloscopes, one of each dialect. A block of data ends in two line feeds."""

import struct
from collections.abc import Mapping
from typing import ClassVar

from ..scpi import Handler, Number, Value, as_block, short_form
from .front_end import ALL_CHANNELS, SimulatedOscilloscope, as_codes, for_each_channel

_STATUS = {"running": "Auto", "waiting": "Ready", "stopped": "Stop"}
_SAMPLE_RATE = 500e6
_DEPTHS = {"7K": 7000, "10k": 10_000}


class _Siglent(SimulatedOscilloscope):
    lags = True
    reports_errors = False
    number_format = ".2E"
    divisions: ClassVar[int]
    depth_header: ClassVar[str]
    time_header: ClassVar[str]

    def changed(self, header: str, before: Value) -> None:
        if header == self.depth_header and self.activity != "running":
            self.state[header] = before
        super().changed(header, before)

    def single_record(self) -> tuple[int, float]:
        """At its deepest it would take millions of points; the simulation makes do with fewer."""
        duration = self.divisions * self.number(self.time_header)
        depth = _DEPTHS.get(str(self.state[self.depth_header]), 100_000)
        return min(depth, round(duration * _SAMPLE_RATE)), duration

    def set_mode(self, mode: str) -> None:
        if short_form(mode) != "SING":
            self.become("running")
        elif self.activity == "waiting":
            self.force()
        else:
            self.arm()

    def status(self, _: str) -> str:
        return _STATUS[self.poll()]


class SimulatedSDS(_Siglent):
    model = "SDS814X HD"
    shown_header = "CHAN{}:SWIT"
    divisions = 10
    depth_header = "ACQ:MDEP"
    time_header = "TIM:SCAL"
    specs: ClassVar = {
        **for_each_channel(
            {
                "CHAN{}:SWIT": ("OFF", "ON"),
                "CHAN{}:PROB": Number(1, 1e-6, 1e6),
                "CHAN{}:COUP": ("DC", "AC"),
                "CHAN{}:SCAL": Number(1, 5e-4, 1e4),
                "CHAN{}:OFFS": Number(0, 0, 0),
            }
        ),
        "ACQ:MDEP": ("10M", "10k"),
        "TIM:SCAL": Number(1e-6, 1e-9, 1000),
        "WAV:SOUR": tuple(f"C{channel}" for channel in ALL_CHANNELS),
        "WAV:WIDT": ("BYTE", "WORD"),
        "WAV:STAR": Number(0, 0, 0),
        "WAV:INT": Number(1, 1, 1),
        "WAV:POIN": Number(0, 0, 1e7),
    }

    def commands(self) -> Mapping[str, Handler]:
        probes = [short_form(self.probe_header.format(channel)) for channel in ALL_CHANNELS]
        return {
            **{
                header: lambda argument, header=header: self._set_probe(header, argument) for header in probes
            },
            "TRIG:RUN": lambda _: None,
            "TRIG:MODE": self.set_mode,
            "TRIG:STAT?": self.status,
            "WAV:PRE?": self._preamble,
            "WAV:DATA?": self._data,
        }

    def _set_probe(self, header: str, argument: str) -> None:
        keyword, _, factor = argument.partition(",")
        if short_form(keyword) == "VAL":
            self.set(header, factor)

    def _preamble(self, _: str) -> bytes:
        """The scale leaves the probe out, and the codes per division are a word's even if bytes are sent."""
        probe, descriptor = self.probe(self.source), bytearray(b"WAVEDESC".ljust(346, b"\0"))
        struct.pack_into("<h", descriptor, 32, self.state["WAV:WIDT"] == "WORD")
        struct.pack_into("<i", descriptor, 116, len(self.trace(self.source)))
        struct.pack_into("<3f", descriptor, 156, self.scale(self.source) / probe, 0, 7680)
        struct.pack_into("<f", descriptor, 176, self.interval)
        struct.pack_into("<f", descriptor, 328, probe)
        return as_block(bytes(descriptor), 9)

    def _data(self, _: str) -> bytes:
        trace = self.trace(self.source)[: int(self.number("WAV:POIN")) or None]
        words = self.state["WAV:WIDT"] == "WORD"
        return (
            as_block(as_codes(trace, 7680, "<i2", bits=12) if words else as_codes(trace, 30, "i1"), 9) + b"\n"
        )


class SimulatedSDS1000XE(_Siglent):
    model = "SDS1104X-E"
    shown_header = "C{}:TRA"
    probe_header = "C{}:ATTN"
    scale_header = "C{}:VDIV"
    divisions = 14
    depth_header = "MSIZ"
    time_header = "TDIV"
    specs: ClassVar = {
        **for_each_channel(
            {
                "C{}:TRA": ("OFF", "ON"),
                "C{}:ATTN": Number(1, 0.1, 1e4),
                "C{}:CPL": ("D1M", "A1M"),
                "C{}:VDIV": Number(1, 5e-4, 1e4),
                "C{}:OFST": Number(0, 0, 0),
            }
        ),
        "CHDR": ("SHORT", "OFF"),
        "MSIZ": ("7M", "7K"),
        "TDIV": Number(1e-6, 1e-9, 100),
    }

    def commands(self) -> Mapping[str, Handler]:
        return {
            **{short_form(f"C{n}:WF?"): lambda _, n=n: self._data(n) for n in ALL_CHANNELS},
            "TRMD": self.set_mode,
            "SAST?": self.status,
            "SARA?": lambda _: f"{1 / self.interval:.2E}",
            "WFSU": lambda _: None,
        }

    def _data(self, channel: int) -> bytes:
        echo = "" if self.state["CHDR"] == "OFF" else f"C{channel}:WF "
        return f"{echo}DAT2,".encode() + as_block(as_codes(self.trace(channel), 25, "i1"), 9) + b"\n"
