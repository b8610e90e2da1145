"""Capacitors and leaks that supply a wanted admittance matrix."""

from itertools import combinations

import numpy as np
from scipy.optimize import nnls

from ....schemas.build import Build
from ....schemas.stations import Shunt
from ...arrays import Real
from ..fittings import shunt_between
from ..predictor.components import stamp
from ..preferred_values import CAPACITORS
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
    to_earth = dict(zip(combinations(phases, 1), target.leakage * target.length / stations, strict=True))
    return tuple(
        shunt_between(group, capacitors[group], to_earth.get(group, 0.0))
        for group in (*to_earth, *combinations(phases, 2))
        if capacitors[group] or to_earth.get(group)
    )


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
