"""The simulated instruments on loopback sockets, all served by one thread."""

import selectors
import socket
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from ...schemas.bench import Instrument
from ...schemas.connection import Role
from ...schemas.errors import InputError
from ..transport import VisaLink
from .analysers import SimulatedE4980A, SimulatedE4990A, SimulatedEna
from .bench import SimulatedBench
from .generator import Simulated33500B, SimulatedDG, SimulatedSDG
from .oscilloscopes.keysight import SimulatedInfiniiVision
from .oscilloscopes.rigol import SimulatedDHO, SimulatedDS1000Z, SimulatedMSO5000
from .oscilloscopes.siglent import SimulatedSDS, SimulatedSDS1000XE
from .oscilloscopes.tektronix import SimulatedTektronix
from .scpi import ScpiInstrument
from .switch import Simulated34980A

SIMULATED: dict[str, type[ScpiInstrument]] = {
    "keysight-33500b": Simulated33500B,
    "rigol-dg": SimulatedDG,
    "siglent-sdg": SimulatedSDG,
    "keysight-infiniivision": SimulatedInfiniiVision,
    "rigol-dho": SimulatedDHO,
    "rigol-mso5000": SimulatedMSO5000,
    "siglent-sds": SimulatedSDS,
    "siglent-sds1000x-e": SimulatedSDS1000XE,
    "tektronix": SimulatedTektronix,
    "rigol-ds1000z": SimulatedDS1000Z,
    "keysight-ena": SimulatedEna,
    "keysight-e4990a": SimulatedE4990A,
    "keysight-e4980a": SimulatedE4980A,
    "keysight-34980a": Simulated34980A,
}
_LOOPBACK = "127.0.0.1"
_LONGEST_SEND = 10.0  # s
_GAP_BETWEEN_PACKETS = 1e-3  # s


class SimulatedLink(VisaLink):
    """To an instrument served by this process. It stands for VXI-11, at a raw socket's lower cost."""

    def __init__(self, address: str, timeout: float, instrument: ScpiInstrument) -> None:
        super().__init__(address, timeout, "@py")
        self._instrument, self._unsent = instrument, ""

    def write(self, message: str) -> None:
        """Waking the server's thread is the main cost, so commands wait for the query that proves them."""
        self._unsent += f"{message}\n"
        if "?" in message:
            lines, self._unsent = self._unsent[:-1], ""
            super().write(lines)

    def close(self) -> None:
        self._unsent = ""
        super().close()

    def clear(self) -> bool:
        self._instrument.device_clear()
        return True

    def pause(self, seconds: float) -> None:
        """A simulated instrument is always ready."""


def simulated_instruments(bench: SimulatedBench) -> dict[Role, ScpiInstrument]:
    """A generator that is set by hand needs none."""
    remote: dict[Role, Instrument] = {r: i for r, i in bench.bench.instruments.items() if not i.by_hand}
    for role, instrument in remote.items():
        if instrument.driver not in SIMULATED:
            raise InputError(
                f"{role}.driver", "has no simulated instrument", f"use one of {', '.join(SIMULATED)}"
            )
    return {role: SIMULATED[instrument.driver](bench) for role, instrument in remote.items()}


@contextmanager
def serving(instruments: Mapping[Role, ScpiInstrument]) -> Iterator[dict[Role, str]]:
    """Each instrument's VISA address, on a free port, while the block lasts."""
    with ExitStack() as stack:
        selector = stack.enter_context(selectors.DefaultSelector())
        stop, stopped = map(stack.enter_context, socket.socketpair())
        selector.register(stopped, selectors.EVENT_READ)
        addresses: dict[Role, str] = {}
        for role, instrument in instruments.items():
            listener = stack.enter_context(socket.create_server((_LOOPBACK, 0)))
            selector.register(listener, selectors.EVENT_READ, instrument)
            addresses[role] = f"TCPIP::{_LOOPBACK}::{listener.getsockname()[1]}::SOCKET"
        thread = threading.Thread(target=_serve, args=(selector,), name="simulated bench", daemon=True)
        thread.start()
        try:
            yield addresses
        finally:
            stop.close()
            thread.join()


def _serve(selector: selectors.BaseSelector) -> None:
    with ExitStack() as connections:
        while True:
            for key, _ in selector.select():
                assert isinstance(key.fileobj, socket.socket)
                if key.data is None:
                    return
                if isinstance(key.data, ScpiInstrument):
                    connection = connections.enter_context(key.fileobj.accept()[0])
                    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    connection.settimeout(_LONGEST_SEND)
                    selector.register(connection, selectors.EVENT_READ, _Conversation(connection, key.data))
                elif not key.data.carry_on():
                    selector.unregister(key.fileobj)
                    key.fileobj.close()


@dataclass
class _Conversation:
    connection: socket.socket
    instrument: ScpiInstrument
    unread: bytes = b""
    # A late reply is held until the client has given up on it and speaks again.
    withheld: bytes = b""

    def carry_on(self) -> bool:
        """Answers what has arrived. False once the connection is over."""
        try:
            received = self.connection.recv(65536)
            *lines, self.unread = (self.unread + received).split(b"\n")
            return bool(received) and all(self._answer(line.decode("latin-1")) for line in lines)
        except OSError:
            return False

    def _answer(self, message: str) -> bool:
        if self.withheld:
            self.connection.sendall(self.withheld)
            self.withheld = b""
        if (reply := self.instrument.respond(message)) is None:
            return True
        reply += b"\n"
        if self.instrument.misbehaves("dropped-connection"):
            self.connection.sendall(reply[: len(reply) // 2])
            return False
        if self.instrument.misbehaves("late-reply"):
            self.withheld = reply
        elif b"#" in reply[:16] and self.instrument.misbehaves("split-block"):
            after_line_feed = max(reply.index(b"\n") + 1, 5)
            for packet in (reply[:1], reply[1:5], reply[5:after_line_feed], reply[after_line_feed:]):
                self.connection.sendall(packet)
                time.sleep(_GAP_BETWEEN_PACKETS)
        else:
            self.connection.sendall(reply)
        return True
