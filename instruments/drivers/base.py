"""What every driver does: know its instrument, prove each setting, and start afresh after a time-out."""

import math
import re
from collections.abc import Callable, Mapping
from functools import wraps
from typing import ClassVar, Concatenate, ParamSpec, TypeVar

from ...physics.arrays import Real
from ...schemas.bench import Bench, Instrument
from ...schemas.connection import Role
from ...schemas.errors import RunError
from ...schemas.units import engineering
from ..errors import BadData, NoReply, SettingRefused, WrongInstrument
from ..transport import Link
from .replies import Setting, agrees, parse_numbers, read_block

ATTEMPTS = 3

_LONGEST_ERROR_QUEUE = 100

D = TypeVar("D", bound="Driver")
P = ParamSpec("P")
T = TypeVar("T")


def operation(method: Callable[Concatenate[D, P], T]) -> Callable[Concatenate[D, P], T]:
    """Makes a method one unit of work, done again on a new connection if its replies fail.

    A new connection assumes no setting, so the method must state all that it depends on.
    """

    @wraps(method)
    def attempted(driver: D, *arguments: P.args, **options: P.kwargs) -> T:
        for _ in range(ATTEMPTS - 1):
            try:
                return driver.attempt(lambda: method(driver, *arguments, **options))
            except (NoReply, BadData):
                driver.close()
        try:
            return driver.attempt(lambda: method(driver, *arguments, **options))
        except (NoReply, BadData) as error:
            driver.close()
            raise type(error)(f"{driver.title}: {error.cause}, {ATTEMPTS} times", error.remedy) from None

    return attempted


class Driver:
    """A dialect that is not SCPI's replaces `send_setting`, `read_setting`, `reported_errors` or `reset`."""

    role: ClassVar[Role]
    # A pattern for the model field of *IDN?, without blanks and hyphens, and that model's band (Hz).
    models: ClassVar[Mapping[str, tuple[float, float]]]
    # Whether *RST may be used to reach a known state. It would wipe an analyser's calibration.
    resets: ClassVar[bool] = False
    # Seconds to wait after *RST, where *OPC? does not wait for it.
    reset_time: ClassVar[float] = 0.0
    # Seconds to leave before each command, where commands in quick succession get lost.
    spacing: ClassVar[float] = 0.0
    # Whether a new connection starts with a device clear, where the link has one.
    clears: ClassVar[bool] = True

    def __init__(self, link: Link, instrument: Instrument) -> None:
        self.link = link
        self.instrument = instrument
        self.identity = ""
        self.band = (0.0, math.inf)
        self.settings: dict[str, str] = {}
        # Whether this connection began with a device clear, and so can end a command that blocks.
        self.can_clear = False
        # Whether every reply that was asked for has been read.
        self.in_step = False
        self._last_data: object = None
        self._proven: dict[str, Setting] = {}
        self._was_reset = False

    @classmethod
    def check_bench_file(cls, bench: Bench) -> None:
        """Raise `InputError` for what no instrument of this kind can follow."""

    @classmethod
    def band_of(cls, identity: str) -> tuple[float, float] | None:
        """Hz, if this is a driver for the instrument that answers *IDN? so."""
        model = _model_in(identity)
        return next((band for pattern, band in cls.models.items() if re.fullmatch(pattern, model)), None)

    @property
    def title(self) -> str:
        return f"the {self.role.replace('_', ' ')}"

    @property
    def model(self) -> str:
        return _model_in(self.identity)

    @property
    def recognised(self) -> bool:
        return self.band_of(self.identity) is not None

    @operation
    def connect(self) -> None:
        self.inspect()

    def inspect(self) -> None:
        """Refuse an instrument that is the right model but cannot do the work as it stands."""

    def hand_back(self) -> None:
        """Undo what the next user of the instrument would not expect. The source stays off."""

    def close(self) -> None:
        self.in_step = False
        self.link.close()

    def attempt(self, work: Callable[[], T]) -> T:
        if not self.in_step:
            self._reconnect()
        result = work()
        self.drain_errors()
        return result

    def require_band(self, lowest: float, highest: float) -> None:
        for frequency in (lowest, highest):
            if not self.band[0] <= frequency <= self.band[1]:
                low, high, wanted = (engineering(f, "Hz") for f in (*self.band, frequency))
                raise RunError(
                    f"{self.title} ({self.model}) covers {low} to {high}, not {wanted}",
                    "choose a frequency within that, or another instrument",
                )

    def configure(self, settings: Mapping[str, Setting], tolerance: float = 1e-6) -> None:
        """Bring about these settings, in order. Those already proven on this connection are left alone."""
        if self.resets and not self._was_reset:
            self._proven.clear()
            self.reset()
            self._was_reset = True
        for header, value in settings.items():
            if self._proven.get(header) != value:
                self.put(header, value, tolerance)
                self._proven[header] = value

    def put(self, header: str, value: Setting, tolerance: float = 1e-6) -> None:
        """Send one setting and read it back; a number must agree within the relative `tolerance`."""
        self.forget(header)
        text = value if isinstance(value, str) else f"{value:.12g}"
        self.send_setting(header, text)
        self.settings[header] = reply = self.read_setting(header)
        if not agrees(reply, value, tolerance):
            self.drain_errors()
            raise SettingRefused(
                f"{self.title} was set to {header} {text} but reads back {reply[:40]}",
                "check that this model allows that value",
            )

    def forget(self, header: str) -> None:
        """Have `configure` prove a setting again, because another may have changed it."""
        self._proven.pop(header, None)

    def reset(self) -> None:
        self.write("*RST")
        if self.reset_time:
            self.link.pause(self.reset_time)
        self.query("*OPC?")

    def identify(self) -> str:
        return self.query("*IDN?")

    def start_session(self) -> None:
        """The first commands to an instrument that has been recognised."""
        self.write("*CLS")

    def send_setting(self, header: str, text: str) -> None:
        self.write(f"{header} {text}")

    def read_setting(self, header: str) -> str:
        """The bare value, without header or unit."""
        return self.query(f"{header}?")

    def reported_errors(self) -> list[str]:
        """All that the instrument has complained of since it was last asked."""
        errors = []
        for _ in range(_LONGEST_ERROR_QUEUE):
            entry = self.query(":SYST:ERR?")
            if parse_numbers(entry.split(",", 1)[0], 1)[0] == 0:
                break
            errors.append(entry[:80])
        return errors

    def drain_errors(self) -> None:
        if errors := self.reported_errors():
            self._proven.clear()
            raise SettingRefused(f"{self.title} reports {' and '.join(errors[:3])}", "see its manual")

    def write(self, command: str) -> None:
        if self.spacing:
            self.link.pause(self.spacing)
        self.link.write(command)

    def query(self, command: str) -> str:
        self.in_step = False  # Stays so after a time-out or Ctrl-C, when the reply may yet arrive.
        self.write(command)
        reply = self.link.read_line() or self.link.read_line()  # Siglent ends a block with two line feeds.
        self.in_step = True
        return reply

    def numbers(self, command: str, count: int) -> Real:
        """The reply to `command`, which must be `count` numbers."""
        return parse_numbers(self.query(command), count)

    def block(self, command: str) -> bytes:
        """The data of the binary block that answers `command`."""
        self.in_step = False
        self.write(command)
        data = read_block(self.link, command)
        self.in_step = True
        return data

    def require_fresh(self, data: object) -> None:
        """Noise never repeats, so the same data twice are the same acquisition twice."""
        last, self._last_data = self._last_data, data
        if data == last:
            raise BadData("it sent its previous record again", "restart it")

    def _reconnect(self) -> None:
        self.link.close()
        self.link.open()
        self._proven.clear()
        self._was_reset = False
        # An instrument that an earlier job left waiting would not even say who it is.
        self.can_clear = self.clears and self.link.clear()
        identity = self.identify()[:200]
        self.in_step = False
        if self.identity and identity != self.identity:
            raise WrongInstrument(f"{self.title} now answers as '{identity}'", "check its address")
        self.identity = identity
        if not (band := self.band_of(identity)):
            raise WrongInstrument(
                f"{self.title} answers as '{identity}', which {self.instrument.driver} does not drive",
                "correct its address or its driver",
            )
        self.band = band
        self.start_session()
        self.in_step = True


def _model_in(identity: str) -> str:
    return re.sub(r"[\s-]", "", [*identity.split(","), ""][1]).upper()
