"""Tektronix oscilloscopes. Their generations share the transfer, and differ in a few headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from .oscilloscope import LEAST_CYCLES, ChannelRecord, Input, OscilloscopeDriver, round_up, time_base
from .replies import Setting, parse_numbers

_SAMPLE_RATE = 500e6  # The least in these families.
_ERROR_BITS = 0x3C  # Of the event status register: query, device, execution and command errors.
_HARMLESS_EVENTS = {0, 1, 401, 402, 403, *range(500, 600)}  # None, power on, and the like; then warnings.
_TIME_BASE_STEP = 0.3  # Their series are 1-2.5-5 and 1-2-4, and they take the nearest step.
_LONG_FORMS = {"SAMPLE": "SAM", "SEQUENCE": "SEQ", "RIBINARY": "RIB", "MANUAL": "MAN", "READY": "REA"}


@dataclass(frozen=True)
class _ScopeFamily:
    models: str
    bandwidth: float  # Hz, the least.
    points: int
    divisions: int = 10


_TDS = _ScopeFamily(r"TDS2[12][04]|(TDS[12]|TPS2)0\d[24][BC]?|TBS1\d\d[24]B?", 40e6, 2500)
_TBS2000 = _ScopeFamily(r"TBS2\d\d[24]B?", 70e6, 20_000, divisions=15)
_MDO = _ScopeFamily(r"(DPO|MSO|MDO)[34]\d\d[24][BC]?[36]?|MDO3[24]", 100e6, 10_000)
_MSO = _ScopeFamily(r"MSO[2456][2468]B?", 70e6, 10_000)
_FAMILIES = (_TDS, _TBS2000, _MDO, _MSO)


class Tektronix(OscilloscopeDriver):
    models: ClassVar = {family.models: (1.0, family.bandwidth) for family in _FAMILIES}

    @property
    def channel_count(self) -> int:
        """The digit after an MDO4000's hyphen is its spectrum analyser's, and a TDS210 has two channels."""
        return int(re.findall(r"\d{2,4}", self.model)[0][-1]) or 2

    @property
    def _family(self) -> _ScopeFamily:
        return next(family for family in _FAMILIES if re.fullmatch(family.models, self.model))

    def start_session(self) -> None:
        for command in ("*CLS", "HEAD OFF", "VERB OFF"):
            self.write(command)

    def read_setting(self, header: str) -> str:
        """A reset may bring back the echoed header and the long words."""
        value = super().read_setting(header).rpartition(" ")[2]
        return _LONG_FORMS.get(value.upper(), value)

    def reported_errors(self) -> list[str]:
        if not int(self._number("*ESR")) & _ERROR_BITS:
            return []
        events = re.findall(r'(\d+),"((?:[^"]|"")*)"', self.query("ALLE?"))
        return [f'{code},"{text[:70]}"' for code, text in events if int(code) not in _HARMLESS_EVENTS]

    def acquire(self, frequency: float, inputs: Sequence[Input], trigger: int | None) -> list[ChannelRecord]:
        self.configure({"ACQ:MOD": "SAM", "ACQ:STOPA": "SEQ"})
        for given in inputs:
            channel = f"CH{given.channel}"
            self.configure({f"DIS:GLO:{channel}:STATE" if self._family is _MSO else f"SEL:{channel}": True})
            self.configure(self._probe(channel, given.attenuation), tolerance=1e-3)
            self.configure(
                {f"{channel}:COUP": "DC", f"{channel}:SCA": given.volts_per_division, f"{channel}:POS": 0.0}
            )
        self._set_record(frequency)
        self.write("ACQ:STATE RUN")
        self.wait_until(self._has_stopped)
        self.configure({"DAT:ENC": "RIB", "DAT:WID": 2, "DAT:STAR": 1, "DAT:STOP": self._family.points})
        return [self._trace(given.channel) for given in inputs]

    def _probe(self, channel: str, attenuation: float) -> dict[str, Setting]:
        if self._family is _TDS:
            return {f"{channel}:PRO": attenuation}
        if self._family is not _MSO:
            return {f"{channel}:PRO:GAIN": 1 / attenuation}
        # Its own probes tell it their gain, which cannot be set. Only the rest of the factor is stated.
        sensed = 1.0 if self.model.startswith("MSO2") else self._number(f"{channel}:PRO:GAIN")
        return {f"{channel}:PROBEF:EXTA": attenuation * sensed}

    def _set_record(self, frequency: float) -> None:
        family = self._family
        scale = time_base(frequency, family.divisions, family.points, _SAMPLE_RATE)
        if family is _TDS:
            self.configure({"HOR:MAI:SCA": scale}, _TIME_BASE_STEP)
        elif family is _MSO:  # Left to itself it lengthens the record, of which only the start is read.
            rate = round_up(min(family.points * frequency / LEAST_CYCLES / 2.5, _SAMPLE_RATE))
            self.configure({"HOR:MODE": "MAN"})
            self.configure({"HOR:MODE:SAMPLER": rate}, _TIME_BASE_STEP)
            self.put("HOR:MODE:RECO", family.points)
        else:
            self.configure({"HOR:RECO": family.points})
            self.configure({"HOR:SCA": scale}, _TIME_BASE_STEP)

    def _has_stopped(self) -> bool:
        if not self._number("ACQ:STATE"):
            return True
        # One record needs no trigger point: its channels share their time axis.
        if self.read_setting("TRIG:STATE") == "REA":
            self.write("TRIG FORC")
        return False

    def _trace(self, channel: int) -> ChannelRecord:
        self.put("DAT:SOU", f"CH{channel}")
        # Asked singly, since the order of the whole preamble differs from family to family.
        preamble = "WFMP" if self._family is _TDS else "WFMO"
        interval, step, offset, origin = (
            self._number(f"{preamble}:{f}") for f in ("XIN", "YMU", "YOF", "YZE")
        )
        zero = offset - origin / step if step else 0.0
        return ChannelRecord.of_codes(self.block("CURV?"), ">i2", interval, step, zero)

    def _number(self, header: str) -> float:
        return parse_numbers(self.read_setting(header), 1)[0]


DRIVER = Tektronix
