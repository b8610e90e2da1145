"""What protection and planning engineers take from a line's sequence values.

Makers call three different things “K0”, so each factor carries its formula. They are written for a circuit
of n phases, which is 3 in every relay manual.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...schemas.line import Line
from ...schemas.protection import PerUnitBase
from ..arrays import Complex, Real
from .sequences import WholeLine


@dataclass(frozen=True)
class RelayValue:
    """`value` is (...), in `unit`: ohm, S, deg, pu or none."""

    key: str
    label: str
    formula: str
    unit: str
    value: Real
    includes_station_earths: bool = False


def earth_fault_factor(line: WholeLine, phases: int) -> Complex:
    """k_L = Z_E/Z_L."""
    return (line.z0 - line.z1) / (phases * line.z1)


def relay_values(
    line: Line, circuit: str, base: PerUnitBase, alone: WholeLine, with_stations: WholeLine | None
) -> Iterator[RelayValue]:
    """Of one `circuit`: `alone`, in per unit if it has a voltage, and with the stations' earths if known."""
    phases = {name: rows.stop - rows.start for name, rows in line.circuit_rows.items()}
    voltages = {one.name: base.voltage or one.voltage for one in line.circuits}
    if phases[circuit] > 1:
        yield from _impedance("1", alone.z1)
    yield from _through_the_earth(alone, phases[circuit], phases)
    if voltage := voltages[circuit]:
        yield from _per_unit(alone, phases[circuit], voltage**2 / base.power)
        for other, z0m in alone.z0m.items():
            yield from _to(other, _mutual_per_unit(z0m, voltage, voltages[other] or voltage, base.power))
    for value in _through_the_earth(with_stations, phases[circuit], phases) if with_stations else ():
        yield replace(value, key=f"with_stations.{value.key}", includes_station_earths=True)


def _through_the_earth(line: WholeLine, phases: int, of_others: Mapping[str, int]) -> Iterator[RelayValue]:
    yield from _zero_sequence(line, phases)
    for other, z0m in line.z0m.items():
        yield from _to(other, _mutual(line, z0m, phases, of_others[other]))


def _to(other: str, values: Iterator[RelayValue]) -> Iterator[RelayValue]:
    for value in values:
        yield replace(value, key=f"{value.key}[{other}]", label=f"{value.label} (to {other})")


def _impedance(order: str, z: Complex) -> Iterator[RelayValue]:
    yield RelayValue(f"r{order.lower()}", f"R{order}", "", "ohm", np.real(z))
    yield RelayValue(f"x{order.lower()}", f"X{order}", "", "ohm", np.imag(z))
    yield from _polar(f"z{order.lower()}", f"Z{order}", f"R{order} + jX{order}", "ohm", z)


def _polar(key: str, label: str, formula: str, unit: str, value: Complex) -> Iterator[RelayValue]:
    yield RelayValue(f"{key}_size", f"|{label}|", formula, unit, np.abs(value))
    yield RelayValue(f"{key}_angle", f"∠{label}", "", "deg", np.angle(value, deg=True))


def _zero_sequence(line: WholeLine, n: int) -> Iterator[RelayValue]:
    yield from _impedance("0", line.z0)
    if n > 1:
        z1, z0 = line.z1, line.z0
        yield from _polar("k_l", "kL", f"(Z0 − Z1) / {n}Z1", "", earth_fault_factor(line, n))
        yield RelayValue("re_rl", "RE/RL", f"(R0/R1 − 1) / {n}", "", (np.real(z0) / np.real(z1) - 1) / n)
        yield RelayValue("xe_xl", "XE/XL", f"(X0/X1 − 1) / {n}", "", (np.imag(z0) / np.imag(z1) - 1) / n)
        yield from _polar("z0_z1", "Z0/Z1", "Z0 / Z1", "", z0 / z1)


def _mutual(line: WholeLine, z0m: Complex, n: int, m: int) -> Iterator[RelayValue]:
    """The factors multiply the other circuit's whole earth current, and Z0M is √(nm) mean mutual entries."""

    def formula(symbol: str) -> str:
        return f"{symbol}0M / {n}{symbol}1" if n == m else f"{symbol}0M / (√{n * m}·{symbol}1)"

    yield from _impedance("0M", z0m)
    if n > 1:
        mean = z0m / np.sqrt(n * m)
        yield from _polar("k_m", "kM", formula("Z"), "", mean / line.z1)
        yield RelayValue("rm_rl", "RM/RL", formula("R"), "", np.real(mean) / np.real(line.z1))
        yield RelayValue("xm_xl", "XM/XL", formula("X"), "", np.imag(mean) / np.imag(line.z1))


def _per_unit(line: WholeLine, phases: int, base: float) -> Iterator[RelayValue]:
    sequences = [("1", line.z1, line.y1)] * (phases > 1) + [("0", line.z0, line.y0)]
    for order, z, y in sequences:
        yield RelayValue(f"r{order}_pu", f"r{order}", f"R{order} · S/U²", "pu", np.real(z) / base)
        yield RelayValue(f"x{order}_pu", f"x{order}", f"X{order} · S/U²", "pu", np.imag(z) / base)
        yield RelayValue(f"b{order}_pu", f"b{order}", f"ωC{order} · U²/S", "pu", np.imag(y) * base)


def _mutual_per_unit(z0m: Complex, voltage: float, other: float, power: float) -> Iterator[RelayValue]:
    """It is one circuit's voltage over the other's current, each on its own base."""
    per_unit, by = z0m * power / (voltage * other), "S/U²" if other == voltage else "S/(U·U′)"
    yield RelayValue("r0m_pu", "r0m", f"R0M · {by}", "pu", np.real(per_unit))
    yield RelayValue("x0m_pu", "x0m", f"X0M · {by}", "pu", np.imag(per_unit))
