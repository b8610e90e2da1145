"""What every simulated instrument shares: SCPI's grammar, settings, the error queue and planted faults."""

import re
from collections import Counter, deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

from ...schemas.connection import Role
from ...schemas.simulation import FaultKind
from ..rack import SIMULATOR
from .bench import SimulatedBench

_ERROR_QUEUE_DEPTH = 20
_BOOLEANS = {"1": True, "ON": True, "0": False, "OFF": False}


class ScpiError(Exception):
    """An entry for the error queue."""


@dataclass(frozen=True)
class Number:
    default: float
    lowest: float
    highest: float


Value = bool | float | str
# A tuple lists keywords, the default first.
Spec = bool | Number | tuple[str, ...]
Handler = Callable[[str], str | bytes | None]


@lru_cache(1024)
def short_form(header: str) -> str:
    """`:SOURce1:FREQuency?` as `SOUR:FREQ?`: four letters, or three if the fourth is a vowel; no suffix 1."""

    def shortened(word: re.Match[str]) -> str:
        letters, suffix = word.groups()
        if len(letters) > 4:
            letters = letters[: 3 if letters[3] in "AEIOU" else 4]
        return letters + ("" if suffix == "1" else suffix)

    return re.sub(r"([A-Z]+)(\d*)", shortened, header.upper().lstrip(":"))


def as_block(data: bytes, digits: int) -> bytes:
    """`data` as an IEEE 488.2 definite-length block, whose length is written in that many `digits`."""
    return f"#{digits}{len(data):0{digits}}".encode() + data


class ScpiInstrument:
    role: ClassVar[Role]
    model: ClassVar[str]
    specs: ClassVar[Mapping[str, Spec]] = {}
    no_error = '+0,"No error"'
    reports_errors: ClassVar[bool] = True
    number_format: ClassVar[str] = "+.15E"

    def __init__(self, bench: SimulatedBench) -> None:
        assert bench.bench.simulation
        self.bench = bench
        self.state: dict[str, Value] = {}
        self.errors: deque[str] = deque()
        # Held up by a command that waits, so that it hears no other until a device clear.
        self.blocked = False
        self._faults = [fault for fault in bench.bench.simulation.faults if fault.instrument == self.role]
        self.chances: Counter[str] = Counter()
        self.handlers: dict[str, Handler] = {
            "*IDN?": lambda _: f"{SIMULATOR},{self.model},SIMULATED,1.0",
            "*RST": lambda _: self.reset(),
            "*CLS": lambda _: self.errors.clear(),
            "*OPC?": lambda _: "1",
            "SYST:ERR?": lambda _: self.errors.popleft() if self.errors else self.no_error,
            **self.commands(),
        }
        self.reset()

    def commands(self) -> Mapping[str, Handler]:
        """Those that are more than a setting, by their short form."""
        return {}

    def changed(self, header: str, before: Value) -> None:
        """Called after a setting has changed."""

    def reset(self) -> None:
        self.state = {
            header: spec.default if isinstance(spec, Number) else spec if isinstance(spec, bool) else spec[0]
            for header, spec in self.specs.items()
        }

    def device_clear(self) -> None:
        self.blocked = False

    def set(self, header: str, argument: str) -> None:
        before, self.state[header] = self.state[header], self._read(self.specs[header], argument.upper())
        self.changed(header, before)

    def number(self, header: str) -> float:
        return float(self.state[header])

    def misbehaves(self, kind: FaultKind) -> bool:
        """Counts one chance for a planted fault, and says whether it strikes."""
        chance = self.chances[kind]
        self.chances[kind] += 1
        return any(
            fault.kind == kind
            and fault.after <= chance
            and (not fault.times or chance < fault.after + fault.times)
            for fault in self._faults
        )

    def respond(self, message: str) -> bytes | None:
        """The reply to one line, without its line feed. A faulty query gets none."""
        replies, path = [], ""
        for command in filter(None, map(str.strip, message.split(";"))):
            if self.blocked:
                return None
            header, _, argument = command.partition(" ")
            if not header.startswith("*"):
                header = header if header.startswith(":") else path + header
                path = header[: header.rfind(":") + 1]
            try:
                reply = self._execute(short_form(header), argument.strip())
            except ScpiError as error:
                self.queue(str(error))
            else:
                replies += [] if reply is None else [reply.encode() if isinstance(reply, str) else reply]
        return b";".join(replies) if replies else None

    def queue(self, error: str) -> None:
        if not self.reports_errors:
            return
        if len(self.errors) < _ERROR_QUEUE_DEPTH:
            self.errors.append(error)
        else:
            self.errors[-1] = '-350,"Queue overflow"'

    def _execute(self, header: str, argument: str) -> str | bytes | None:
        if header.endswith("?") and self.misbehaves("no-reply"):
            raise ScpiError('-113,"Undefined header"')
        if header in self.handlers:
            return self.handlers[header](argument)
        if header.rstrip("?") not in self.specs:
            raise ScpiError('-113,"Undefined header"')
        if header.endswith("?"):
            value = self.state[header[:-1]]
            if isinstance(value, str):
                return value
            return format(value, "d" if isinstance(value, bool) else self.number_format)
        if not argument:
            raise ScpiError('-109,"Missing parameter"')
        return self.set(header, argument)

    def _read(self, spec: Spec, argument: str) -> Value:
        try:
            if isinstance(spec, Number):
                return self._limit(spec, 9.9e37 if argument.startswith("INF") else float(argument))
            if isinstance(spec, bool):
                return _BOOLEANS[argument]
            return next(
                word for word in spec if word.upper() == argument or short_form(word) == short_form(argument)
            )
        except (ValueError, KeyError, StopIteration):
            raise ScpiError('-224,"Illegal parameter value"') from None

    def _limit(self, spec: Number, value: float) -> float:
        if value and self.misbehaves("rounded-setting"):
            return value * 1.02
        highest = value / 2 if value > 0 and self.misbehaves("clamped-setting") else spec.highest
        if not spec.lowest <= value <= highest:
            self.queue('-222,"Data out of range"')
        return min(max(value, spec.lowest), highest)
