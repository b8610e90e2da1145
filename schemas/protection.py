"""What protection and planning engineers take away: whole-line impedances, earth-fault factors, per unit."""

from typing import Annotated, Literal

from pydantic import Field

from .base import Schema
from .units import Quantity, Voltage, within

RealAndImaginary = tuple[float, float]


class PerUnitBase(Schema):
    power: Annotated[float, Quantity("apparent power", "VA", "100 MVA"), within(1, 1e13, "VA")] = 100e6
    voltage: Annotated[Voltage, within(1, 1e8, "V")] | None = Field(
        default=None, description="Line to line. By default each circuit's own."
    )


class ProtectionFigure(Schema):
    """One number in `unit` (ohm, deg, pu or none), with standard uncertainties. What is not known is null."""

    key: str = Field(description="Such as `x1`, `k_l_size`, `re_rl` or `x0m[right]`.")
    label: str
    formula: str
    unit: str
    includes_station_earths: bool
    computed: float | None
    computed_uncertainty: float | None = Field(description="From the line's own inputs and its length.")
    measured: float | None
    measured_uncertainty: float | None = Field(description="With that of the earthing that was taken out.")
    test_set: float | None = Field(description="By a test set's simple arithmetic on the same readings.")


class Protection(Schema):
    """One circuit, per length times length at the line's frequency: no long-line correction is in it.

    The complex values are the `source`'s, of the line alone. What a field test did not measure is null.
    """

    circuit: str
    source: Literal["computed", "measured"]
    frequency_hz: float
    z1_ohm: RealAndImaginary | None = Field(description="Null for a single phase.")
    z0_ohm: RealAndImaginary | None
    z0m_ohm: RealAndImaginary | None = Field(description="To the circuit that is most strongly coupled.")
    k_l: RealAndImaginary | None = Field(description="(Z0 − Z1) / (n·Z1), for a circuit of n phases.")
    base_power_va: float
    base_voltage_v: float | None = Field(description="Without one there are no per-unit figures.")
    figures: tuple[ProtectionFigure, ...]
    station_earths: str = Field(description="Which figures include them, in a sentence.")
