"""Which ferrite rings a station gets, and the load that brings them down to the impedance wanted."""

import math
from collections.abc import Iterator

from ....schemas.cores import STOCK_CORES, Core, stock_core
from ....schemas.design import Laboratory
from ....schemas.errors import InputError
from ....schemas.stations import RingLoad, Strays
from ....schemas.units import Si, engineering
from ...arrays import MU_0
from ..predictor.ferrite import tabled_impedance
from ..preferred_values import INDUCTORS, RESISTORS
from ..stock import winding_resistance

CORE_ERRORS = (0.75, 1.25)  # The factors on the cores' impedance that a load must be able to make up for.
_MOST_CORE_SHARE = 0.5  # Of the stack's admittance; the load, which is exact, does the rest.
_SMALL_CORES_BELOW = 1.2  # m of model.
_TURN_RADIUS = 0.4e-3
_TURN_CLEARANCE = 2e-3
STACK_CAPACITANCE = 3e-12  # F; a ring of this size a few millimetres above a plane.
_LOAD_SLACK = 0.008
_NO_BRANCH = 0.003  # Of the stack's admittance.


def usable_cores(frequency: float, length: float, wires: int, laboratory: Laboratory) -> list[Core]:
    """For a model of this frequency (Hz) and length (m)."""
    if core := laboratory.core:
        lowest, highest = core.impedance[0].frequency, core.impedance[-1].frequency
        if frequency > 1.02 * highest or (frequency < lowest / 1.02 and core.name not in STOCK_CORES):
            known = f"{engineering(lowest, 'Hz')} to {engineering(highest, 'Hz')}"
            cause = (
                f"'{core.name}' is known from {known}, and the model runs at {engineering(frequency, 'Hz')}"
            )
            raise InputError("laboratory.core", cause, "sweep it there, or choose another core")
        return [core]
    size = "FT140" if length < _SMALL_CORES_BELOW and wires <= 4 else "FT240"
    cores = [stock_core(name) for name in STOCK_CORES if name.startswith(size)]
    return [core for core in cores if frequency <= core.impedance[-1].frequency] or cores[:1]


def choose_stack(
    wanted: complex, frequency: float, cores: list[Core], most: int, laboratory: Laboratory
) -> tuple[Core, int]:
    """The fewest rings that leave room to trim both ways; else those that come nearest to that."""

    def shortcomings(option: tuple[Core, int]) -> tuple[bool, bool, float, float]:
        core, count = option
        strays = ring_strays(core, count, frequency, laboratory)
        share = abs(wanted / (count * tabled_impedance(core, frequency)))
        room = share <= _MOST_CORE_SHARE and has_room(wanted, count, strays, frequency, laboratory)
        return not room, not _reaches(wanted, count, strays, frequency, laboratory), count * room, share

    return min(((core, count) for core in cores for count in range(1, most + 1)), key=shortcomings)


def has_room(wanted: complex, count: int, strays: Strays, frequency: float, laboratory: Laboratory) -> bool:
    """Whether a load can still give `wanted` (Ω) with cores a quarter weaker or stronger."""
    return all(_reaches(wanted, count * factor, strays, frequency, laboratory) for factor in CORE_ERRORS)


def ring_strays(core: Core, count: int, frequency: float, laboratory: Laboratory) -> Strays:
    """The loading turn has L = μ0·p·ln(2A/(p·r))/2π, with its perimeter p and area A (after Bashenoff)."""
    impedance = tabled_impedance(core, frequency)
    wide = (core.outer_diameter - core.inner_diameter) / 2 + 2 * _TURN_CLEARANCE
    long = count * core.length + 2 * _TURN_CLEARANCE
    turn = MU_0 / math.pi * (wide + long) * math.log(wide * long / (wide + long) / _TURN_RADIUS)
    return Strays(
        core_resistance=Si(f"{impedance.real:.3g}"),
        core_reactance=Si(f"{impedance.imag:.3g}"),
        ring_capacitance=Si(laboratory.ring_capacitance),
        stack_capacitance=Si(STACK_CAPACITANCE),
        load_turn_inductance=Si(f"{turn:.2g}"),
        lead_inductance=Si(laboratory.lead_inductance),
        inductor_capacitance=Si(laboratory.inductor_capacitance),
    )


def load_for(
    wanted: complex, cores: float, strays: Strays, frequency: float, laboratory: Laboratory, stock: bool
) -> RingLoad:
    """The load that takes `cores` rings nearest to `wanted` (Ω); in values that can be bought, if `stock`."""
    omega, lead = 2 * math.pi * frequency, strays.lead_inductance or 0.0
    needed, least = _load_admittance(wanted, cores, strays, omega), _NO_BRANCH / abs(wanted)
    inductors: tuple[float, ...] = ()
    of_coil = 0j
    if (susceptance := -needed.imag + omega * (strays.inductor_capacitance or 0.0)) > least:
        whole = 1 / (omega * susceptance)
        inductors = _inductors(whole, lead) if stock else (max(whole - lead, INDUCTORS.smallest),)
    loss = winding_resistance(inductors, frequency, laboratory)
    if inductors:
        of_coil = 1 / (loss + 1j * omega * (sum(inductors) + lead * len(inductors)))
    resistors: tuple[float, ...] = ()
    if (conductance := needed.real - of_coil.real) > least:
        ohms, slack = max(1 / conductance, RESISTORS.smallest), 2 * _LOAD_SLACK * needed.real / conductance**2
        resistors = RESISTORS.nearest(ohms, min(slack, 0.05 * ohms), 2) if stock else (ohms,)
    return RingLoad(
        resistors=tuple(map(Si, resistors)), inductors=tuple(map(Si, inductors)), winding_resistance=Si(loss)
    )


def loads_for_other_cores(
    wanted: complex, count: int, strays: Strays, frequency: float, laboratory: Laboratory
) -> Iterator[tuple[float, RingLoad]]:
    """For cores whose mean impedance is so many times the design's, where a load can make up for that."""
    for factor in (0.75, 0.8, 0.9, 1.1, 1.2, 1.25):
        if _reaches(wanted, count * factor, strays, frequency, laboratory):
            yield factor, load_for(wanted, count * factor, strays, frequency, laboratory, stock=True)


def _inductors(whole: float, lead: float) -> tuple[float, ...]:
    """One or two whose inductance with their leads is `whole` (H)."""
    one = INDUCTORS.nearest(max(whole - lead, INDUCTORS.smallest), 0.0, 1)
    if abs(sum(one) + lead - whole) <= _LOAD_SLACK * whole:
        return one
    return INDUCTORS.nearest(whole - 2 * lead, 0.3 * _LOAD_SLACK * whole, 2) or one


def _load_admittance(wanted: complex, cores: float, strays: Strays, omega: float) -> complex:
    stack = cores * complex(strays.core_resistance or 0.0, strays.core_reactance or 0.0)
    rest = 1 / wanted - 1 / stack
    return rest / (1 - 1j * omega * (strays.load_turn_inductance or 0.0) * rest)


def _reaches(wanted: complex, cores: float, strays: Strays, frequency: float, laboratory: Laboratory) -> bool:
    """A load can only add conductance and inductive susceptance, and its inductor brings some of both."""
    omega = 2 * math.pi * frequency
    needed = _load_admittance(wanted, cores, strays, omega)
    if needed.imag >= 0:
        return False
    loss = winding_resistance([-1 / (omega * needed.imag)], frequency, laboratory)
    return needed.real >= loss * needed.imag**2
