"""Extracted constants against frequency."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from ....schemas.extraction import ExtractedConstants
from ..tables.extraction import unit_length
from .figure import new_figure, plain


def self_values(found: ExtractedConstants) -> Figure:
    """Each conductor's own R, L and C. A flagged point is left out."""
    figure = new_figure(9.0, 3.2)
    sound = np.array([not flags for flags in found.flags])
    per, metres = unit_length(found)
    matrices = {
        f"R (Ω/{per})": found.r_ohm_per_m,
        f"L (H/{per})": found.l_h_per_m,
        f"C (F/{per})": found.c_f_per_m,
    }
    for axes, (title, matrix) in zip(figure.subplots(1, 3), matrices.items(), strict=True):
        for name, values in zip(found.phases, np.diagonal(matrix, axis1=1, axis2=2).T, strict=True):
            axes.plot(
                found.frequency_hz, np.where(sound, values * metres, np.nan), ".-", ms=3, label=plain(name)
            )
        axes.set(title=title, xlabel="Frequency (Hz)")
        axes.set_ylim(bottom=0, top=1.1 * axes.get_ylim()[1])
        axes.xaxis.set_major_formatter(EngFormatter())
        axes.yaxis.set_major_formatter(EngFormatter())
    figure.axes[0].legend()
    left_out = "; flagged points are left out" * (not sound.all())
    figure.suptitle(f"Self values{' (SIMULATED)' * found.simulated}{left_out}", x=0.01, ha="left")
    return figure
