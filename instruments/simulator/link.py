"""A simulated instrument at the other end of a loopback socket, with the faults of a connection."""

import socket
import threading
import time
from contextlib import suppress

from ..transport import VisaLink
from .scpi import ScpiInstrument

LOOPBACK = "127.0.0.1"

_LONGEST_WAIT = 10.0  # s
_GAP_BETWEEN_PACKETS = 1e-3  # s
_FITS_ANY_BUFFER = 4096  # Bytes.


def socket_address(port: int) -> str:
    """As VISA names that `port` of this machine."""
    return f"TCPIP::{LOOPBACK}::{port}::SOCKET"


class Conversation:
    """The instrument's end of the next connection to `listener`."""

    def __init__(self, listener: socket.socket, instrument: ScpiInstrument) -> None:
        self.connection, self._instrument = listener.accept()[0], instrument
        self.connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.connection.settimeout(_LONGEST_WAIT)
        self._unread = b""
        # A late reply is held until the client has given up on it and speaks again.
        self._withheld = b""

    def carry_on(self) -> bool:
        """Answers what has arrived. False once the connection is over."""
        try:
            received = self.connection.recv(65536)
            *lines, self._unread = (self._unread + received).split(b"\n")
            return bool(received) and all(self._answer(line.decode("latin-1")) for line in lines)
        except OSError:
            return False

    def _answer(self, message: str) -> bool:
        late, self._withheld = self._withheld, b""
        self._send(late)
        if (reply := self._instrument.respond(message)) is None:
            return True
        reply += b"\n"
        if self._instrument.misbehaves("dropped-connection"):
            self._send(reply[: min(len(reply) // 2, _FITS_ANY_BUFFER)])
            return False
        if self._instrument.misbehaves("late-reply"):
            self._withheld = reply
        elif b"#" in reply[:16] and self._instrument.misbehaves("split-block"):
            after_line_feed = max(reply.index(b"\n") + 1, 5)
            self._send(reply[:1], reply[1:5], reply[5:after_line_feed], reply[after_line_feed:])
        else:
            self._send(reply)
        return True

    def _send(self, packet: bytes, *more: bytes) -> None:
        """The client may be this very thread, so whatever would wait for it is left to another."""
        if more or len(packet) > _FITS_ANY_BUFFER:
            threading.Thread(target=self._send_slowly, args=(packet, *more), daemon=True).start()
        elif packet:
            self.connection.sendall(packet)

    def _send_slowly(self, *packets: bytes) -> None:
        with suppress(OSError):
            for packet in packets:
                self.connection.sendall(packet)
                time.sleep(_GAP_BETWEEN_PACKETS)


class SimulatedLink(VisaLink):
    """It stands for VXI-11, at a raw socket's lower cost.

    The instrument answers in the caller's thread, since waking another takes longer than most answers.
    """

    def __init__(self, instrument: ScpiInstrument, timeout: float) -> None:
        super().__init__(socket_address(0), timeout, "@py")
        self._instrument = instrument
        self._other_end: Conversation | None = None

    def open(self) -> None:
        with socket.create_server((LOOPBACK, 0)) as listener:
            self._address = socket_address(listener.getsockname()[1])
            super().open()
            self._other_end = Conversation(listener, self._instrument)

    def close(self) -> None:
        super().close()
        if self._other_end:
            self._other_end.connection.close()

    def write(self, message: str) -> None:
        super().write(message)
        if self._other_end and not self._other_end.carry_on():
            self._other_end.connection.close()

    def clear(self) -> bool:
        self._instrument.device_clear()
        return True

    def pause(self, seconds: float) -> None:
        """A simulated instrument is always ready."""
