"""Solid round wires over a metal plane, and the risers that bring their ends down to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...schemas.build import Build, Wire
from ..arrays import EPSILON_0, MU_0, Complex, Real, diagonal_matrices
from .geometry import image_logarithms
from .skin_effect import tube_impedance


@dataclass(frozen=True)
class BenchWires:
    """Lengths in m and resistivities in Ω·m, each (..., n). Methods take s = jω (1/s) shaped (..., 1)."""

    x: Real
    height: Real
    radius: Real
    resistivity: Real
    overhang: Real  # Always (n,).
    plane_resistivity: float = 0.0
    plane_width: float | None = None  # Endless if None.
    _internal: dict[object, Complex] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, build: Build) -> Self:
        """The phases, then the shield wires."""
        plane = {"plane_resistivity": build.plane_resistivity, "plane_width": build.plane_width}
        return replace(cls.of_wires(build.all_wires), **plane)

    @classmethod
    def of_wires(cls, wires: Sequence[Wire]) -> Self:
        x, height, diameter, resistivity, overhang = np.array(
            [(wire.x, wire.height, wire.diameter, wire.resistivity, wire.overhang) for wire in wires]
        ).T
        return cls(x, height, diameter / 2, resistivity, overhang)

    def per_length(self, s: Complex) -> tuple[Complex, Complex]:
        """Z (Ω/m) and Y (S/m)."""
        logarithms = image_logarithms(self.x, self.height, self.radius) + self.edge_logarithms()
        outside = s[..., None] * MU_0 / (2 * np.pi) * logarithms + self.plane_impedance(s)
        admittance = s[..., None] * 2 * np.pi * EPSILON_0 * np.linalg.inv(logarithms)
        return outside + diagonal_matrices(self.internal(s)), admittance

    def plane_impedance(self, s: Complex) -> Complex:
        """Ω/m that the plane's resistivity adds, by Deri's complex depth (IEEE Trans. PAS-100, 1981)."""
        depth = np.sqrt(self.plane_resistivity / (s * MU_0))[..., None]
        across, down = _differences(self.x), _sums(self.height)
        logarithms = np.log(((down + 2 * depth) ** 2 + across**2) / (down**2 + across**2)) / 2
        return s[..., None] * MU_0 / (2 * np.pi) * logarithms

    def edge_logarithms(self) -> Real | float:
        """What the plane's edges add to ln(image distance ÷ distance), with nothing else in the room.

        Joukowski's map z + √(z² − a²) turns a strip of half-width a into a cylinder, with an exact image.
        """
        if self.plane_width is None:
            return 0.0
        half, place = self.plane_width / 2, self.x + 1j * self.height
        root = np.sqrt(place - half) * np.sqrt(place + half)
        mapped, stretch = place + root, 1 + _sums(place) / _sums(root)
        to_image = half - mapped[..., :, None] * mapped[..., None, :].conj() / half
        return np.log(np.abs(to_image / stretch / (place[..., :, None] - place[..., None, :].conj())))

    def riser(self, s: Complex) -> tuple[Complex, Complex]:
        """Series impedance (Ω) and shunt admittance (S) of one end: the overhang and the vertical drop.

        The inductance is what Neumann's integral over the wires and their images (Grover, Inductance
        Calculations) adds to that of an endless line. The capacitance lets a wave follow each wire at the
        speed of light.
        """
        apart = np.hypot(_differences(self.x), _differences(self.overhang)) + diagonal_matrices(self.radius)

        def neumann(rise: Real) -> Real:
            return rise * np.arcsinh(rise / apart) / 2 - np.hypot(rise, apart)

        side_by_side = np.minimum.outer(self.overhang, self.overhang)
        linkage = neumann(_sums(self.height)) - neumann(_differences(self.height))
        linkage = linkage + side_by_side * image_logarithms(self.x, self.height, self.radius)
        path = self.height + self.overhang
        impedance = s[..., None] * MU_0 / (2 * np.pi) * linkage + diagonal_matrices(self.internal(s) * path)
        capacitance = 2 * np.pi * EPSILON_0 * path[..., :, None] * np.linalg.inv(linkage) * path[..., None, :]
        return impedance, s[..., None] * capacitance

    def internal(self, s: Complex) -> Complex:
        """Ω/m within each wire. It is kept, since the spans, the stations and the risers all ask for it."""
        if (key := (s.shape, s.tobytes())) not in self._internal:
            self._internal[key] = tube_impedance(s, self.resistivity / (np.pi * self.radius**2))
        return self._internal[key]


def _differences(values: Real) -> Real:
    return values[..., :, None] - values[..., None, :]


def _sums(values: NDArray) -> NDArray:
    return values[..., :, None] + values[..., None, :]
