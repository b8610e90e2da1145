"""Capacitors and leaks that supply a wanted admittance matrix."""

from itertools import combinations

import numpy as np
from scipy.optimize import nnls

from ....schemas.build import Build
from ....schemas.stations import Shunt
from ....schemas.units import Si
from ...arrays import Real
from ..predictor.components import stamp
from ..preferred_values import CAPACITORS, RESISTORS
from ..target import Target
from .symmetry import Symmetry

Group = tuple[str, ...]


def choose_shunts(
    target: Target, symmetry: Symmetry, stations: int, capacitance: Real, slack: float
) -> tuple[Shunt, ...]:
    """One section's shunts for the nodal `capacitance` (F) and the line's leakage.

    Each value may move an entry by `slack` of its diagonal, or a sequence value by a third of that.
    """
    phases = target.line.phase_names
    capacitors = _capacitors(target, symmetry, capacitance, target.length / stations, slack)
    leakage = target.leakage * target.length / stations
    to_earth: dict[Group, float] = {(phase,): leak for phase, leak in zip(phases, leakage, strict=True)}
    shunts = []
    for group in (*to_earth, *combinations(phases, 2)):
        leak = float(f"{to_earth.get(group, 0.0):.6g}")
        if capacitors[group] or leak > 0:
            shunts.append(
                Shunt(
                    name=f"{group[0]} to {group[1] if len(group) == 2 else 'earth'}"[:200],
                    conductors=group,
                    capacitors=tuple(map(Si, capacitors[group])),
                    leak=Si(sum(RESISTORS.nearest(1 / leak, 0.1 / leak, 1))) if leak > 0 else None,
                )
            )
    return tuple(shunts)


def section_capacitance(build: Build) -> Real:
    """The nodal matrix (F) of one section's capacitors."""
    values = np.array([sum(shunt.capacitors) for shunt in build.shunts])
    return stamp(values, build.shunts, build.phases).real


def _capacitors(
    target: Target, symmetry: Symmetry, wanted: Real, section: float, slack: float
) -> dict[Group, tuple[float, ...]]:
    """Rounds the smallest first and fits the others again, so that they make up for it."""
    phases, whole = target.line.phase_names, target.constants.capacitance[0] * section
    one, unit, weights = np.eye(len(phases)), np.diag(whole).min(), target.weights(whole)
    families = symmetry.families([*one, *(first - second for first, second in combinations(one, 2))])
    columns = np.column_stack([weights * target.probes.read(unit * links.T @ links) for links in families])
    goal = weights * target.probes.read(wanted)
    chosen, remaining = {}, list(range(len(families)))
    while remaining:
        values = nnls(columns[:, remaining], goal, maxiter=50 * len(remaining))[0]
        smallest = int(np.argmin(values.round(9)))
        k = remaining.pop(smallest)
        stock = CAPACITORS.nearest(values[smallest] * unit, slack * unit / np.abs(columns[:, k]).max())
        chosen |= {tuple(phases[row] for row in np.flatnonzero(link)): stock for link in families[k]}
        goal = goal - columns[:, k] * sum(stock) / unit
    return chosen
