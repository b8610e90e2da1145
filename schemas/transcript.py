"""Every byte of a short trial of a bench, from which its drivers can be tested without it."""

from datetime import date
from typing import Literal

from .base import Schema
from .bench import Bench
from .connection import Role
from .measurement import Meter, Reading
from .units import Frequency

# What was sent, a line that came back, bytes that came back (in base 64), a reply that never came, or a
# device clear ("yes", or "no" where the link has none).
Event = tuple[Literal["sent", "line", "bytes", "failed", "cleared"], str]


class Transcript(Schema):
    """`readings` are what the drivers made of the replies on the day."""

    format: Literal["scaleline-transcript-1"] = "scaleline-transcript-1"
    recorded_on: date
    simulated: bool
    bench: Bench
    frequency: Frequency
    events: dict[Role, tuple[Event, ...]]
    readings: dict[Meter, Reading]
