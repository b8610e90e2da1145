"""A row of sections with rings. The shield wires are conductors like the phases, until they are earthed.

Earthing them through short leads would make a chain matrix grow without bound, so the sections are joined
as nodal matrices.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from ....schemas.build import Build
from ...arrays import Complex, Real
from ...lines.bench_wires import BenchWires
from ...lines.telegrapher import chain_matrix, chain_of_admittance, from_blocks
from ..parameters import Values
from .cascade import admittance_of_chain, cascade, join_admittances, pi_chain
from .components import series_parts, shunt_parts, station_runs, strung_wires
from .ferrite import stack_capacitance, stack_impedance
from .plain_row import Totals
from .tapers import Throat, corrections, sliced_station

_LEAST_LEAD = 1e-12  # H; a perfect joint would make the matrices singular.


@dataclass(frozen=True)
class RingRow:
    """Matrices have the phases first. A run is its sections' straight wire, tapers, parts, and count."""

    phases: int
    runs: tuple[tuple[Totals, Totals, Totals, int], ...]
    riser: Totals
    joint: Complex  # The admittance (S) where two sections meet.

    @classmethod
    def of(cls, build: Build, s: Complex, deviations: Real | None) -> Self:
        runs = list(station_runs(build, deviations))
        values = runs[0][1]
        wires, pitch = strung_wires(build, values), values["span"][..., None] / build.stations
        impedance, admittance = wires.per_length(s)
        sections, in_air = [], {}
        for like, own, count in runs:
            assert like.rings
            straight, rings = pitch - like.rings.extent, like.rings.count
            in_air[rings] = in_air.get(rings) or station_in_air(like, wires, s)
            sections.append(
                ((impedance * straight, admittance * straight), in_air[rings], _fitted(like, own, s), count)
            )
        is_shield = np.diag(np.arange(len(build.conductors)) >= len(build.phases))
        lead = s[..., None] * max(build.strays.earthing_lead_inductance or 0.0, _LEAST_LEAD)
        joint = is_shield / lead + s[..., None] * corrections(build).earthing_leads
        return cls(len(build.phases), tuple(sections), wires.riser(s), joint)

    def admittance(self) -> Complex:
        """The nodal matrix (S) of the phases' near and far ends."""
        half_joint = from_blocks(self.joint, 0 * self.joint, 0 * self.joint, self.joint) / 2
        sections = []
        for wire, (series, shunt), fitted, count in self.runs:
            half_wire, taper = chain_matrix(*wire, 0.5), pi_chain(series / 2, shunt / 2)
            chain = half_wire @ taper @ pi_chain(*fitted) @ taper @ half_wire
            sections.append((admittance_of_chain(chain) + half_joint, count))
        riser = admittance_of_chain(chain_matrix(*self.riser, 1.0))
        whole = reduce(join_admittances, (riser, cascade(sections, join_admittances) - half_joint, riser))
        ends = np.flatnonzero(np.tile(np.arange(self.joint.shape[-1]) < self.phases, 2))
        return whole[..., ends[:, None], ends]

    def chain(self) -> Complex:
        return chain_of_admittance(self.admittance())

    def scattering(self, reference: float) -> Complex:
        one = np.eye(2 * self.phases)
        return 2 * np.linalg.inv(one + reference * self.admittance()) - one

    scattering_at_any_loss = scattering

    def totals(self) -> Totals:
        series, shunt = (
            reduce(np.add, (count * (wire[k] + air[k] + fitted[k]) for wire, air, fitted, count in self.runs))
            + 2 * self.riser[k]
            for k in (0, 1)
        )
        return with_shields_earthed(series, shunt, self.phases)


def with_shields_earthed(series: Complex, shunt: Complex, phases: int) -> Totals:
    """Kron's reduction to the first conductors, with no voltage on the rest."""
    kept, earthed = slice(phases), slice(phases, None)
    induced = np.linalg.solve(series[..., earthed, earthed], series[..., earthed, kept])
    return series[..., kept, kept] - series[..., kept, earthed] @ induced, shunt[..., kept, kept]


def station_in_air(build: Build, wires: BenchWires, s: Complex) -> Totals:
    """The wires from comb to comb, without parts and without the rings' own impedance and capacitance."""
    (series, shunt), missed = sliced_station(wires, Throat.of(build), s), corrections(build)
    return series + s[..., None] * missed.inductance, shunt + s[..., None] * missed.capacitance


def _fitted(build: Build, values: Values, s: Complex) -> Totals:
    assert build.rings
    to_stack, to_plane = build.rings.count * values["ring_stray"], build.strays.stack_capacitance or 0.0
    ferrite = s[..., None] * stack_capacitance(to_stack, to_plane, len(build.conductors))
    return (
        series_parts(build, values, s) + stack_impedance(build, values, s)[..., None],
        shunt_parts(build, values, s) + ferrite,
    )
