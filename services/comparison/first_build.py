"""What first builds suffer from. Without these rivals, a diagnosis blames whichever part mimics them."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...physics.arrays import Real
from ...physics.design.parameters import as_first_built, build_parameters
from ...physics.uncertainty.ports import Ports
from ...physics.uncertainty.reconciliation import Hypothesis
from .faults import SuspectedFault, amount_found
from .subjects import ScaleModel

LOSSY, SEVERAL = "lossy-insulation", "first-build"

_LARGE_LOSS_TANGENT = 0.1
_STEP = 1e-3
_WEIGHT = 10.0  # Against one ordinary slip, of which a model has some fifty.


def first_build_faults(
    model: ScaleModel, predict: Callable[[Real], Ports], reference: Real
) -> Iterator[SuspectedFault]:
    """Loss in the stray capacitances: alone, and with cores, strays and positions all beyond tolerance.

    The predictor has no such loss. But C·(1 − j·tan δ) moves the S-parameters against `reference` (Ω) as more
    capacitance would, turned by −90°.
    """
    build = model.design.build
    stated, wide = build_parameters(build), build_parameters(as_first_built(build))
    sizes = {"stray": build.support_capacitance, "ring_stray": 1.0, "coupler_capacitance": 1.0}
    strays = np.array([sizes.get(parameter.kind, 0.0) for parameter in stated])
    as_drawn, with_more = predict(np.outer([0, _STEP], strays)).reflection(reference)
    slope = -1j * (with_more - as_drawn) / _STEP

    def lossy(ports: Ports, tangent: Real) -> Ports:
        return ports.with_scattering_changed(np.multiply.outer(tangent[:, 0], slope), reference)

    loss = Hypothesis(LOSSY, _LARGE_LOSS_TANGENT, seen=lossy, least=0.0)
    if strays.any():
        sentence = "the insulation of the supports, rings or couplers has a loss tangent of {amount}"
        yield SuspectedFault(loss, amount_found(sentence, "%", ("", "")))
    if wide != stated:
        widening = np.array(
            [b.tolerance / (a.tolerance or np.inf) for a, b in zip(stated, wide, strict=True)]
        )
        yield SuspectedFault(
            replace(loss, key=SEVERAL, least=-np.inf, weight=_WEIGHT, widening=widening),
            lambda _: "several things differ from the design, as cores and strays do in a first build",
        )
