"""A stack of ferrite rings with its loading turn."""

from functools import lru_cache

import numpy as np
from scipy.optimize import nnls

from ....schemas.build import Build
from ....schemas.cores import Core
from ...arrays import MU_0, Complex, Real, diagonal_matrices
from ..parameters import Values, build_values
from .components import lead_inductance, with_own_capacitance

# Cells for each decade, by their Q. The first are plain relaxations; a sharp onset of loss takes the last.
_CELLS_A_DECADE = {np.inf: 4, 1.0: 5, 3.0: 10, 8.0: 22}
_POINTS_A_DECADE = 36
_ANCHOR_WEIGHT, _NEAR_WEIGHT = 3000.0, 8.0  # At the frequency of the check, and about it.
_SHORT = 1e-30  # Ω, of a branch that is a plain wire.


def tabled_impedance(core: Core, frequency: float) -> complex:
    """Ω of one pass at `frequency` (Hz), from the core's table. Beyond it the permeability stays."""
    hertz, impedance = _table(core)
    return frequency * complex(np.interp(np.log(frequency), np.log(hertz), impedance / hertz))


def core_impedance(build: Build, s: Complex) -> Complex:
    """Ω of one pass through one core: a passive network, so that it holds at complex frequencies too."""
    assert build.rings
    checked = complex(build.strays.core_resistance or 0.0, build.strays.core_reactance or 0.0)
    corners, qualities, inductances = _foster_cells(build.rings.core, build.rings.frequency, checked)  # pyright: ignore[reportArgumentType]
    return _cells(s, corners, qualities) @ inductances


def stack_impedance(build: Build, values: Values, s: Complex) -> Complex:
    """Ω that the rings and their load put in series with every wire, (..., F, 1)."""
    assert build.rings
    load, core = build.rings.load, core_impedance(build, s)
    stack = build.rings.count * values["cores"] * (core + (values["core_loss"] - 1) * core.real)
    coil = with_own_capacitance(build, s * values["load_inductance"] + values["load_loss"], s)
    branches = [
        1 / (impedance + s * lead_inductance(values, string) + _SHORT)
        for impedance, string in ((values["load_resistance"], load.resistors), (coil, load.inductors))
        if string
    ]
    if not branches:
        return stack
    return 1 / (1 / stack + 1 / (s * values["load_turn"] + 1 / sum(branches)))


def loaded_stack(build: Build, frequency: float) -> complex:
    """`stack_impedance` as drawn, at one frequency (Hz)."""
    return stack_impedance(build, build_values(build, None, ()), np.array([2j * np.pi * frequency])).item()


def stack_capacitance(from_wire: Real, to_plane: float, conductors: int) -> Real:
    """Nodal (F): every wire has `from_wire` (..., 1) to the floating stack, which has `to_plane`."""
    each = from_wire * np.ones(conductors)
    in_all = np.maximum(conductors * from_wire + to_plane, 1e-30)
    return diagonal_matrices(each) - (from_wire**2 / in_all)[..., None]


def wall_inductance(across: Real, up: Real, bore: float) -> Real:
    """H/m that a bore of high permeability adds to wires at these places (m) from its axis.

    Each wire has an image of like sign at the inverse point (Smythe, Static and Dynamic Electricity, ch. 7).
    """
    places = (across + 1j * up) / (bore / 2)
    return -MU_0 / (2 * np.pi) * np.log(np.abs(1 - np.outer(places, places.conj())))


def _table(core: Core) -> tuple[Real, Complex]:
    hertz, resistance, reactance = np.array(
        [(point.frequency, point.resistance, point.reactance) for point in core.impedance]
    ).T
    return hertz, resistance + 1j * reactance


def _cells(s: Complex, corners: Real, qualities: Real) -> Complex:
    """Ω/H of R‖L and R‖L‖C cells with these corners (rad/s), on a new last axis."""
    ratio = s[..., None] / corners
    return s[..., None] / (1 + np.where(np.isinf(qualities), ratio, ratio / qualities + ratio**2))


@lru_cache(maxsize=64)
def _foster_cells(core: Core, frequency: float, checked: complex) -> tuple[Real, Real, Real]:
    """Cells in series that give `checked` at `frequency`, and follow the table in proportion elsewhere.

    Returns their corners (rad/s), qualities and inductances (H).
    """
    known, impedance = _table(core)
    hertz = _spaced(known[0], known[-1], _POINTS_A_DECADE)
    impedance = hertz * np.interp(np.log(hertz), np.log(known), impedance / known)
    tabled = tabled_impedance(core, frequency)
    resistance = np.real(impedance) * (checked.real / tabled.real if tabled.real else 1.0)
    reactance = np.imag(impedance) * (checked.imag / tabled.imag if tabled.imag else 1.0)
    hertz, wanted = np.append(hertz, frequency), np.append(resistance + 1j * reactance, checked)
    # Nothing would hold a resonance at the table's foot in check, nor a sharp one beyond its top.
    ranges = {np.inf: (hertz.min() / 3, hertz.max() * 1e4), 1.0: (hertz.min() * 2, hertz.max() * 10)}
    cells = [
        (2 * np.pi * corner, quality)
        for quality, density in _CELLS_A_DECADE.items()
        for corner in _spaced(*ranges.get(quality, (hertz.min() * 2, hertz.max() * 2)), density)
    ]
    corners, qualities = np.transpose(cells)
    nearness = 1 + _NEAR_WEIGHT * np.exp(-((np.log(hertz[:-1] / frequency) / 0.4) ** 2))
    weights = np.append(nearness, _ANCHOR_WEIGHT) / (np.abs(wanted) + 1e-9 * abs(checked))
    columns, goal = _cells(2j * np.pi * hertz, corners, qualities) * weights[:, None], wanted * weights
    sizes = np.linalg.norm(columns[:-1], axis=0)
    stacked = np.vstack([columns.real, columns.imag]) / sizes
    inductances = nnls(stacked, np.append(goal.real, goal.imag), maxiter=100 * len(sizes))[0] / sizes
    return corners[inductances > 0], qualities[inductances > 0], inductances[inductances > 0]


def _spaced(lowest: float, highest: float, per_decade: int) -> Real:
    return np.geomspace(lowest, highest, 1 + int(per_decade * np.log10(highest / lowest)))
