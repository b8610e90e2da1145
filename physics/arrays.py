"""Array types and physical constants shared by the whole package."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.floating]
Complex = NDArray[np.inexact]

LIGHT_SPEED = 299_792_458.0
MU_0 = 4e-7 * np.pi
EPSILON_0 = 1 / (MU_0 * LIGHT_SPEED**2)


def symmetric_part(matrices: Complex) -> Complex:
    """(M + Mᵀ)/2 for a stack of `matrices`."""
    return (matrices + matrices.mT) / 2


def right_divide(numerator: Complex, denominator: Complex) -> Complex:
    """numerator · denominator⁻¹ for stacks of matrices."""
    return np.linalg.solve(denominator.mT, numerator.mT).mT


def diagonal_matrices(diagonals: NDArray) -> NDArray:
    """(..., n) to (..., n, n)."""
    return diagonals[..., None] * np.eye(diagonals.shape[-1])


def diagonal_means(matrices: Real) -> Real:
    """For each entry, the geometric mean of the sizes of its row's and its column's diagonal entries."""
    roots = np.sqrt(np.abs(np.diagonal(matrices, 0, -2, -1)))
    return roots[..., :, None] * roots[..., None, :]
