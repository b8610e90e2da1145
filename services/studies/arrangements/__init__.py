"""Ways to hang two circuits on one tower."""

from ..study import Picture, Study, StudyInput
from .compute import study_arrangements
from .schema import ArrangementsRequest, ArrangementsResult


def _plot(result: ArrangementsResult) -> Picture:
    from .plot import plot_arrangements

    return plot_arrangements(result)


ARRANGEMENTS = Study(
    title="Arrangements",
    purpose="Vertical, horizontal, compact and plate double circuits, ranked by their coupling.",
    request=ArrangementsRequest,
    result=ArrangementsResult,
    compute=study_arrangements,
    plot=_plot,
    main_table="arrangements",
    inputs=(
        StudyInput(
            "heights", "Heights of the lowest wire", example="14 m; 18 m", kind="list", flag="--height"
        ),
        StudyInput(
            "spacings", "Spacings of the lower phases", example="16 m; 20 m", kind="list", flag="--spacing"
        ),
        StudyInput("gaps", "Gaps between the circuits", example="4 m; 6 m", kind="list", flag="--gap"),
    ),
    needs_geometry=True,
    spec_help="A line, for its voltages and conductors. Default: 750/500 kV.",
    more_help="Repeat an option to sweep it; one that is left out is swept up from its clearance. "
    "More keys for --settings: upper_widths (1, 0.9, 0.8) and clearances: {earth, phases, circuits}.",
)
