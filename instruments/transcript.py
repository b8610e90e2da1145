"""Links that write down a conversation with an instrument, and play one back."""

import base64
from collections import deque
from collections.abc import Callable, Iterable
from typing import TypeVar

from ..schemas.errors import RunError
from ..schemas.transcript import Event
from .errors import NoReply
from .transport import Link

T = TypeVar("T")


class Diverged(RunError):
    """The drivers no longer do what the transcript shows."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause, "if the driver was changed on purpose, record the bench again")


class RecordingLink:
    def __init__(self, link: Link) -> None:
        self.events: list[Event] = []
        self._link = link

    def open(self) -> None:
        self._noting_failure(self._link.open)

    def close(self) -> None:
        self._link.close()

    def clear(self) -> bool:
        cleared = self._noting_failure(self._link.clear)
        self.events.append(("cleared", "yes" if cleared else "no"))
        return cleared

    def pause(self, seconds: float) -> None:
        self._link.pause(seconds)

    def write(self, message: str) -> None:
        self._noting_failure(lambda: self._link.write(message))
        self.events.append(("sent", message))

    def read_line(self) -> str:
        line = self._noting_failure(self._link.read_line)
        self.events.append(("line", line))
        return line

    def read_bytes(self, count: int) -> bytes:
        data = self._noting_failure(lambda: self._link.read_bytes(count))
        self.events.append(("bytes", base64.b64encode(data).decode()))
        return data

    def _noting_failure(self, call: Callable[[], T]) -> T:
        try:
            return call()
        except NoReply as error:
            self.events.append(("failed", error.cause))
            raise


class ReplayLink:
    """Opens nothing, and insists on the very commands that were recorded."""

    def __init__(self, name: str, events: Iterable[Event]) -> None:
        self._name = name
        self._events = deque(events)
        self._diverged: Diverged | None = None

    def open(self) -> None:
        if self._events and self._events[0][0] == "failed":
            self._next("failed", "connect")

    def close(self) -> None:
        """There is nothing to close."""

    def clear(self) -> bool:
        return self._next("cleared", "send a device clear") == "yes"

    def pause(self, seconds: float) -> None:
        """There is nothing to wait for."""

    def write(self, message: str) -> None:
        if (recorded := self._next("sent", f"send '{message}'")) != message:
            raise self._diverge(f"sent '{message}' where the transcript has '{recorded[:80]}'")

    def read_line(self) -> str:
        return self._next("line", "read a line")

    def read_bytes(self, count: int) -> bytes:
        try:
            data = base64.b64decode(self._next("bytes", f"read {count} bytes"), validate=True)
        except ValueError:
            raise self._diverge("met bytes that are not base 64") from None
        if len(data) != count:
            raise self._diverge(f"read {count} bytes where the transcript has {len(data)}")
        return data

    def confirm_faithful(self, finished: bool) -> None:
        """Raises the first divergence, which the teardown's own commands would otherwise bury."""
        if self._diverged:
            raise self._diverged
        if finished and self._events:
            raise self._diverge(f"stopped before '{self._events[0][1][:80]}'")

    def _next(self, kind: str, attempt: str) -> str:
        recorded, text = self._events.popleft() if self._events else ("", "")
        if recorded == "failed":
            raise NoReply(text, "the same happened when this was recorded")
        if recorded != kind:
            raise self._diverge(f"tried to {attempt} where the transcript goes on otherwise")
        return text

    def _diverge(self, what: str) -> Diverged:
        self._diverged = self._diverged or Diverged(f"the {self._name}'s driver {what}")
        return self._diverged
