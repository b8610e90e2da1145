"""From the ratios of Figure 1.2a to the impedance matrix of the bare model, and back."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...physics.arrays import Complex, diagonal_matrices, right_divide
from ...physics.extraction.terminals import EachAlone
from ...schemas.measurement import Reading, Wiring
from .calibration import Calibration


def loaded_voltages(impedance: Complex, wiring: Wiring, calibration: Calibration) -> Complex:
    """Each lead's voltage (n,) per ampere in the shunt, for a model's near-end matrix at one frequency."""
    n, fed = len(impedance), wiring.feed[0]
    connected = np.isin(np.arange(n), wiring.pair) if wiring.pair else True
    admittance = calibration.lead_admittance[0] * connected + 0j
    admittance[fed] += calibration.feed[0]
    for probe, phase in enumerate(wiring.probes):
        if phase is not None:
            admittance[phase] += calibration.probes[0, probe]
    through_leads = impedance + np.diag(calibration.lead_impedance[0])
    return np.linalg.solve(np.eye(n) + through_leads * admittance, through_leads[:, fed])


def bare_impedance(steps: Mapping[Wiring, Sequence[Reading]], calibration: Calibration) -> Complex:
    """The impedance matrix (Ω), (repeats, F, k, k), of the k phases fed in `steps`, with nothing attached.

    Each group of probes loads the model in its own way, so each gives its own rows, exactly compensated.
    """
    phases = sorted({wiring.feed[0] for wiring in steps})
    by_place = {(wiring.probes, wiring.feed[0]): readings for wiring, readings in steps.items()}
    groups = []
    for probes in dict.fromkeys(wiring.probes for wiring in steps):
        on = [probe for probe, phase in enumerate(probes) if phase is not None]
        read = [calibration.ranges.ratios(by_place[probes, fed]) / calibration.gain for fed in phases]
        rows = [phases.index(phase) for phase in probes if phase is not None]
        groups.append((rows, np.stack(read, axis=-1)[..., on, :], calibration.probes[:, on]))
    impedance = without_probes(groups, calibration.feed[:, None])
    return without_leads(
        impedance, calibration.lead_admittance[:, phases], calibration.lead_impedance[:, phases]
    )


def without_leads(impedance: Complex, lead_admittance: Complex, lead_impedance: Complex) -> Complex:
    """The matrix (Ω) behind leads that each add (F, k) siemens to the plane, and then ohms in series."""
    unloaded = np.eye(impedance.shape[-1]) - lead_admittance[..., None] * impedance
    return right_divide(impedance, unloaded) - diagonal_matrices(lead_impedance)


def each_alone(
    steps: Mapping[Wiring, Sequence[Reading]],
    calibration: Calibration,
    with_straps: Complex,
    bare: Complex,
    strap: Complex,
) -> EachAlone:
    """From a step for each phase in turn, with all probes on it.

    The short test (F, n, n) `with_straps` at its far ends, and then `bare`, shows what those and the near
    ends' straps of (F,) ohms add.
    """
    means = [
        np.mean(calibration.ranges.ratios(read) / calibration.gain, axis=(0, 2)) for read in steps.values()
    ]
    as_read, others = np.transpose(means), 1 - np.eye(len(means))
    load = (calibration.feed + calibration.probes.sum(axis=-1))[:, None]
    strapped = np.linalg.inv(with_straps[:, None] + diagonal_matrices(strap[:, None, None] * others))
    added = 1 / np.einsum("fkkk->fk", strapped) - 1 / np.einsum("fkk->fk", np.linalg.inv(bare))
    return EachAlone(as_read / (1 - as_read * load) - calibration.lead_impedance - added, as_read)


def floating_loop(
    steps: Mapping[Wiring, Sequence[Reading]], calibration: Calibration, strap: Complex
) -> Complex:
    """Figure 1.2b's V/I (Ω), (repeats, F), from a source that is earthed; `strap` (Ω) is (F,).

    With Z the pair's matrix, superposition gives Z₁₁ − Z₁₂ − Z₂₁ + Z₂₂. On a short line that is a small
    difference of large numbers, so there it is taken as Z_s + (Z₂₂ − Z₁₂)²/Z₂₂, which is the same thing:
    Z_s = Z₁₁ − Z₁₂²/Z₂₂ is read directly, with the return's near end strapped to the plane.
    """
    free = bare_impedance({w: readings for w, readings in steps.items() if w.strapped is None}, calibration)
    held = bare_impedance(
        {w: readings for w, readings in steps.items() if w.strapped is not None}, calibration
    )
    go, mutual, back = free[..., 0, 0], (free[..., 0, 1] + free[..., 1, 0]) / 2, free[..., 1, 1]
    superposed = go - 2 * mutual + back
    strapped = held[..., 0, 0] - strap * mutual**2 / (back * (back + strap))
    is_short = np.abs(back.mean(axis=0)) > np.abs(superposed.mean(axis=0))
    return np.where(is_short, strapped + (back - mutual) ** 2 / back, superposed)


def without_probes(groups: list[tuple[list[int], Complex, Complex]], feed: Complex) -> Complex:
    """Each group is its rows, their voltages per ampere (..., rows, feeds), and its probes' admittances.

    With the fed phase among the probed ones every current is known, which gives the diagonal blocks. With
    it outside, the feed's own admittance takes an unread share of the current: if Z[g, k] = t·w, where w
    ignores that share, then t = 1 + Y_feed·(Z[k, k] − t²·wᵀ(Z[g, g] + Y_probes⁻¹)⁻¹w) by reciprocity.
    """
    shape = groups[0][1].shape
    ignoring = np.zeros((*shape[:-2], shape[-1], shape[-1]), complex)
    for rows, voltage, probes in groups:
        own = voltage[..., rows]
        current = np.eye(len(rows)) * (1 - feed[..., None] * own) - probes[..., None] * own
        block = right_divide(own, current)
        ignoring[..., rows, :] = voltage + block @ (probes[..., None] * voltage)
        ignoring[(..., *np.ix_(rows, rows))] = block
    if len(groups) == 1:
        return ignoring
    roots = np.ones((2, *ignoring.shape), complex)
    constant = 1 + feed * np.diagonal(ignoring, 0, -2, -1)
    for rows, _, probes in groups:
        w = ignoring[..., rows, :]
        loaded = np.eye(len(rows)) + probes[..., None] * w[..., rows]
        square = feed * np.sum(w * np.linalg.solve(loaded, probes[..., None] * w), axis=-2)
        root = np.sqrt(1 + 4 * square * constant)
        with np.errstate(all="ignore"):  # With no coupling the second root is infinite, and never chosen.
            both = np.array([2 * constant / (1 + root), 2 * constant / (1 - root)])
        both[..., rows] = 1
        roots[..., rows, :] = np.where(np.isfinite(both), both, both[0])[..., None, :]
    return _more_reciprocal(roots * ignoring, [rows for rows, _, _ in groups])


def _more_reciprocal(candidates: Complex, groups: list[list[int]]) -> Complex:
    """The second root is the true one only close to a sharp resonance, where it fits the transpose better."""
    mismatch = np.abs(candidates[:, None] - candidates.mT[None]).min(axis=1)
    chosen = candidates[0].copy()
    for rows in groups:
        first, second = mismatch[..., rows, :].sum(axis=-2, keepdims=True)
        chosen[..., rows, :] = np.where(
            second < first / 10, candidates[1][..., rows, :], chosen[..., rows, :]
        )
    return chosen
