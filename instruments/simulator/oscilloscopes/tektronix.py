"""A simulated Tektronix MDO3000. It echoes headers until told not to, and keeps events instead of errors."""

from collections.abc import Mapping
from typing import ClassVar

from ..scpi import Handler, Number, Value, as_block
from .front_end import ALL_CHANNELS, SimulatedOscilloscope, as_codes, for_each_channel

_EXECUTION_ERROR = 16  # The bit in the event status register.
_CODES_PER_DIVISION = 6400
_TIME_BASES = [step * 10.0**exponent for exponent in range(-9, 3) for step in (1, 2, 4)]


class SimulatedTektronix(SimulatedOscilloscope):
    model = "MDO3014"
    shown_header = "SEL:CH{}"
    probe_header = "CH{}:PRO:GAIN"
    scale_header = "CH{}:SCA"
    source_header = "DAT:SOU"
    number_format = ".4E"
    specs: ClassVar = {
        **for_each_channel(
            {
                "SEL:CH{}": False,
                "CH{}:PRO:GAIN": Number(0.1, 1e-3, 1e3),
                "CH{}:COUP": ("DC", "AC"),
                "CH{}:SCA": Number(0.1, 1e-3, 1e4),
                "CH{}:POS": Number(0, 0, 0),
            }
        ),
        "HEAD": True,
        "VERB": True,
        "ACQ:MOD": ("SAM",),
        "ACQ:STOP": ("RUNST", "SEQ"),
        "HOR:RECO": Number(10_000, 1000, 1e7),
        "HOR:SCA": Number(4e-6, 1e-9, 400),
        "DAT:SOU": tuple(f"CH{channel}" for channel in ALL_CHANNELS),
        "DAT:ENC": ("RIB",),
        "DAT:WID": Number(1, 1, 2),
        "DAT:STAR": Number(1, 1, 1e7),
        "DAT:STOP": Number(1000, 1, 1e7),
    }

    def commands(self) -> Mapping[str, Handler]:
        return {
            "*ESR?": lambda _: str(_EXECUTION_ERROR * bool(self.errors)),
            "ALLE?": self._events,
            "ACQ:STAT": lambda _: self.arm() if self.state["ACQ:STOP"] == "SEQ" else self.become("running"),
            "ACQ:STAT?": lambda _: str(int(self.poll() != "stopped")),
            "TRIG:STAT?": lambda _: "REA" if self.activity == "waiting" else "SAV",
            "TRIG": lambda _: self.force(),
            "WFMO:XIN?": lambda _: f"{self.interval:.4E}",
            "WFMO:YMU?": lambda _: f"{self.scale(self.source) / self._per_division:.4E}",
            "WFMO:YOF?": lambda _: "0.0E+0",
            "WFMO:YZE?": lambda _: "0.0E+0",
            "CURV?": self._curve,
        }

    def respond(self, message: str) -> bytes | None:
        reply = super().respond(message)
        if reply is None or message.startswith("*") or not self.state["HEAD"]:
            return reply
        return f":{message.upper().rstrip('?')} ".encode() + reply

    def factor(self, probe_setting: Value) -> float:
        return 1 / float(probe_setting)

    def changed(self, header: str, before: Value) -> None:
        if header == "HOR:SCA":
            self.state[header] = min(_TIME_BASES, key=lambda step: abs(step - self.number(header)))
        super().changed(header, before)

    def single_record(self) -> tuple[int, float]:
        return int(self.number("HOR:RECO")), 10 * self.number("HOR:SCA")

    @property
    def _per_division(self) -> float:
        return _CODES_PER_DIVISION if self.number("DAT:WID") == 2 else _CODES_PER_DIVISION / 256

    def _events(self, _: str) -> str:
        events = ",".join(error.lstrip("-") for error in self.errors)
        self.errors.clear()
        return events or '0,"No events to report - queue empty"'

    def _curve(self, _: str) -> bytes:
        wanted = self.trace(self.source)[int(self.number("DAT:STAR")) - 1 : int(self.number("DAT:STOP"))]
        data = as_codes(wanted, self._per_division, f">i{self.number('DAT:WID'):.0f}")
        return as_block(data, len(str(len(data))))
