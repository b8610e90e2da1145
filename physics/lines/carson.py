"""Carson's earth-return integral (Bell System Technical Journal 5, 1926, p. 539).

    J = ∫ exp(−Hλ) cos(xλ) / (λ + √(λ² + m²)) dλ  from 0 to ∞,    m² = sμ0/ρ

for two wires x apart whose heights add up to H. The earth adds sμ0·J/π to their mutual impedance.
Both routes to J split into a factor of frequency and a factor of geometry, so each is one matrix product.
`wavenumber` m is (..., F) in 1/m, `to_image` H + j|x| is (..., P) in m, and J is (..., P, F).
"""

import numpy as np

from ..arrays import Complex, Real

_SERIES_LIMIT = 6.0  # Carson's k = |m|·distance. The series loses e^k to cancellation.
_MOST_POWERS = 40
_EXPONENTIALS_AT_ONCE = 2**20
_DIGITS = 27.0  # The quadrature aims at an error of e^−27.


def carson_integral(wavenumber: Complex, to_image: Complex) -> Complex:
    """J to about 1e-12, by the series where that is well conditioned and by quadrature beyond."""
    k = np.abs(wavenumber) * np.abs(to_image).max(axis=-1, keepdims=True)
    largest_k = k.reshape(-1, k.shape[-1]).max(axis=0)
    near = largest_k <= _SERIES_LIMIT
    if near.all():
        return carson_series(wavenumber, to_image, _powers_needed(largest_k.max()))
    if not near.any():
        return _quadrature(wavenumber, to_image)
    both = np.concatenate(
        [carson_integral(wavenumber[..., part], to_image) for part in (near, ~near)], axis=-1
    )
    order = np.argsort(~near, kind="stable")
    return both if near[: near.sum()].all() else both.take(np.argsort(order), axis=-1)


def carson_series(wavenumber: Complex, to_image: Complex, highest_power: int) -> Complex:
    """Carson's series up to k^`highest_power`: the mean of Σ (a + b·ln u)·uⁿ over u = m·(H ± jx)."""
    plain, logarithmic = _PLAIN[: highest_power + 1], _LOGARITHMIC[: highest_power + 1]
    unit = np.abs(to_image).max(axis=-1, keepdims=True)
    m, z = wavenumber * unit, to_image / unit
    m_powers = np.moveaxis(_powers(m, highest_power), 0, -2)
    z_powers = np.moveaxis(_powers(z, highest_power), 0, -1)
    of_frequency = [m_powers, m_powers[..., ::2, :] * _logarithm(m)[..., None, :]]
    of_geometry = [
        plain * z_powers.real + logarithmic * (z_powers * _logarithm(z)[..., None]).real,
        logarithmic[::2] * z_powers.real[..., ::2],
    ]
    return _product(np.concatenate(of_geometry, axis=-1), np.concatenate(of_frequency, axis=-2))


def _logarithm(values: Complex) -> Complex:
    """numpy's own is slow where the size is near 1, as it is here."""
    return np.log(np.abs(values)) + 1j * np.angle(values)


def _series_coefficients() -> tuple[Real, Real]:
    """a and b, from the expansions of Struve's H1 and Bessel's Y1 in π(H1 − Y1)/2u − 1/u²."""
    plain, logarithmic = np.zeros((2, _MOST_POWERS + 1))
    plain[:2], logarithmic[0] = (0.25 + (np.log(2) - np.euler_gamma) / 2, 1 / 3), -0.5
    for n in range(2, _MOST_POWERS + 1):
        logarithmic[n] = -logarithmic[n - 2] / (n * (n + 2))
        plain[n] = -(plain[n - 2] + (2 * n + 2) * logarithmic[n]) / (n * (n + 2))
    return plain, logarithmic


_PLAIN, _LOGARITHMIC = _series_coefficients()


def _powers_needed(k: float) -> int:
    sizes = (np.abs(_PLAIN) + np.abs(_LOGARITHMIC)) * k ** np.arange(_MOST_POWERS + 1)
    return int(np.flatnonzero(sizes > 1e-15)[-1])


def _powers(base: Complex, highest: int) -> Complex:
    powers = np.empty((highest + 1, *base.shape), complex)
    powers[0] = 1
    for n in range(highest):
        np.multiply(powers[n], base, out=powers[n + 1])
    return powers


def _quadrature(wavenumber: Complex, to_image: Complex) -> Complex:
    """The trapezoidal rule in ln λ, which converges exponentially with the width of the analytic sector.

    The cosine is split into exp(∓jxλ), and each half follows a ray turned to where it decays. A branch
    point at −45° bounds the turn, so even the widest, lowest pair keeps a sector of ±22.5°.
    """
    widest = np.angle(to_image).max()
    half_sector = min(np.pi / 4, (3 * np.pi / 4 - widest) / 2)
    turn = np.exp(1j * (half_sector - np.pi / 4))
    step = 2 * np.pi * half_sector / _DIGITS
    knee = 0.1 * min(1 / np.abs(to_image).max(), np.abs(wavenumber).min())
    end = _DIGITS / (to_image * turn).real.min()
    # Below the knee the integrand is featureless, and the nodes thin out double-exponentially.
    t = np.arange(-np.log(_DIGITS), np.log(end / knee) + step, step)
    nodes = turn * knee * np.exp(t - np.exp(-t))
    weights = step * (1 + np.exp(-t)) * nodes / 2
    m_squared = wavenumber[..., None, :] ** 2

    def along(ray: Complex, weights: Complex) -> Complex:
        return weights[:, None] / (ray[:, None] + np.sqrt(ray[:, None] ** 2 + m_squared))

    below = along(nodes, weights)
    if turn == 1:  # The two rays are one, as on any tower that is not wider than twice its height.
        of_frequency, parts = 2 * below, [np.real]
    else:
        above = along(nodes.conj(), weights.conj())
        of_frequency = np.concatenate([below + above, 1j * (below - above)], axis=-2)
        parts = [np.real, np.imag]
    integrals = []
    for pairs in np.array_split(to_image, 1 + to_image.size * len(nodes) // _EXPONENTIALS_AT_ONCE, axis=-1):
        decay = np.exp(-nodes * pairs[..., None])
        integrals.append(_product(np.concatenate([part(decay) for part in parts], axis=-1), of_frequency))
    return np.concatenate(integrals, axis=-2)


def _product(real_factor: Real, complex_factor: Complex) -> Complex:
    """One real product, with the real and imaginary parts as neighbouring columns."""
    return (real_factor @ np.ascontiguousarray(complex_factor).view(float)).view(complex)
