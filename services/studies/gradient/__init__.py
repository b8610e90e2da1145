"""How near each conductor is to corona."""

from ..study import VOLTAGE, Picture, Study, StudyInput
from .compute import study_gradient
from .schema import GradientRequest, GradientResult


def _plot(result: GradientResult) -> Picture:
    from .plot import plot_gradient

    return plot_gradient(result)


GRADIENT = Study(
    title="Surface gradient",
    purpose="The mean and maximum field on every wire, against Peek's onset of corona.",
    request=GradientRequest,
    result=GradientResult,
    compute=study_gradient,
    plot=_plot,
    main_table="bundles",
    inputs=(
        VOLTAGE,
        StudyInput(
            "surface_factor", "Surface factor", "0.82", hint="Dry and stranded; 1 is polished.", kind="number"
        ),
        StudyInput("altitude", "Altitude", "0 m"),
        StudyInput("air_temperature", "Air temperature", "25 degC"),
    ),
    needs_geometry=True,
    spec_help="The line spec: YAML, JSON or TOML.",
    more_help="More keys for --settings: air_density, and angles: {CIRCUIT: 30 deg}.",
)
