"""A build with the scales at which it is run: all that a trim may change."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

from ...schemas.build import Build
from ...schemas.design import Design
from ...schemas.scales import Scales
from ..design.target import Target
from ..similarity.scales import derive_scales


@dataclass(frozen=True)
class Setup:
    target: Target
    build: Build

    @classmethod
    def of(cls, design: Design) -> Self:
        """With the strays as first guessed, so that no measurement counts twice."""
        return cls(Target.of(design), design.hardware)

    def having(self, **fields: Any) -> Self:
        """With these fields of the build replaced, unchecked."""
        return replace(self, build=self.build.model_copy(update=fields))

    def rescaled(self, **scales: float) -> Self:
        """The length scale stays, so that the model's length does; the velocity scale gives way."""
        kept = self.target.scales.model_dump(include={"frequency", "length", "impedance", "voltage"})
        return replace(self, target=replace(self.target, scales=_derived(**kept | scales)))


@lru_cache(maxsize=16)  # A search asks for the same ones with every other knob.
def _derived(**given: float) -> Scales:
    return derive_scales(given)[0]
