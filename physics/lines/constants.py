"""The per-length constants of a line spec."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...schemas.conductor import Metal
from ...schemas.errors import InputError
from ...schemas.line import Line, check_frequency
from ..arrays import MU_0, Complex, Real
from .from_sequence import sequence_matrices
from .geometry import Wires, line_wires, phase_sums, potential_coefficients
from .interpolation import swept_impedance
from .reduction import Places, phase_impedances
from .rlgc import Rlgc
from .sections import averaged
from .skin_effect import tube_impedance
from .transposition import transposed
from .wire_pairs import WirePairs

_ENTRIES_AT_ONCE = 2**19  # Of the wires' matrices: bounds the memory, and keeps the work in cache.
_FEWEST_FREQUENCIES = 32  # That share one evaluation of the geometry.


@dataclass(frozen=True)
class Variations:
    """B departures from a spec. Each field broadcasts to its shape, where S counts `Line.spans`.

    Sequence data has no soil or geometry, and its S is 1: only its resistance varies.
    """

    resistivity_factor: ArrayLike = 1.0  # (B,)
    resistance_factor: ArrayLike = 1.0  # (B, S), on each conductor's DC or given AC resistance.
    height_shift: ArrayLike = 0.0  # (B, S), in m, of the mean height: −2/3 of a change of sag.
    x_shift: ArrayLike = 0.0  # (B, S), in m.
    diameter_factor: ArrayLike = 1.0  # (B, S), at the same resistance.


def line_constants(line: Line, frequency: ArrayLike | None = None) -> Rlgc:
    """The phase matrices, (F, n, n), at `frequency` (Hz); by default at the spec's own.

    Those of a line with sections are the mean over its length.
    """
    hertz = _frequencies(line, frequency)
    if line.sections:
        return Rlgc(hertz, *averaged(line, lambda uniform: line_constants(uniform, hertz).matrices))
    if not line.has_geometry:
        return Rlgc(hertz, *laplace_constants(line, 2j * np.pi * hertz))
    wires = line_wires(line)
    impedance = swept_impedance(lambda f: _impedance_in_pieces(line, wires, 2j * np.pi * f), hertz)
    return Rlgc(hertz, impedance, _admittance(line, wires, 2j * np.pi * hertz))


def laplace_constants(line: Line, s: ArrayLike) -> tuple[Complex, Complex]:
    """Z (Ω/m) and Y (S/m), each (F, n, n), at non-zero complex frequencies s = σ + jω with σ, ω ≥ 0."""
    s = np.atleast_1d(np.asarray(s, complex))
    if line.sections:
        return averaged(line, lambda uniform: laplace_constants(uniform, s))
    if not line.has_geometry:
        resistance, inductance, conductance, capacitance = sequence_matrices(line)
        return resistance + s[:, None, None] * inductance, conductance + s[:, None, None] * capacitance
    wires = line_wires(line)
    return _impedance_in_pieces(line, wires, s), _admittance(line, wires, s)


def varied_constants(
    line: Line, variations: Variations, frequency: ArrayLike | None = None, shield_row: bool = False
) -> Rlgc:
    """The phase matrices, (B, F, n, n), of B variations of a uniform line.

    With `shield_row`, its continuous shield wires, if it has any, are not eliminated. They stay as one more
    conductor, since every tower joins them.
    """
    assert not line.sections
    hertz = _frequencies(line, frequency)
    s = 2j * np.pi * hertz
    soil, resistance, height_shift, x_shift, diameter, _ = np.broadcast_arrays(
        np.reshape(variations.resistivity_factor, (-1, 1)),
        variations.resistance_factor,
        variations.height_shift,
        variations.x_shift,
        variations.diameter_factor,
        np.empty(max(len(line.spans), 1)),
    )
    if not line.has_geometry:
        z, y = laplace_constants(line, s)
        impedance = z.real * resistance[:, :, None, None] + 1j * z.imag
        return Rlgc(hertz, impedance, np.broadcast_to(y, impedance.shape))
    continuous = any(not wire.segmented for wire in line.shield_wires)
    wires = replace(line_wires(line), shield_row=shield_row and continuous)
    x, height = wires.x + x_shift[:, wires.span], wires.height + height_shift[:, wires.span]
    radius = wires.radius * diameter[:, wires.span]
    if np.any(height <= radius) or np.any(soil <= 0) or np.any(resistance <= 0):
        raise InputError(
            "", "a variation puts a wire below ground or a resistance below zero", "narrow the uncertainties"
        )
    impedances, admittances = [], []
    for piece in _pieces(len(x), _ENTRIES_AT_ONCE // (len(s) * (len(wires.span) ** 2 + 64))):
        moved = replace(wires, x=x[piece], height=height[piece], radius=radius[piece])
        impedances.append(_impedance_in_pieces(line, moved, s, soil[piece, 0], resistance[piece]))
        admittances.append(_admittance(line, moved, s))
    return Rlgc(hertz, np.concatenate(impedances), np.concatenate(admittances))


def _frequencies(line: Line, frequency: ArrayLike | None) -> Real:
    hertz = np.array(line.frequency if frequency is None else frequency, dtype=float).ravel()
    if not hertz.size:
        raise InputError("frequency", "is empty", "give at least one frequency")
    check_frequency(hertz.min())
    check_frequency(hertz.max())
    return hertz


def _pieces(count: int, size: int) -> list[slice]:
    size = max(size, 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def _admittance(line: Line, wires: Wires, s: Complex) -> Complex:
    capacitance = transposed(phase_sums(potential_coefficients(wires), wires.incidence), line)
    leakage = [circuit.leakage_conductance or 0.0 for circuit in line.circuits for _ in circuit.phases]
    admittance = s[:, None, None] * capacitance[..., None, :, :]
    return admittance + np.diag(leakage + [0.0] * wires.shield_row) if any(leakage) else admittance


def _impedance_in_pieces(
    line: Line, wires: Wires, s: Complex, soil: Real | float = 1.0, resistance: Real | None = None
) -> Complex:
    assert line.earth is not None
    wires = wires.carrying_current()
    internal = _internal_impedances(line, s, resistance)
    pieces = _pieces(len(s), max(_ENTRIES_AT_ONCE // (len(wires.span) ** 2 + 64), _FEWEST_FREQUENCIES))
    pairs = WirePairs.of(wires, merged=len(s) >= _FEWEST_FREQUENCIES)
    each = (pairs.impedances(line.earth, s[piece], soil, internal[..., piece]) for piece in pieces)
    impedance = np.concatenate([_reduced(entries, pairs.places, wires) for entries in each], axis=-3)
    if not wires.shield_row:
        return transposed(impedance, line)
    # Transposition averages what the shield wires leave of Z, since their current follows the phases.
    mean = transposed(impedance, line)
    return mean + _screening(mean) - transposed(_screening(impedance), line)


def _screening(impedance: Complex) -> Complex:
    """What the last conductor, when earthed, takes off the others' impedances."""
    coupling = impedance[..., -1] * (np.arange(impedance.shape[-1]) < impedance.shape[-1] - 1)
    return coupling[..., :, None] * coupling[..., None, :] / impedance[..., -1:, -1:]


def _reduced(entries: Complex, places: Places, wires: Wires) -> Complex:
    """(..., P, F) to (..., F, n, n)."""
    *variations, pairs, points = entries.shape
    try:
        reduced = phase_impedances(np.moveaxis(entries, -2, 0).reshape(pairs, -1), places, wires.incidence)
    except np.linalg.LinAlgError:
        # A passive matrix is never singular, but a cut-off series can swamp every other digit.
        raise InputError("earth.model", "its series diverges at so high a frequency", "use carson") from None
    return reduced.reshape(*variations, points, *reduced.shape[1:])


def _internal_impedances(line: Line, s: Complex, resistance_factor: Real | None) -> Complex:
    """Ω/m of one wire of each span, (..., S, F)."""
    metals = line.metals
    if resistance_factor is None:
        shared = {metal: internal_impedance(metal, s) for metal in set(metals)}
        return np.stack([shared[metal] for metal in metals], axis=-2)
    each = [internal_impedance(metal, s, resistance_factor[..., k, None]) for k, metal in enumerate(metals)]
    return np.stack(each, axis=-2)


def internal_impedance(metal: Metal, s: Complex, resistance_factor: Real | float = 1.0) -> Complex:
    """Ω/m inside one wire: a tube with skin effect, or a fixed resistance and the inductance of its GMR."""
    resistance = metal.resistance * resistance_factor
    if metal.gmr is not None:
        return resistance + s * MU_0 / (2 * np.pi) * np.log(metal.radius / metal.gmr)
    return tube_impedance(s, resistance, metal.core_ratio, metal.relative_permeability)
