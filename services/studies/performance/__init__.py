"""The line in the steady state."""

from ..study import NEAR_END, POWER_FACTOR, VOLTAGE, Picture, Study, StudyInput
from .compute import study_performance
from .schema import PerformanceRequest, PerformanceResult


def _plot(result: PerformanceResult) -> Picture:
    from .plot import plot_performance

    return plot_performance(result)


PERFORMANCE = Study(
    title="Performance",
    purpose="Surge impedance loading, ABCD, Ferranti rise, the voltage profile and the power-voltage curve.",
    request=PerformanceRequest,
    result=PerformanceResult,
    compute=study_performance,
    plot=_plot,
    main_table="operating_point.profile",
    needs_capacitance=False,
    inputs=(VOLTAGE,),
    ends=(
        NEAR_END,
        StudyInput(
            "far", "Far end", "matched", hint="Or a power, a resistance, open or earthed.", flag="--load"
        ),
        POWER_FACTOR,
    ),
    more_help="Keys for --settings: near and far for all circuits, or under circuits.NAME or phases.NAME. "
    "Each is source, matched, open, earthed, {voltage, angle, resistance, reactance}, "
    "{resistance, reactance} or {power, power_factor, leading}.",
)
