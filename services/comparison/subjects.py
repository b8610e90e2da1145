"""What was measured: a scale model, or the line itself. Both predict their terminals from unknowns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...physics.arrays import Complex, Real
from ...physics.design.parameters import OF_COUPLERS, Kind, Parameter, build_parameters
from ...physics.design.predictor import model_chain, model_constants
from ...physics.design.target import Target
from ...physics.field.line import FieldLine
from ...physics.lines.rlgc import Rlgc
from ...physics.similarity.scales import to_full_scale
from ...physics.uncertainty.discrepancy import Discrepancy, Unevenness
from ...physics.uncertainty.unknowns import Unknown
from ...schemas.design import Design

_RECTANGULAR = np.sqrt(3)  # A half-width over its standard uncertainty (GUM 4.3.7).
_AT_THE_RINGS = ("cores", "load_resistance", "load_inductance", "load_loss", "load_turn", "ring_stray")
_OF_A_LADDER = ("resistance", "inductance", "capacitance")
_LONG_LADDER = np.radians(45)  # On a shorter one, parts that differ are lost in the bench's own errors.
_OWN_SHARE = 0.4  # Of its tolerance, by which a part or a stray is taken to differ from station to station.
_BUDGET_LINES: dict[Kind, str] = {
    "height": "wire heights",
    "x": "wire spacings",
    "diameter": "wire diameters",
    "resistivity": "wire resistivity",
    "stray": "stand-off capacitance",
    "resistance": "resistors",
    "inductance": "inductors",
    "capacitance": "capacitors",
    "cores": "cores",
    "core_loss": "cores",
    "load_resistance": "load across the rings",
    "load_inductance": "load across the rings",
    "load_loss": "load across the rings",
    "load_turn": "load across the rings",
    "ring_stray": "capacitance to the rings",
    "leads": "leads of the parts",
    **dict.fromkeys(OF_COUPLERS, "couplers"),
}


@dataclass(frozen=True)
class ScaleModel:
    """A design, whose unknowns are its build's parameters."""

    design: Design

    @property
    def frequency(self) -> float:
        return self.design.model.frequency_hz

    @property
    def length(self) -> float:
        return self.design.model.length_m

    @property
    def length_uncertainty(self) -> float:
        """A ladder's length is a count of sections, and exact."""
        build = self.design.build
        return float(build.tolerances.span / _RECTANGULAR / self.length) if build.wires else 0.0

    @cached_property
    def unknowns(self) -> tuple[Unknown, ...]:
        return tuple(map(_unknown, build_parameters(self.design.build)))

    def constants(self, frequency: Real, deviations: Real | None = None) -> Rlgc:
        return model_constants(self.design.build, self.length, frequency, deviations)

    def chain(self, frequency: Real, deviations: Real | None = None) -> Complex:
        return model_chain(self.design.build, frequency, deviations)

    def at_full_scale(self, constants: Rlgc) -> Rlgc:
        return to_full_scale(constants, self.design.scales)

    def unevenness(self, constants: Rlgc) -> Unevenness | None:
        """What the spread of rings and loads, or of a ladder's parts, does at these constants."""
        build = self.design.build
        if not build.rings and (build.wires or Target.of(self.design).electrical_length < _LONG_LADDER):
            return None
        of_a_stack = build.tolerances.core / _RECTANGULAR / np.sqrt(build.rings.count if build.rings else 1)
        varying = _AT_THE_RINGS if build.rings else _OF_A_LADDER
        spreads = np.diag([of_a_stack if u.kind == "cores" else _OWN_SHARE * u.prior for u in self.unknowns])
        spreads = spreads[[unknown.kind in varying for unknown in self.unknowns]]
        moved = self.constants(constants.frequency, np.vstack([0 * spreads[:1], spreads]))
        changes = (part[1:] - part[0] for part in (moved.impedance, moved.admittance))
        return Unevenness(constants, self.length, Rlgc(constants.frequency, *changes), build.stations)

    def discrepancy(self, frequency: Real) -> Discrepancy:
        """How far a sound build may lie from the prediction, whatever its unknowns are."""
        constants = self.constants(frequency)
        uneven = self.unevenness(constants) if self.design.build.rings else None
        return Discrepancy(constants, self.length, uneven)


Subject = ScaleModel | FieldLine


def _unknown(parameter: Parameter) -> Unknown:
    unit, prior = parameter.unit, float(parameter.tolerance / _RECTANGULAR)
    return Unknown(
        parameter.kind, parameter.owner, parameter.name, unit, prior, _BUDGET_LINES.get(parameter.kind)
    )
