"""A model's story: designed, built, measured, trimmed, passed."""

from pydantic import Field

from .base import Schema
from .comparison import Verdict
from .history import Run
from .records import DesignSummary


class Deviation(Schema):
    """A sequence value as measured less the line's, as a fraction of the line's."""

    key: str
    label: str
    total: float
    verdict: Verdict


class StoryRun(Run):
    reason: str
    deviations: tuple[Deviation, ...]


class Chapter(Schema):
    """One revision, and the runs made on it, oldest first."""

    design: DesignSummary
    changes: tuple[str, ...] = Field(description="What differs from its parent, in words.")
    runs: tuple[StoryRun, ...]
    warnings: tuple[str, ...] = Field(default=(), description="That it was trimmed from a run now void.")


class Story(Schema):
    """A design with all its ancestors and descendants, the first design first."""

    chapters: tuple[Chapter, ...]
