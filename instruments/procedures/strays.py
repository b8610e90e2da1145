"""Each terminal's own capacitance, read with its wire lifted off and taken out of the model's readings.

At its terminals a stray cannot be told from the model's own capacitance in any other way.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...physics.arrays import Complex, diagonal_matrices, right_divide
from ...physics.extraction.modes import find_modes
from ...physics.extraction.terminals import Loop, ShortOpen
from ...schemas.bench import Fixture
from ...schemas.measurement import Reading
from ...schemas.observation import Accuracy
from .calibration import Calibration

# Each round gains the ratio of a stray's reactance to the earthed line's impedance: little at a quarter wave.
_MOST_ROUNDS, _SETTLED = 40, 1e-6


def found_strays(bare: Sequence[Sequence[Reading]], calibration: Calibration) -> Complex:
    """The admittances (S), (F, 2n), beyond the feed and the first probe, from each terminal's readings."""
    totals = [
        calibration.gain[:, 0] / calibration.ranges.ratios(readings).mean(axis=0)[:, 0] for readings in bare
    ]
    return 1j * np.transpose(np.array(totals) - calibration.feed - calibration.probes[:, 0]).imag


def without_strays(terminals: ShortOpen, strays: Complex) -> ShortOpen:
    """Less these admittances (S), (F, 2n), from the near and the far ends to the plane."""
    near, far = map(diagonal_matrices, np.split(strays, 2, axis=-1))
    one = np.eye(near.shape[-1])
    short, open_ = (right_divide(z, one - near @ z) for z in (terminals.short, terminals.open))
    bare = ShortOpen(terminals.frequency, short, open_)
    for _ in range(_MOST_ROUNDS):
        transfer, before = _to_far_ends(bare), bare.open
        bare = replace(bare, open=open_ + transfer.mT @ right_divide(far, one + bare.open @ far) @ transfer)
        if np.allclose(bare.open, before, rtol=_SETTLED, atol=0):
            break
    return bare


def loop_without_strays(loop: Loop, strays: Complex) -> Loop:
    """Likewise. Its near ends each have half of its voltage, and its linked far ends next to none."""
    across = (strays[:, loop.go] + strays[:, loop.back]) / 4
    return replace(loop, impedance=loop.impedance / (1 - across * loop.impedance))


def _to_far_ends(line: ShortOpen) -> Complex:
    """Volts at the open far ends per near-end ampere, sech θ · Z_open, but for a sign common to all modes."""
    modes = find_modes(line, 1.0)
    sech = 1 / np.cosh(modes.nearest(modes.principal.imag[..., :1]))
    return (modes.voltages * sech[..., None, :]) @ modes.inverse_voltages @ line.open


def after_finding_strays(accuracy: Accuracy, fixture: Fixture) -> Accuracy:
    """The leads are put on twice, and a stray is read beside the feed's and the probe's capacitance."""
    beside = sum(probe.capacitance for probe in (fixture.current_probe, fixture.voltage_probe) if probe)
    left = math.hypot(
        math.sqrt(2) * accuracy.reconnection, beside * accuracy.channel_gain, beside * accuracy.reading
    )
    return accuracy.model_copy(update={"stray_capacitance": left})
