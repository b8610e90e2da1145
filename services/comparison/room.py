"""The room around a model whose plane is cut, and the strays of its wound couplers, as a suspected fault.

Each piece of the plane has capacitance to the room, through which current bypasses the parts that bridge the
cuts. Here the plane is one more line, over the room, with the cuts spread evenly along it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from scipy.optimize import least_squares

from ...physics.arrays import LIGHT_SPEED, Complex, Real
from ...physics.extraction.terminals import Terminals
from ...physics.lines.telegrapher import chain_matrix
from ...physics.uncertainty.ports import Ports
from ...physics.uncertainty.reconciliation import Hypothesis, flattened
from ...schemas.numbers import engineering
from .faults import SuspectedFault
from .subjects import ScaleModel

ADVICE = "No part can be trimmed to cure that: design the model again, and build it on one uncut plane."

# The unknowns: the plane's capacitance to the room (F/m), the inductance of its earthing (H), and in the
# couplers the capacitance between windings for each turn (F) and the leakage for each turn squared (H).
_USUAL = np.array([25e-12, 1e-6, 0.1e-12, 1e-9])
_LEAST, _MOST = np.array([0.02, 0.05, 0, 0]), np.array([40, 10, 10, 10])
_PULL = 3e-4  # Of an S-parameter, towards the usual values: it only settles what the data leaves open.
# A cause is named if it makes this share of the whole effect, or moves some S-parameter this far.
_SHARE, _DISTANCE = 0.25, 0.02
# A cut plane always stands in some room, so that is about as likely beforehand as all slips together.
_WEIGHT = 50.0


def room_faults(
    model: ScaleModel, like: Terminals, reference: Real, measured: Real
) -> Iterator[SuspectedFault]:
    """The room that best fits S-parameters `measured` (D,) against `reference` (Ω), if the plane is cut."""
    if not model.design.build.has_cut_plane:
        return
    surroundings = _Surroundings(model, like, reference)
    bare = surroundings.reflection(_LEAST[None] * [1e-3, 1, 0, 0], False)
    starts = np.array([(c, 1, w, w) for c, w in product(np.geomspace(0.2, 30, 30), (0, 1))])

    def fit(far_end_earthed: bool) -> tuple[float, Real, bool]:
        def residuals(factors: Real) -> Real:
            return flattened(surroundings.reflection(np.atleast_2d(factors), far_end_earthed)) - measured

        start = starts[np.nan_to_num(np.linalg.norm(residuals(starts), axis=1), nan=np.inf).argmin()]
        found = least_squares(
            lambda x: np.append(residuals(x), _PULL * (x - start)), start, bounds=(_LEAST, _MOST), max_nfev=15
        )
        return found.cost, found.x, far_end_earthed

    _, factors, earthed = min(fit(False), fit(True), key=lambda found: found[0])
    whole, by_room = surroundings.reflection(np.array([factors, factors * [1, 1, 0, 0]]), earthed) - bare
    causes, matters = {}, min(_SHARE * np.abs(whole).max(), _DISTANCE)
    if np.abs(by_room).max() > matters:
        amount = engineering(factors[0] * _USUAL[0], "F/m", 1)
        bypass = (
            f"by about {amount} from the plane to the floor or bench"
            + ", and at the earthed far end" * earthed
        )
        causes["room"] = f"the room bypasses the parts across the cuts in the plane, {bypass}"
    if np.abs(whole - by_room).max() > matters:
        causes["windings"] = "the couplers' windings have capacitance and leakage that the design leaves out"
    if causes:
        hypothesis = Hypothesis(
            next(iter(causes)),
            seen=lambda ports, _: ports.with_scattering_changed(whole, reference),
            weight=_WEIGHT,
        )
        yield SuspectedFault(hypothesis, lambda _: "; and ".join(causes.values()))


@dataclass
class _Surroundings:
    model: ScaleModel
    like: Terminals
    reference: Real

    def __post_init__(self) -> None:
        build, self._s = self.model.design.build, 2j * np.pi * self.like.frequency[:, None, None]
        self._constants = self.model.constants(self.like.frequency)
        density = build.stations / self.model.length
        unit = dict(zip(build.phases, np.eye(len(build.phases)), strict=True))
        self._cuts, (self._between, self._leakage) = 0 * self._s, np.zeros((2, len(unit), len(unit)))
        for part in build.parts:
            if len(part.conductors) > 1 and not part.turns:
                value = sum(part.resistors) + part.winding_resistance + self._s * sum(part.inductors)
                self._cuts = self._cuts + density * value
            windings = [
                (unit[name], abs(turns)) for name, turns in zip(part.conductors, part.turns, strict=False)
            ]
            self._leakage += density * sum(turns**2 * np.diag(row) for row, turns in windings)
            for (one, its), (other, others) in combinations(windings, 2):
                self._between += density * min(its, others) * np.outer(one - other, one - other)

    def reflection(self, factors: Real, far_end_earthed: bool) -> Complex:
        """S-parameters for each row of `factors` (batch, 4) on the usual values."""
        to_room, earthing, between, leakage = (factors * _USUAL).T[..., None, None, None]
        s, n = self._s, len(self._between)
        z, y = np.zeros((2, len(factors), len(s), n + 1, n + 1), complex)
        z[..., :n, :n] = self._constants.impedance + s * leakage * self._leakage
        y[..., :n, :n] = self._constants.admittance + s * between * self._between
        z[..., :n, n:] = z[..., n:, :n] = -self._cuts
        z[..., n:, n:], y[..., n:, n:] = self._cuts + s / (LIGHT_SPEED**2 * to_room), s * to_room
        whole, lead = chain_matrix(z, y, self.model.length), s * earthing
        wires, voltage, current = [*range(n), *range(n + 1, 2 * n + 1)], [n], [2 * n + 1]
        # The state of the room's line at the far end is known but for its size; the near end's earthing fixes
        # that.
        far = lead * whole[..., voltage] + whole[..., current] if far_end_earthed else whole[..., voltage]
        states = np.concatenate([whole[..., wires], far], axis=-1)
        unearthed = states[..., voltage, :] + lead * states[..., current, :]
        chain = (states - far * unearthed / unearthed[..., -1:])[..., wires, :-1]
        return Ports.predict(chain, self.like).reflection(self.reference)
