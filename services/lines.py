"""Use cases: the constants of a full-scale line."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import combinations
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..physics.arrays import Real
from ..physics.field.line import FieldLine
from ..physics.lines.constants import line_constants
from ..physics.lines.hand_formulas import hand_values
from ..physics.lines.modes import line_modes
from ..physics.lines.rlgc import Rlgc
from ..physics.lines.sequence import positive_sequence, positive_sequence_coupling, zero_sequence
from ..physics.lines.warnings import line_warnings
from ..schemas.comparison import LineUncertainty
from ..schemas.line import Line
from ..schemas.prediction import (
    Capacitances,
    CircuitConstants,
    CircuitCoupling,
    ConstantsRequest,
    HandFormulas,
    LogSweep,
    Prediction,
    PredictionRequest,
    SequenceConstants,
    Wave,
)
from ..schemas.protection import PerUnitBase
from ..schemas.units import Si
from .files import EXAMPLES
from .protection import protection_of


@dataclass(frozen=True)
class ComputedLine:
    """Constants still in arrays, which hold a long sweep in a tenth of a document's memory."""

    line: Line
    constants: Rlgc
    warnings: tuple[str, ...]
    base: PerUnitBase = field(default_factory=PerUnitBase)

    def thinned(self, most: int) -> Self:
        """At no more than `most` of its frequencies, evenly picked."""
        count = len(self.constants.frequency)
        picked = np.linspace(0, count - 1, min(most, count)).round().astype(int)
        return replace(self, constants=self.constants.at(picked))


def starter_spec(sequence_data: bool = False) -> str:
    """A commented spec to edit: of a tower, or of a line known by its sequence data."""
    name = "132kv-cable.yaml" if sequence_data else "220kv-catalogue.yaml"
    return (EXAMPLES / name).read_text(encoding="utf-8")


def compute_line(request: ConstantsRequest) -> ComputedLine:
    """The line's matrices at the `request`'s frequencies, by default its own, and the warnings."""
    line, sweep = request.line, request.sweep
    frequency = np.geomspace(sweep.start, sweep.stop, sweep.points) if sweep else request.frequencies or None
    constants = line_constants(line, frequency)
    return ComputedLine(line, constants, line_warnings(line, constants.frequency), request.base)


def plotted_sweep(computed: ComputedLine) -> ComputedLine:
    """Points for a curve: its own if it has several, and else a sweep from 1 Hz to 100 kHz."""
    if len(computed.constants.frequency) > 1:
        return computed.thinned(2000)
    sweep = LogSweep(start=Si(1), stop=Si(1e5), points=101)
    return compute_line(ConstantsRequest(line=computed.line, sweep=sweep))


def predict_line(request: PredictionRequest) -> Prediction:
    """Phase matrices, capacitances, sequence values, modes, hand formulas and, if asked, relay values."""
    return describe_line(compute_line(request), request.protection or request.base != PerUnitBase())


def describe_line(computed: ComputedLine, with_protection: bool = True) -> Prediction:
    """The `computed` matrices with their sequence values, modes and partial capacitances, in SI units."""
    line, constants = computed.line, computed.constants
    return Prediction(
        name=line.name,
        constants=constants.table(line.phase_names),
        capacitances=_capacitances(constants.capacitance[0]),
        circuits=tuple(_circuit(line, constants, name) for name in line.circuit_rows),
        couplings=tuple(_coupling(line, constants, pair) for pair in combinations(line.circuit_rows, 2)),
        modes=_waves(constants) if line.has_capacitance else (),
        protection=protection_of(FieldLine(line, LineUncertainty()), computed.base)
        if with_protection
        else (),
        warnings=computed.warnings,
    )


def _capacitances(nodal: Real) -> Capacitances:
    return Capacitances(
        to_earth_f_per_m=nodal.sum(axis=-1).tolist(),
        between_phases_f_per_m=(np.diag(np.diag(nodal)) - nodal).tolist(),
    )


def _sequence(constants: Rlgc, component: Callable[[NDArray], NDArray]) -> SequenceConstants:
    return SequenceConstants(
        r_ohm_per_m=component(constants.resistance).tolist(),
        l_h_per_m=component(constants.inductance).tolist(),
        g_s_per_m=component(constants.conductance).tolist(),
        c_f_per_m=component(constants.capacitance).tolist(),
    )


def _circuit(line: Line, constants: Rlgc, name: str) -> CircuitConstants:
    rows = line.circuit_rows[name]
    hand = hand_values(line, rows)
    return CircuitConstants(
        name=name,
        phases=line.phase_names[rows],
        positive=_sequence(constants, partial(positive_sequence, rows=rows)),
        zero=_sequence(constants, partial(zero_sequence, rows=rows)),
        hand_formulas=None
        if hand is None
        else HandFormulas(
            gmd_m=hand.gmd,
            gmr_m=hand.gmr,
            equivalent_radius_m=hand.equivalent_radius,
            l_h_per_m=hand.inductance,
            c_f_per_m=hand.capacitance,
        ),
    )


def _coupling(line: Line, constants: Rlgc, circuits: tuple[str, str]) -> CircuitCoupling:
    rows, columns = (line.circuit_rows[name] for name in circuits)
    alike = rows.stop - rows.start == columns.stop - columns.start
    positive = partial(positive_sequence_coupling, rows=rows, columns=columns)
    return CircuitCoupling(
        circuits=circuits,
        zero=_sequence(constants, partial(zero_sequence, rows=rows, columns=columns)),
        positive=_sequence(constants, positive) if alike else None,
    )


def _waves(constants: Rlgc) -> tuple[Wave, ...]:
    modes = line_modes(constants)
    return tuple(
        Wave(
            attenuation_np_per_m=attenuation.tolist(),
            velocity_m_per_s=velocity.tolist(),
            surge_impedance_ohm=np.abs(surge).tolist(),
            surge_impedance_angle_rad=np.angle(surge).tolist(),
        )
        for attenuation, velocity, surge in zip(
            modes.attenuation.T, modes.velocity.T, modes.surge_impedance.T, strict=True
        )
    )
