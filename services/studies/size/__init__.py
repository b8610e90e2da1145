"""The choice of a conductor."""

from ..study import POWER_FACTOR, VOLTAGE, Picture, Study, StudyInput
from .compute import study_size
from .schema import SizeRequest, SizeResult


def _plot(result: SizeResult) -> Picture:
    from .plot import plot_size

    return plot_size(result)


SIZE = Study(
    title="Conductor size",
    purpose="The smallest standard conductor for the current, short circuit, voltage drop and cost.",
    request=SizeRequest,
    result=SizeResult,
    compute=study_size,
    plot=_plot,
    main_table="candidates",
    needs_capacitance=False,
    inputs=(
        StudyInput("power", "Load today", "natural load"),
        POWER_FACTOR,
        StudyInput("growth", "Growth a year", "0 %"),
        StudyInput("years", "Years of life", "30"),
        VOLTAGE,
        StudyInput("length", "Length", "the line's"),
        StudyInput("current_density", "Highest current density", example="2 A/mm2"),
        StudyInput(
            "short_circuit_power",
            "Short-circuit power",
            example="2500 MVA",
            hint="Has a default at 6, 15, 70 and 150 kV.",
        ),
        StudyInput("fault_duration", "Fault duration", "1 s"),
        StudyInput("drop_limit", "Voltage drop allowed", "5 %"),
    ),
    costs=(
        StudyInput("economics.conductor_price_per_mm2_km", "Price per mm² and km", kind="number"),
        StudyInput("economics.energy_price_per_mwh", "Price per MWh", kind="number"),
        StudyInput("economics.loss_hours", "Loss hours a year", kind="number"),
        StudyInput("economics.discount_rate", "Discount rate"),
    ),
    spec_help="A line, for its voltage, length and bundle.",
    more_help="More keys for --settings: ampacity: {Drake: 900 A}, reactance, bundle, circuit, "
    "family (astm, en, gb, gost), sections: {NAME: 95 mm2}, material, and "
    "economics: {conductor_price_per_mm2_km, energy_price_per_mwh, loss_hours, discount_rate}.",
)
