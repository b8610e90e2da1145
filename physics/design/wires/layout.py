"""Where wires go: the arrangements that a fit starts from, their places in a bore, and their overhangs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from ....schemas.design import Laboratory
from ...arrays import EPSILON_0, LIGHT_SPEED, Complex, Real
from ..target import Target
from .size import TALLEST_SHARE

# The plane reaches this many top heights past the outer wires, so that the room has next to no part.
PLANE_MARGIN = 4.0
# In radii, to the plane and between centres: nearer, charge no longer spreads evenly round a wire.
LEAST_CLEARANCE = 10.0
LEAD_CLEARANCE = 0.008  # m, sideways from an earthing lead to any wire that it passes.
HANDY_RADII = (0.05e-3, 0.8e-3)  # Thinner wire breaks, and thicker cannot be pulled straight.
_COMFORTABLE_HEIGHT = 90  # Position tolerances, for the lowest wire.
_COMFORTABLE_SHARE = 0.03  # Of the model's length, for the highest.
_COMFORTABLE_WAVELENGTHS = 0.005
_TRIANGLE = np.array([-0.3 + 1j, 1.5j, 0.3 + 1j])
_REPULSION_STEPS = 40


@dataclass(frozen=True)
class Layout:
    """Wires at x + j·height with their radii, in m; the phases come first."""

    place: Complex
    radius: Real

    def mirror(self, target: Target) -> NDArray[np.intp] | None:
        """Each wire's mirror image, if both the layout and the line's constants are symmetrical."""
        misses = np.abs(self.place[:, None] + self.place.conj())
        image, n = misses.argmin(axis=1), len(target.impedance)
        if misses.min(axis=1).max() > 1e-3 * np.abs(self.place).max() or image[:n].max() >= n:
            return None
        matrices = (target.impedance.real, target.impedance.imag, target.admittance.imag)
        alike = all(np.abs(m[np.ix_(image[:n], image[:n])] - m).max() < 1e-3 * m.max() for m in matrices)
        return image if alike else None

    def with_shields(self, count: int, laboratory: Laboratory) -> Self | None:
        """Above the phases. None if a lone one's earthing lead would have to pass a wire in the middle."""
        x, top = np.real(self.place), np.imag(self.place).max()
        if count == 1 and np.abs(x).min() < 1e-9:
            return None
        wanted = np.array([[], [0.0], [-0.5, 0.5]][count]) * max(np.abs(x).max(), 2 * LEAD_CLEARANCE)
        # The nearest places, outwards, from which a lead clears every phase.
        tried = wanted[:, None] + np.where(wanted < 0, -1, 1)[:, None] * np.arange(200) * LEAD_CLEARANCE / 4
        clear = np.abs(tried[..., None] - x).min(axis=-1) > 1.1 * LEAD_CLEARANCE
        across = tried[np.arange(count), clear.argmax(axis=1)]
        radius = np.full(count, max(2.5 * HANDY_RADII[0], laboratory.thinnest_wire / 2))
        above = top + max(0.25 * top, 1.5 * laboratory.least_gap)
        return type(self)(np.append(self.place, across + 1j * above), np.append(self.radius, radius))


def starting_layouts(target: Target, laboratory: Laboratory) -> Iterator[Layout]:
    """The tower; for transposed circuits a triangle each, apart or interlaced; for uncoupled phases a row."""
    line = target.line
    tower = np.array([complex(*position) for position in line.phase_positions or ()])
    rows = list(line.circuit_rows.values())
    shapes = [tower] if len(tower) else []
    if not len(tower) or any(circuit.transposed for circuit in line.circuits):
        triangles = [_TRIANGLE[: row.stop - row.start] + 1.2 * k for k, row in enumerate(rows)]
        if len(rows) == 2 and len(triangles[0]) == len(triangles[1]):
            triangles[1] = 1.2 - triangles[0].conj()
        shapes = [np.concatenate(triangles), *shapes]
        if len(tower) == 6 and len(rows) == 2:
            shapes[1] = 1.5j + 0.45j * np.exp(2j * np.pi * np.array([0, 2, 4, 3, 5, 1]) / 6)
    if not len(tower):
        shapes.append(4.0 * np.arange(len(line.phase_names)) + 1j)
    for shape in shapes:
        yield _sized(shape - (np.real(shape).min() + np.real(shape).max()) / 2, target, laboratory)


def plane_width(x: Real, height: Real, phases: int) -> Real:
    """m, for wires (..., k) about the plane's middle. Shield wires, being earthed, need half the margin."""
    margins = np.where(np.arange(x.shape[-1]) < phases, PLANE_MARGIN, PLANE_MARGIN / 2)
    return 2 * (np.abs(x).max(axis=-1) + (margins * height).max(axis=-1))


@cache
def _pairs(wires: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    return np.triu_indices(wires, 1)


def distances(x: Real, height: Real) -> Real:
    """Between the centres of each pair of wires (..., k)."""
    first, second = _pairs(x.shape[-1])
    return np.hypot(x[..., first] - x[..., second], height[..., first] - height[..., second])


def radius_sums(radius: Real) -> Real:
    """m, of each pair of wires in the order of `distances`."""
    first, second = _pairs(radius.shape[-1])
    return radius[..., first] + radius[..., second]


def clearances(x: Real, height: Real, radius: Real) -> Real:
    """In radii: each wire's height, then each pair's distance."""
    return np.concatenate([height / radius, 2 * distances(x, height) / radius_sums(radius)], axis=-1)


def bore_places(place: Complex, reach: float) -> Complex:
    """As far from each other as a circle of radius `reach` allows, and reached without wires crossing."""
    centred = place - np.real(place).mean() - 1j * np.imag(place).mean()
    if len(place) == 1:
        return centred
    # A flat row is zigzagged, alike on both sides, or it would stay a crowded row.
    rank = np.abs(np.argsort(np.argsort(np.real(place).round(6), kind="stable")) - (len(place) - 1) / 2)
    flat = np.ptp(np.imag(place)) < 0.2 * np.ptp(np.real(place))
    spots = centred / np.abs(centred).max() + 0.3j * flat * (-1) ** np.floor(rank)
    for _ in range(_REPULSION_STEPS):
        apart = spots[:, None] - spots
        push = (apart / (np.abs(apart) ** 3 + 1e-3)).sum(axis=1)
        spots = spots + 0.1 * push / np.maximum(np.abs(push), 1)
        spots /= np.maximum(np.abs(spots), 1)
    # Straight paths of least total squared length never meet (Turpin, Michael and Kumar, IJRR 33, 2014).
    return reach * spots[linear_sum_assignment(np.abs(centred[:, None] - reach * spots) ** 2)[1]]


def overhangs(x: Real, height: Real, radius: Real, least_gap: float) -> Real:
    """A wire above another runs further before it drops, so that its riser clears the lower one."""
    pitch = math.ceil(1000 * (least_gap + 4 * radius.max())) / 1000
    steps = np.zeros(len(x))
    order = np.argsort(height, kind="stable")
    for place, k in enumerate(order):
        steps[k] = max(
            (steps[lower] + 1 for lower in order[:place] if abs(x[k] - x[lower]) < pitch), default=0
        )
    return (steps * pitch).round(3)


def _sized(shape: Complex, target: Target, laboratory: Laboratory) -> Layout:
    """With the radii that give the line's own potential coefficients, at a size that is easy to build."""
    x, height = np.real(shape), np.imag(shape)
    logarithm = 2 * np.pi * EPSILON_0 * np.diag(np.linalg.inv(target.constants.capacitance[0]))
    radius = np.minimum(2 * height * np.exp(-logarithm), height / (2 * LEAST_CLEARANCE))
    comfortable = min(
        _COMFORTABLE_HEIGHT * laboratory.tolerances.position / height.min() or np.inf,
        1.2 * HANDY_RADII[1] / radius.max(),
        _COMFORTABLE_SHARE * target.length / height.max(),
        _COMFORTABLE_WAVELENGTHS * LIGHT_SPEED / target.frequency / height.max(),
    )
    comfortable = max(comfortable, 0.7 * HANDY_RADII[0] / radius.min())
    if laboratory.stock:
        thicknesses = np.array([wire.diameter / 2 for wire in laboratory.stock]) / radius.mean()
        comfortable = thicknesses[np.abs(np.log(thicknesses / comfortable)).argmin()]
    least = max(
        laboratory.least_height / height.min(),
        laboratory.least_gap / (distances(x, height) - radius_sums(radius)).min(initial=np.inf),
    )
    most = min(
        laboratory.bench_width / plane_width(x, height, len(x)), TALLEST_SHARE * target.length / height.max()
    )
    size = min(max(comfortable, 1.1 * least), most)
    return Layout(shape * size, radius * size)
