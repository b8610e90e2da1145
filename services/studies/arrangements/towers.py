"""Double circuits generated from a few dimensions, and how strongly their circuits couple."""

import math
from dataclasses import dataclass

import numpy as np

from ....physics.arrays import Complex
from ....physics.lines.constants import line_constants
from ....physics.lines.geometry import line_wires
from ....physics.lines.sequence import zero_sequence
from ....physics.lines.telegrapher import blocks, chain_matrix
from ....physics.studies.terminations import phase_phasors, rated_phasors
from ....physics.studies.waves import natural_power
from ....schemas.line import Circuit, Line
from ....schemas.spans import Bundle, Phase
from ....schemas.units import Si
from .schema import Arrangement, Kind

COMPACT_TILT = math.radians(30)  # Of the lines from the upper circuit's middle phase down to its outer ones.
_FIRST, _SECOND = slice(0, 3), slice(3, 6)


@dataclass(frozen=True)
class Dimensions:
    """In m, as the request's sweeps define them."""

    kind: Kind
    height: float
    spacing: float
    gap: float
    upper_width: float


@dataclass(frozen=True)
class Distances:
    """From wires' centres, in m: to earth, between unlike phases, and between the circuits' like phases."""

    earth: float
    phases: float
    circuits: float

    def keep(self, least: "Distances") -> bool:
        slack = 1e-9
        return (
            min(self.earth - least.earth, self.phases - least.phases, self.circuits - least.circuits) > -slack
        )


def bundle_of(circuit: Circuit, kind: Kind) -> Bundle | None:
    """The circuit's own wires at their own pitch: in a row for a plate, otherwise in a ring."""
    places = np.array(circuit.phases[0].offsets) @ [1, 1j]
    if len(places) == 1:
        return None
    pitch = np.abs(places[:, None] - places)[np.triu_indices(len(places), 1)].min()
    return Bundle(count=len(places), spacing=Si(round(pitch, 9)), shape="row" if kind == "plate" else "ring")


def arrange(base: Line, size: Dimensions) -> Line:
    """`base` with its first and last circuits hung anew as upper and lower, and no shield wires.

    It is not validated, as its wires may collide: ask `distances` first.
    """
    circuits = base.circuits[0], base.circuits[-1]
    bundles = [bundle_of(circuit, size.kind) for circuit in circuits]
    offsets = [np.array(bundle.positions) @ [1, 1j] if bundle else np.zeros(1, complex) for bundle in bundles]
    hung = tuple(
        Circuit(
            name=name,
            voltage=Si(circuit.voltage or 0),
            phases=tuple(
                Phase(
                    name=phase,
                    conductor=circuit.phases[0].conductor,
                    x=Si(p.real),
                    height=Si(p.imag),
                    bundle=bundle,
                )
                for phase, p in zip(phases, places, strict=True)
            ),
        )
        for name, phases, circuit, bundle, places in zip(
            ("upper", "lower"), ("abc", "ABC"), circuits, bundles, _centres(size, *offsets), strict=True
        )
    )
    tower = {"circuits": hung, "shield_wires": (), "sections": ()}
    return base.model_copy(update={"name": f"{size.kind} double circuit", **tower})


def _centres(size: Dimensions, upper: Complex, lower: Complex) -> tuple[Complex, Complex]:
    """Each circuit's three phases as x + j·height, given their wires' offsets."""
    across = np.array([-1.0, 0.0, 1.0])
    if size.kind == "horizontal":
        row = across * size.spacing + 1j * (size.height - min(upper.imag.min(), lower.imag.min()))
        apart = size.gap + upper.real.max() - lower.real.min()
        return row - apart / 2, row + apart / 2
    bottom = size.height - lower.imag.min()
    top = bottom + lower.imag.max() + size.gap - upper.imag.min()
    tilt, arm = COMPACT_TILT * (size.kind == "compact"), size.upper_width * size.spacing
    raised = top + arm * math.sin(tilt) * (across == 0)
    return across * arm * math.cos(tilt) + 1j * raised, across * size.spacing + 1j * bottom


def distances(line: Line) -> Distances:
    """The least clearances (m) of a double circuit: to earth, between phases and between circuits."""
    wires = line_wires(line)
    places = wires.x + 1j * wires.height
    between, steps = np.abs(places[:, None] - places), np.abs(wires.span[:, None] - wires.span)
    return Distances(wires.height.min(), between[steps % 3 != 0].min(), between[steps == 3].min())


def assess(line: Line, size: Dimensions) -> Arrangement:
    """The coupling and other figures of a `line` that `arrange` made to this `size`."""
    constants = line_constants(line)
    inductance, capacitance = constants.inductance[0], constants.capacitance[0]
    _, b, _, _ = blocks(chain_matrix(constants.impedance[0], constants.admittance[0], line.length))
    upper_voltage, lower_voltage = (circuit.voltage or 0 for circuit in line.circuits)
    return Arrangement(
        kind=size.kind,
        height_m=size.height,
        spacing_m=size.spacing,
        gap_m=size.gap,
        upper_width=size.upper_width,
        mutual_inductance_h_per_m=_coupling(inductance),
        mutual_capacitance_f_per_m=_coupling(capacitance),
        zero_mutual_inductance_h_per_m=float(zero_sequence(inductance, _FIRST, _SECOND)),
        zero_mutual_capacitance_f_per_m=-float(zero_sequence(capacitance, _FIRST, _SECOND)),
        # B⁻¹ takes near-end voltages to the currents that they drive into held far ends.
        transferable_power_w=upper_voltage * lower_voltage * _coupling(np.linalg.inv(b)),
        natural_power_w=natural_power(inductance, capacitance, rated_phasors(line)),
        opposed_natural_power_w=natural_power(
            inductance, capacitance, rated_phasors(line, None, {"lower": math.pi})
        ),
    )


def _coupling(matrix: Complex) -> float:
    """The size of the second circuit's positive-sequence response to the first's. Units as given."""
    phasors = np.array(phase_phasors(3))
    return float(np.abs(phasors.conj() @ matrix[_SECOND, _FIRST] @ phasors)) / 3
