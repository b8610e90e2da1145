"""The Keysight E4980A LCR meter, for models up to 2 MHz. Like the E4990A it cannot measure to earth."""

import math
from typing import ClassVar

import numpy as np

from ...physics.arrays import Complex, Real
from ...schemas.errors import RunError
from ..errors import BadData
from .analyser import Analyser
from .base import operation
from .replies import parse_numbers

_FREQUENCY_GRID = 1e-3  # It rounds to four digits.
_LOWEST_DRIVE = 0.01  # V: its level is rounded down to steps of this.
# With the last two the values look sound.
_STATUS = {-1: "no data", 1: "an overload", 3: "an overloaded source", 4: "a failed level control"}


class KeysightE4980A(Analyser):
    role = "impedance_analyser"
    models: ClassVar = {"E4980A": (20.0, 2e6), "E4980AL": (20.0, 1e6)}
    highest_drive = 1.0
    source_settings = frozenset({":BIAS:STAT", ":VOLT", ":AMPL:ALC"})

    def require_drive(self, drive: float) -> None:
        if drive < _LOWEST_DRIVE:
            raise RunError(f"{self.title} would read with no signal at all", "allow a drive of 10 mV or more")

    def sweep(self, frequencies: Real, drive: float) -> tuple[Real, Complex]:
        as_set, impedances = zip(*(self._point(frequency, drive) for frequency in frequencies), strict=True)
        return np.array(as_set), np.array(impedances)[:, None]

    @operation
    def off(self) -> None:
        self.put(":BIAS:STAT", False)
        self.put(":VOLT", 0.0)

    @operation
    def _point(self, frequency: float, drive: float) -> tuple[float, complex]:
        self.require_band(frequency, frequency)
        self.configure({":FORM:DATA": "ASC", ":FORM:ASC:LONG": True, ":FUNC:IMP": "RX", ":COMP": False})
        self.configure({f":CORR:{standard}:STAT": False for standard in ("OPEN", "SHOR", "LOAD")})
        self.configure(
            {":FUNC:IMP:RANG:AUTO": True, ":APER": "LONG,1", ":TRIG:SOUR": "BUS", ":INIT:CONT": True}
        )
        self.configure({":FREQ": frequency}, _FREQUENCY_GRID)
        self.configure({":AMPL:ALC": False, ":VOLT": math.floor(drive * 1e2) / 1e2})
        self.write(":TRIG:IMM")
        values, _, status = self.query(":FETC?").rpartition(",")
        if code := int(parse_numbers(status, 1)[0]):
            raise BadData(f"it reports {_STATUS.get(code, f'status {code}')}", "check the connections")
        self.require_fresh(values)
        return float(self.settings[":FREQ"]), complex(*parse_numbers(values, 2))


DRIVER = KeysightE4980A
