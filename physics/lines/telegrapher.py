"""The multiconductor telegrapher equations, solved without eigenvectors.

A chain matrix (..., 2n, 2n) gives near-end from far-end quantities, with currents flowing towards the
far end: [V_near, I_near] = [[A, B], [C, D]] · [V_far, I_far] (Paul, Analysis of Multiconductor
Transmission Lines).
"""

import numpy as np

from ..arrays import Complex, Real, right_divide

_SERIES_TERMS = 9  # Rounding level once ‖ZY‖·l² ≤ 1.


def chain_matrix(impedance: Complex, admittance: Complex, length: float | Real) -> Complex:
    """A uniform line from Z (Ω/m), Y (S/m) and length (m): A = cosh(√(ZY)·l), B = sinh(√(ZY)·l)/√(ZY)·Z.

    Power series on a short piece, which is then doubled, so degenerate modes need no care.
    An array of lengths must broadcast against the matrices.
    """
    series, shunt = impedance * length, admittance * length
    size = np.abs(series @ shunt).sum(axis=-1).max(initial=1.0)
    doublings = int(np.ceil(np.log2(size) / 2))
    series, shunt = series / 2**doublings, shunt / 2**doublings
    product = series @ shunt
    cosh, sinhc = (_even_series(product, odd) for odd in (-1, 1))
    piece = from_blocks(cosh, sinhc @ series, shunt @ sinhc, cosh.mT)
    return np.linalg.matrix_power(piece, 2**doublings)


def _even_series(square: Complex, odd: int) -> Complex:
    """From x², by Horner's rule: cosh x if `odd` is −1, and sinh(x)/x if it is 1."""
    one = np.eye(square.shape[-1], dtype=square.dtype)
    total = one
    for k in range(_SERIES_TERMS, 0, -1):
        # numpy is slow to divide complex numbers.
        total = one + (square if total is one else square @ total) * (1 / (2 * k * (2 * k + odd)))
    return total


def from_blocks(a: Complex, b: Complex, c: Complex, d: Complex) -> Complex:
    """[[a, b], [c, d]], (..., 2n, 2n), from four stacks (..., n, n)."""
    *stack, n, _ = np.broadcast(a, b, c, d).shape
    whole = np.empty((*stack, 2 * n, 2 * n), np.result_type(a, b, c, d))
    whole[..., :n, :n], whole[..., :n, n:], whole[..., n:, :n], whole[..., n:, n:] = a, b, c, d
    return whole


def blocks(matrix: Complex) -> tuple[Complex, Complex, Complex, Complex]:
    """The four (..., n, n) blocks of a (..., 2n, 2n) `matrix`, row by row."""
    n = matrix.shape[-1] // 2
    return matrix[..., :n, :n], matrix[..., :n, n:], matrix[..., n:, :n], matrix[..., n:, n:]


def chain_of_admittance(admittance: Complex) -> Complex:
    """The chain matrix of a 2n-port with this nodal matrix (S), (..., 2n, 2n)."""
    near, across, back, far = blocks(admittance)
    b = -np.linalg.inv(back)
    return from_blocks(b @ far, b, across + near @ b @ far, near @ b)


def reversed_chain(chain: Complex) -> Complex:
    """Of the same reciprocal 2n-port, with its ends exchanged."""
    a, b, c, d = blocks(chain)
    return from_blocks(d.mT, b.mT, c.mT, a.mT)


def short_and_open(chain: Complex) -> tuple[Complex, Complex]:
    """Near-end impedance matrices (Ω) with the far ends earthed, and with them open."""
    a, b, c, d = blocks(chain)
    return right_divide(b, d), right_divide(a, c)


def scattering(chain: Complex, reference: float = 50.0) -> Complex:
    """S-parameters of the 2n-port, near ends first, against one reference resistance (Ω)."""
    a, b, c, d = blocks(chain)
    b, c, one = b / reference, c * reference, np.eye(a.shape[-1])
    # Both chain equations with V = incident + reflected and I = ±(incident − reflected).
    return np.linalg.solve(from_blocks(one, -a - b, -one, -c - d), from_blocks(-one, a - b, -one, c - d))


def line_scattering(
    impedance: Complex, admittance: Complex, length: float, reference: float = 50.0
) -> Complex:
    """S-parameters of a uniform line at any attenuation, where its chain matrix would lose the weak modes.

    A short piece is doubled by summing the reflections between its two halves.
    """
    size = np.abs(impedance @ admittance).sum(axis=-1).max() * length**2
    doublings = int(np.ceil(np.log2(max(size, 1.0)) / 2))
    piece = scattering(chain_matrix(impedance, admittance, length / 2**doublings), reference)
    reflected, passed, _, _ = blocks(piece)
    for _ in range(doublings):
        arriving = np.linalg.solve(np.eye(passed.shape[-1]) - reflected @ reflected, passed)
        reflected, passed = reflected + passed @ reflected @ arriving, passed @ arriving
    return from_blocks(reflected, passed, passed, reflected)


def with_far_ends_joined(chain: Complex, go: int, back: int) -> Complex:
    """The near-end impedance matrix (Ω) with these two far ends linked, and the others open."""
    n = chain.shape[-1] // 2
    # The far end's unknowns are its free voltages, of which the pair shares one, and the link's current.
    far = np.eye(2 * n, n)
    far[back, go], far[back, back], far[n + go, back], far[n + back, back] = 1, 0, 1, -1
    near = chain @ far
    return right_divide(near[..., :n, :], near[..., n:, :])


def loop_impedance(chain: Complex, go: int, back: int) -> Complex:
    """V/I (Ω) of a floating source between two near ends whose far ends are joined, all else open."""
    loop = np.zeros(chain.shape[-1] // 2)
    loop[go], loop[back] = 1, -1
    return loop @ with_far_ends_joined(chain, go, back) @ loop
