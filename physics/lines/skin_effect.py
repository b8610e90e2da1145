"""The internal impedance of round wires and tubes."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import MU_0, Complex, Real

# In q = (propagation constant × wall thickness)², the nearest pole lies at −π² or beyond.
_TAYLOR_CIRCLE = 2.0
_TAYLOR_POINTS = 32
_TAYLOR_TERMS = 18
_TAYLOR_LIMIT = 1.0
_OPAQUE_WALL = 20.0  # Skin depths, beyond which the inner surface is below rounding.
_ASYMPTOTIC_TERMS = 24  # For an error of 1e-15 from that many skin depths on.
_FRACTION_MARGIN = 16  # Terms beyond the argument's size, for the same error.
_FEWEST_TOGETHER = 100  # For fewer, numpy's cost for each term outweighs SciPy's for each value.
_LARGEST_FOR_SCIPY = 1e5
_K = np.arange(1, _ASYMPTOTIC_TERMS)
_HANKEL = [np.cumprod([1, *(((2 * _K - 1) ** 2 - 4 * order**2) / (8 * _K))])[::-1] for order in (0, 1)]


def tube_impedance(
    s: ArrayLike, dc_resistance: ArrayLike, core_ratio: float = 0.0, relative_permeability: float = 1.0
) -> Complex:
    """Ω/m at complex frequency `s` (jω, 1/s) of a tube whose current returns outside it.

    Schelkunoff's solution (Bell System Technical Journal 13, 1934, p. 532), with `dc_resistance` in Ω/m and
    `core_ratio` inner ÷ outer diameter.

    At low frequency the reactance drowns in the rounding of the Bessel functions, so a Taylor series
    with real coefficients takes over.
    """
    s, dc_resistance = np.asarray(s, complex), np.asarray(dc_resistance)
    wall_share = (1 - core_ratio) / (1 + core_ratio)
    q = np.asarray(s * (MU_0 * relative_permeability * wall_share / np.pi) / dc_resistance)
    ratio = np.empty_like(q)
    if (slow := np.abs(q) <= _TAYLOR_LIMIT).any():
        ratio[slow] = np.polyval(_taylor_coefficients(core_ratio), q[slow])
    if not slow.all():
        ratio[~slow] = _impedance_ratio(q[~slow], core_ratio)
    return dc_resistance * ratio


@lru_cache(maxsize=256)
def _taylor_coefficients(core_ratio: float) -> Real:
    """Of Z/R_dc in q, highest power first, by Cauchy's integral around a circle."""
    angles = 2 * np.pi * (np.arange(_TAYLOR_POINTS) + 0.5) / _TAYLOR_POINTS
    circle = _TAYLOR_CIRCLE * np.exp(1j * angles)
    powers = circle ** -np.arange(_TAYLOR_TERMS)[:, None]
    coefficients = (powers @ _impedance_ratio(circle, core_ratio)).real / _TAYLOR_POINTS
    coefficients[0] = 1.0
    return coefficients[::-1]


def _impedance_ratio(q: Complex, core_ratio: float) -> Complex:
    """Z/R_dc from exponentially scaled Bessel functions, which cannot overflow."""
    from scipy.special import ive, kve

    wall = np.sqrt(q)
    if not core_ratio:
        return wall / 2 * _bessel_quotient(wall)
    outer = wall / (1 - core_ratio)
    hollow = (np.real(wall) < _OPAQUE_WALL) & (core_ratio > 1e-9)
    quotient = np.empty_like(outer)
    quotient[~hollow] = _bessel_quotient(outer[~hollow])
    b, a = outer[hollow], core_ratio * outer[hollow]
    echo = ive(1, a) / kve(1, a) * np.exp(-wall[hollow] - np.real(wall[hollow]))
    quotient[hollow] = (ive(0, b) + echo * kve(0, b)) / (ive(1, b) - echo * kve(1, b))
    return outer * (1 - core_ratio**2) / 2 * quotient


def _bessel_quotient(z: Complex) -> Complex:
    """I₀(z)/I₁(z): by Hankel's expansion (DLMF 10.40.1) for a thick wire, else by DLMF 10.33.1's fraction."""
    if z.size < _FEWEST_TOGETHER and (np.abs(z) < _LARGEST_FOR_SCIPY).all():
        from scipy.special import ive

        return ive(0, z) / ive(1, z)
    quotient = np.empty_like(z)
    if (thick := np.real(z) >= _OPAQUE_WALL).any():
        quotient[thick] = np.polyval(_HANKEL[0], 1 / z[thick]) / np.polyval(_HANKEL[1], 1 / z[thick])
    if not thick.all():
        step, fraction = 2 / z[~thick], np.inf
        for order in range(int(np.abs(z[~thick]).max()) + _FRACTION_MARGIN, 0, -1):
            fraction = order * step + 1 / fraction
        quotient[~thick] = fraction
    return quotient
