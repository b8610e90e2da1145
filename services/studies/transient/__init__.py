"""Travelling waves on the line and on its model."""

from ..study import NEAR_END, VOLTAGE, Picture, Study, StudyInput
from .compute import study_transient
from .schema import TransientRequest, TransientResult


def _plot(result: TransientResult) -> Picture:
    from .plot import plot_transient

    return plot_transient(result)


TRANSIENT = Study(
    title="Transient",
    purpose="Travelling waves after a step or switching on, and how far a model can be trusted for them.",
    request=TransientRequest,
    result=TransientResult,
    compute=study_transient,
    plot=_plot,
    inputs=(
        StudyInput("waveform", "Waveform", "step", choices=("step", "switch-on")),
        StudyInput("rise_time", "Rise time", "travel time ÷ 20", hint="10 % to 90 %, on the line."),
        StudyInput("duration", "Duration", "automatic", hint="12 travel times, or a cycle."),
        VOLTAGE,
    ),
    ends=(
        NEAR_END,
        StudyInput("far", "Far end", "open", hint="Or a resistance, matched or earthed.", flag="--load"),
    ),
    more_help="--settings takes the same ends as the performance study.",
)
