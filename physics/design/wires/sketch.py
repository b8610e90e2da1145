"""A wire model in the making: plain numbers that a fit can move, and the build that they stand for."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from ....schemas.build import Build, ConstructionName, Wire
from ....schemas.cores import Core
from ....schemas.design import Laboratory
from ....schemas.stations import Part, Rings, Shunt, Strays
from ....schemas.units import Si
from ...arrays import LIGHT_SPEED, MU_0, Complex, Real, diagonal_matrices
from ...lines.bench_wires import BenchWires
from ..fittings import series_name, shunt_between
from ..predictor.ferrite import stack_capacitance
from ..predictor.ring_row import with_shields_earthed
from ..predictor.tapers import Throat, sliced_station
from ..preferred_values import CAPACITORS, INDUCTORS, RESISTORS
from ..stock import Stock, winding_resistance
from ..target import Target
from .layout import bore_places, overhangs, plane_width
from .rings import STACK_CAPACITANCE, load_for, ring_strays

# The parts' values are those of one station, and `stack` is the loaded rings' R and X.
Group = Literal["x", "height", "radius", "span", "resistance", "inductance", "capacitance", "stack"]
Numbers = Mapping[Group, Real]

_BORE_FILL = 0.78  # The wires' circle over the bore; the loading turn passes outside it.
_UNDER_THE_RINGS = 3e-3
_SHORTEST_TAPER = 0.04
_STATION_SHARE = 0.6  # Of the pitch, at most.
_PLANE_STEP = 0.05
_SPARE_WIDTH = 1.3  # Where the bench allows it.
# Plane and floor are a line of about this surge impedance (Ω), earthed at the near end by the instruments.
# With their leads it resonates at well under a quarter of a wavelength, and then the plane's edges matter.
_DAMPING, _DAMPED_FROM = 150.0, 0.1
_ALUMINIUM = Build.model_fields["plane_resistivity"].default


@dataclass(frozen=True)
class Stack:
    core: Core
    count: int
    throat: Throat


@dataclass(frozen=True)
class Sketch:
    """`mirror` gives each wire's image, where the model is to be symmetrical."""

    target: Target
    laboratory: Laboratory
    construction: ConstructionName
    stations: int
    numbers: Numbers
    stock: tuple[Stock, ...]
    mirror: NDArray[np.intp] | None
    stack: Stack | None = None
    # What the predictor finds beyond `smeared`: Z (Ω/m) and Y (S/m).
    offset: tuple[Complex | float, Complex | float] = (0.0, 0.0)

    @property
    def phases(self) -> int:
        return len(self.target.impedance)

    @property
    def capacitor_ends(self) -> list[tuple[int, ...]]:
        """Each phase to earth, then each pair."""
        return [*combinations(range(self.phases), 1), *combinations(range(self.phases), 2)]

    def having(self, **numbers: Real) -> Self:
        return replace(self, numbers={**self.numbers, **numbers})

    def with_rings(self, core: Core, count: int) -> Self:
        """Threaded through such a stack, with tapers no steeper than 45° where there is room."""
        x, height = self.numbers["x"], self.numbers["height"]
        axis = round(max(core.outer_diameter / 2 + _UNDER_THE_RINGS, (height.min() + height.max()) / 2), 3)
        bore = np.round(bore_places(x + 1j * height, _BORE_FILL * core.inner_diameter / 2) + 1j * axis, 4)
        room = (_STATION_SHARE * self.numbers["span"].item() / self.stations - count * core.length) / 2
        taper = max(min(max(np.abs(x + 1j * height - bore).max(), _SHORTEST_TAPER), room), 0.005)
        size = (core.inner_diameter, count * core.length, round(200 * taper) / 200)
        return replace(self, stack=Stack(core, count, Throat(bore.real + 0.0, bore.imag, axis, *size)))

    def smeared(self, numbers: Numbers) -> tuple[Complex, Complex]:
        """Z (Ω/m) and Y (S/m) with all spread evenly, for `numbers` (..., count): quick, and nearly right."""
        s, n, count = np.array([1j * self.target.omega]), self.phases, len(self.stock)
        resistivity = np.array([wire.resistivity for wire in self.stock])
        x, height, radius = numbers["x"], numbers["height"], numbers["radius"]
        wires = BenchWires(x, height, radius, resistivity, np.zeros(count), _ALUMINIUM)
        straight = (numbers["span"] + 1.7 * height[..., :n].mean(axis=-1, keepdims=True))[..., None]
        series = diagonal_matrices(numbers["resistance"] + s * numbers["inductance"])
        links = _links(tuple(self.capacitor_ends), count)
        shunt = s * (links.T * numbers["capacitance"][..., None, :]) @ links
        shunt = shunt + s * self._support_capacitance * np.eye(count)
        if self.stack:
            throat, to_stack = self.stack.throat, self.stack.count * self.laboratory.ring_capacitance
            in_air = sliced_station(wires, throat, s)
            series = series + in_air[0] + (numbers["stack"] @ [1, 1j])[..., None, None]
            shunt = shunt + in_air[1] + s * stack_capacitance(np.array([to_stack]), STACK_CAPACITANCE, count)
            straight = straight - self.stations * (throat.length + 2 * throat.taper)
        impedance, admittance = wires.per_length(s)
        series, shunt = with_shields_earthed(
            impedance * straight + self.stations * series, admittance * straight + self.stations * shunt, n
        )
        return series / self.target.length + self.offset[0], shunt / self.target.length + self.offset[1]

    def corrected(self) -> Self:
        """With the offset that makes `smeared` agree with the predictor here."""
        exact = self.target.achieved(self.build(stock_load=False))
        impedance, admittance = replace(self, offset=(0.0, 0.0)).smeared(self.numbers)
        return replace(self, offset=(exact.impedance[0] - impedance, exact.admittance[0] - admittance))

    def build(self, stock_load: bool = True) -> Build:
        """Not yet checked. A part's value is split into stock values if it is a sum of such."""
        wires, parts, n = self._wires(), self._parts(), self.phases
        rings = self._rings(stock_load)
        needed = plane_width(self.numbers["x"], self.numbers["height"], n).item()
        width = round(_PLANE_STEP * math.ceil(_SPARE_WIDTH * needed / _PLANE_STEP), 2)
        wavelengths = self.target.length * self.target.frequency / LIGHT_SPEED
        return Build.model_construct(
            construction=self.construction,
            phases=self.target.line.phase_names,
            stations=self.stations,
            span=self.numbers["span"].item(),
            wires=wires[:n],
            shield_wires=wires[n:],
            parts=parts,
            shunts=self._shunts(),
            rings=rings,
            strays=self._strays(wires[n:], (*parts, *([rings.load] if rings else []))),
            plane="continuous",
            plane_width=max(min(width, self.laboratory.bench_width), needed),
            plane_damping=_DAMPING if wavelengths > _DAMPED_FROM else None,
            tolerances=self.laboratory.tolerances,
        )

    @property
    def _support_capacitance(self) -> float:
        """A station with rings has two combs."""
        return self.laboratory.stand_off_capacitance * (2 if self.stack else 1)

    @property
    def _names(self) -> list[str]:
        names = list(self.target.line.phase_names)
        free = (name for k in range(1, 20) if (name := f"shield {k}") not in names)
        return names + [next(free) for _ in range(len(self.stock) - self.phases)]

    def _wires(self) -> tuple[Wire, ...]:
        x, height, radius = (self.numbers[group] for group in ("x", "height", "radius"))
        overhang = overhangs(x, height, radius, self.laboratory.least_gap)
        return tuple(
            Wire(
                name=name,
                x=Si(x[k] + 0.0),
                height=Si(height[k]),
                diameter=Si(2 * radius[k]),
                material=stock.material,
                resistivity=Si(stock.resistivity),
                overhang=Si(overhang[k]),
                bore_x=self.stack and Si(self.stack.throat.x[k]),
                bore_height=self.stack and Si(self.stack.throat.height[k]),
            )
            for k, (name, stock) in enumerate(zip(self._names, self.stock, strict=True))
        )

    def _parts(self) -> tuple[Part, ...]:
        parts = []
        values = zip(self._names, self.numbers["resistance"], self.numbers["inductance"], strict=True)
        for name, resistance, inductance in values:
            resistors, inductors = RESISTORS.split(resistance), INDUCTORS.split(inductance)
            if resistors or inductors:
                parts.append(
                    Part(
                        name=series_name(name),
                        conductors=(name,),
                        resistors=resistors,
                        inductors=inductors,
                        winding_resistance=winding_resistance(
                            inductors, self.target.frequency, self.laboratory
                        ),
                    )
                )
        return tuple(parts)

    def _shunts(self) -> tuple[Shunt, ...]:
        target, shunts = self.target, []
        leakage = target.leakage * target.length / self.stations
        for ends, capacitance in zip(self.capacitor_ends, self.numbers["capacitance"], strict=True):
            names = tuple(self._names[k] for k in ends)
            leak = leakage[ends[0]] if len(ends) == 1 and self.construction == "wires" else 0.0
            if (capacitors := CAPACITORS.split(capacitance)) or leak:
                shunts.append(shunt_between(names, capacitors, leak))
        return tuple(shunts)

    def _rings(self, stock_load: bool) -> Rings | None:
        if not (stack := self.stack):
            return None
        frequency, wanted = self.target.frequency, complex(*self.numbers["stack"])
        strays = ring_strays(stack.core, stack.count, frequency, self.laboratory)
        return Rings(
            core=stack.core,
            count=stack.count,
            height=Si(stack.throat.axis_height),
            taper=Si(stack.throat.taper),
            frequency=Si(frequency),
            load=load_for(wanted, stack.count, strays, frequency, self.laboratory, stock_load),
        )

    def _strays(self, shields: tuple[Wire, ...], strings: tuple) -> Strays:
        laboratory, stack = self.laboratory, self.stack
        strays = (
            ring_strays(stack.core, stack.count, self.target.frequency, laboratory) if stack else Strays()
        )
        has_inductors = any(string.inductors for string in strings)
        # A straight lead over its own image (Grover, Inductance Calculations, ch. 5).
        leads = [MU_0 / (2 * np.pi) * w.height * (math.log(8 * w.height / w.diameter) - 1) for w in shields]
        return strays.model_copy(
            update={
                "support_capacitance": self._support_capacitance,
                "lead_inductance": laboratory.lead_inductance if strings else None,
                "inductor_capacitance": laboratory.inductor_capacitance if has_inductors else None,
                "earthing_lead_inductance": float(f"{np.mean(leads):.2g}")
                if leads and self.stations > 1
                else None,
            }
        )


@cache
def _links(capacitor_ends: tuple[tuple[int, ...], ...], wires: int) -> Real:
    """The incidence matrix, (capacitors, wires)."""
    return np.array([np.eye(wires)[list(ends)].T @ [1, -1][: len(ends)] for ends in capacitor_ends])
