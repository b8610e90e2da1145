"""Short and open tests from both ends of a model.

One end's readings weigh the stations unequally, so whatever makes a model lopsided misreads its constants.
The other end's misread them as much the other way.
"""

import numpy as np

from ..arrays import Complex, Real
from ..extraction.terminals import Terminals
from .ports import Ports

# Stations that differ misread R0 from one end by 0.2 % on a model 35° long, and by 1.4 % on one of 90°.
BOTH_ENDS_FROM = float(np.radians(55))


def mean_of_ends(near: Terminals, far: Terminals) -> Terminals:
    """Of the S-parameters: near a resonance that is the mean of admittances or impedances, as needed."""
    from_near, from_far, level = _reflections(near, far)
    mean, one = (from_near + from_far) / 2, np.eye(from_near.shape[-1])
    return Ports(one + mean, (one - mean) / level).terminals(near)


def difference_of_ends(near: Terminals, far: Terminals) -> Real:
    """The largest difference between the two ends' S-parameters, (..., F)."""
    from_near, from_far, _ = _reflections(near, far)
    return np.abs(from_near - from_far).max(axis=(-4, -2, -1))


def _reflections(near: Terminals, far: Terminals) -> tuple[Complex, Complex, Real]:
    """Each end's, and their reference (Ω): the geometric mean of the modes' surge impedances."""
    ends = Ports.read(near), Ports.read(far)
    level = np.sqrt(ends[0].impedance_level().prod(axis=-4, keepdims=True))
    return ends[0].reflection(level), ends[1].reflection(level), level
