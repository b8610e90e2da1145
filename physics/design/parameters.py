"""The numbers that a build comes down to, and the ways in which each can be built wrong."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...schemas.build import Build
from ..arrays import Real

Kind = Literal[
    "height",
    "x",
    "diameter",
    "resistivity",
    "stray",
    "span",
    "resistance",
    "inductance",
    "capacitance",
    "cores",
    "core_loss",
    "load_resistance",
    "load_inductance",
    "load_loss",
    "load_turn",
    "ring_stray",
    "leads",
    "coupler_inductance",
    "coupler_core_loss",
    "coupler_leakage",
    "coupler_resistance",
    "coupler_capacitance",
]
Values = dict[Kind, Real]

_ABSOLUTE: frozenset[Kind] = frozenset({"height", "x", "stray", "span"})
_NAMES: dict[Kind, str] = {
    "height": "height of wire {}",
    "x": "sideways position of wire {}",
    "diameter": "diameter of wire {}",
    "resistivity": "resistivity of wire {}",
    "stray": "stray capacitance of {} at each station",
    "span": "span of the wires",
    "resistance": "resistance of part {}",
    "inductance": "inductance of part {}",
    "capacitance": "capacitance of {}",
    "cores": "mean impedance of the cores",
    "core_loss": "loss of the cores",
    "load_resistance": "resistance across the rings",
    "load_inductance": "inductance across the rings",
    "load_loss": "loss of the inductors across the rings",
    "load_turn": "inductance of the loading turn",
    "ring_stray": "capacitance from the wires to the rings",
    "leads": "inductance of the parts' leads",
    "coupler_inductance": "magnetising inductance of the couplers",
    "coupler_core_loss": "loss resistance across the couplers' cores",
    "coupler_leakage": "leakage inductance of the couplers",
    "coupler_resistance": "resistance of the couplers' windings",
    "coupler_capacitance": "capacitance between the couplers' windings",
}
OF_COUPLERS: tuple[Kind, ...] = tuple(kind for kind in _NAMES if kind.startswith("coupler_"))
_LEAST_STRAY = 0.01e-12  # F; nothing is built with none.


@dataclass(frozen=True)
class Parameter:
    """One number of a build; a part's is common to all stations.

    Its deviation and its tolerance (a half-width) are fractions of the nominal value where `relative`,
    and in SI units otherwise. `index` counts among the build's wires, parts or shunts, and `owner` names it.
    """

    kind: Kind
    index: int
    owner: str
    tolerance: float

    @property
    def relative(self) -> bool:
        return self.kind not in _ABSOLUTE

    @property
    def unit(self) -> str:
        return "%" if self.relative else "F" if self.kind == "stray" else "m"

    @property
    def name(self) -> str:
        return _NAMES[self.kind].format(self.owner)


def build_parameters(build: Build) -> tuple[Parameter, ...]:
    """What can be built wrong, in the order of a vector of deviations."""
    limits = build.tolerances
    wires, parts = [wire.name for wire in build.all_wires], [part.name for part in build.parts]
    rings = [""] if build.rings else []
    groups: dict[Kind, tuple[list[str], float]] = {
        "height": (wires, limits.position),
        "x": (wires, limits.position),
        "diameter": (wires, limits.diameter),
        "resistivity": (wires, limits.wire_resistivity),
        "stray": (list(build.phases), max(limits.stand_off * build.support_capacitance, _LEAST_STRAY)),
        "span": (["span"] if wires else [], limits.span),
        "resistance": (parts, limits.resistor),
        "inductance": (parts, limits.inductor),
        "capacitance": ([shunt.name for shunt in build.shunts], limits.capacitor),
        "cores": (rings, checked_cores_tolerance(build)),
        "core_loss": (rings, limits.core_mean),
        "load_resistance": (rings, limits.resistor),
        "load_inductance": (rings, limits.inductor),
        "load_loss": (rings, limits.stand_off),
        "load_turn": (rings, limits.stand_off),
        "ring_stray": (rings, limits.stand_off),
        "leads": ([""] if parts or rings else [], limits.stand_off),
        **{kind: ([""] if build.couplers else [], limits.stand_off) for kind in OF_COUPLERS},
    }
    nominal = _nominal_values(build)
    return tuple(
        Parameter(kind, index, owner, tolerance)
        for kind, (owners, tolerance) in groups.items()
        for index, owner in enumerate(owners)
        if kind in _ABSOLUTE or nominal[kind][index]
    )


def as_first_built(build: Build) -> Build:
    """With the tolerances of a build whose cores nobody has checked, and whose strays are guesses."""
    limits = build.tolerances
    wider = {"core_mean": 0.3, "stand_off": 0.9, "position": 1.5e-3}
    wider = {name: max(value, getattr(limits, name)) for name, value in wider.items()}
    return build.model_copy(update={"tolerances": limits.model_copy(update=wider)})


def temperature_drift(build: Build) -> float:
    """The fraction by which the room's temperature moves the cores' impedance, either way."""
    return build.rings.core.temperature_coefficient * build.tolerances.room_kelvin if build.rings else 0.0


def checked_cores_tolerance(build: Build) -> float:
    """Of the cores' mean: their check, their temperature, and what their number leaves of their spread."""
    limits, count = build.tolerances, build.stations * (build.rings.count if build.rings else 1)
    return math.hypot(limits.core_mean, temperature_drift(build), limits.core / math.sqrt(count))


def build_values(build: Build, deviations: Real | None, parameters: Sequence[Parameter]) -> Values:
    """Each kind's values in SI units, (..., count), after `deviations` (..., parameters)."""
    nominal = _nominal_values(build)
    if deviations is None:
        return nominal
    each = np.ones((*deviations.shape[:-1], 1))
    values: Values = {kind: each * array for kind, array in nominal.items()}
    for parameter, deviation in zip(parameters, np.moveaxis(deviations, -1, 0), strict=True):
        unit = nominal[parameter.kind][parameter.index] if parameter.relative else 1.0
        values[parameter.kind][..., parameter.index] += unit * deviation
    return values


def _nominal_values(build: Build) -> Values:
    """The cores' two are factors on their impedance and on its real part."""
    wires, load = build.all_wires, build.load
    values: dict[Kind, list[float]] = {
        "height": [wire.height for wire in wires],
        "x": [wire.x for wire in wires],
        "diameter": [wire.diameter for wire in wires],
        "resistivity": [wire.resistivity for wire in wires],
        "stray": [build.support_capacitance] * len(build.phases),
        "span": [build.span or 0.0],
        "resistance": [sum(part.resistors) for part in build.parts],
        "inductance": [sum(part.inductors) for part in build.parts],
        "capacitance": [sum(shunt.capacitors) for shunt in build.shunts],
        "leads": [build.strays.lead_inductance or 0.0],
        **{kind: [getattr(build.strays, kind) or 0.0] for kind in OF_COUPLERS},
    }
    if load:
        values |= {
            "cores": [1.0],
            "core_loss": [1.0],
            "load_resistance": [sum(load.resistors)],
            "load_inductance": [sum(load.inductors)],
            "load_loss": [load.winding_resistance],
            "load_turn": [build.strays.load_turn_inductance or 0.0],
            "ring_stray": [build.strays.ring_capacitance or 0.0],
        }
    return {kind: np.array(numbers, dtype=float) for kind, numbers in values.items()}
