"""What instruments send back: numbers, settings as read back, and blocks of data."""

import math

import numpy as np

from ...physics.arrays import Real
from ..errors import BadData
from ..transport import Link

NO_VALUE = 9e37  # SCPI's infinity and not-a-number are 9.9e37 and 9.91e37.

_LARGEST_BLOCK = 2**26
_LONGEST_ECHO = 40  # Of a header before a block, such as `C1:WF DAT2,`.
_AS_GOOD_AS_ZERO = 1e-3  # V: only voltages are ever set to zero.

Setting = bool | float | str


def parse_numbers(reply: str, count: int) -> Real:
    """Exactly `count` numbers between commas."""
    try:
        values = np.array([float(field) for field in reply.split(",")])
    except ValueError:
        raise BadData(f"'{reply[:40]}' is not numbers", "check the port in its address") from None
    return measured(values, count)


def measured(values: Real, count: int) -> Real:
    """`values`, if there are `count` of them and none stands for a missing one."""
    if len(values) != count:
        raise BadData(f"{len(values)} values came instead of {count}", "restart the instrument")
    if not (np.abs(values) < NO_VALUE).all():
        raise BadData("a reading is marked as overloaded or missing", "check the connections and the drive")
    return values


def agrees(reply: str, value: Setting, tolerance: float) -> bool:
    """Whether a setting reads back as it was sent; a number within the relative `tolerance`."""
    word = reply.strip('"').upper()
    if isinstance(value, bool):
        return word in (("1", "+1", "ON") if value else ("0", "+0", "OFF"))
    if isinstance(value, str) and value != "INF":
        return word.replace("+", "") == value.upper()
    try:
        number = float(word)
    except ValueError:
        return value == "INF" and word.startswith("INF")
    if isinstance(value, str):
        return number >= NO_VALUE
    return math.isclose(number, value, rel_tol=tolerance, abs_tol=0 if value else _AS_GOOD_AS_ZERO)


def read_block(link: Link, command: str) -> bytes:
    """A definite-length block of IEEE 488.2, read by its declared length because it may hold line feeds.

    An echoed header may come before it, and the second line feed that ended the block before.
    """
    garbled = BadData(f"the reply to {command} is no block of data", "check the port in its address")
    echo = b""
    while (byte := link.read_bytes(1)) != b"#":
        echo += byte
        if len(echo) > _LONGEST_ECHO or b"\n" in echo.lstrip():
            raise garbled
    width = link.read_bytes(1)
    digits = link.read_bytes(int(width)) if width in b"123456789" else b""
    if not digits.isdigit() or int(digits) > _LARGEST_BLOCK:
        raise garbled
    data = link.read_bytes(int(digits) + 1)
    if data[-1:] not in b"\r\n":
        raise BadData(f"the reply to {command} is longer than it says", "update its firmware")
    return data[:-1]
