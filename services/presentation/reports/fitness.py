"""What a model is good for and what not, for its build sheet and the first page of its reports."""

from ....physics.design.surge import SurgeErrors, surge_errors
from ....schemas.design import Band, Design
from ....schemas.numbers import engineering, percent
from ....schemas.words import sentence
from .document import Facts, facts

_FAITHFUL = 0.05  # Of a surge's peak.
_NEVER = "corona, insulation or anything else that depends on the voltage"


def fitness(design: Design) -> Facts:
    """Frequencies and times are the full-scale line's."""
    (one, every_phase), at = surge_errors(design), f"at {engineering(design.line.frequency, 'Hz')}"
    bands = {band.covers: _at_full_scale(band, design) for band in design.bands}
    every, between_phases = bands.get("every criterion"), bands.get("positive-sequence X and C")
    good, poor = [], []
    if every and design.similar:
        good.append(f"steady states and faults {at}, those to earth included")
    elif between_phases:
        good.append(f"balanced steady states {at}")
        poor.append("unbalanced currents and faults to earth")
    if max(one.waveform, every_phase.waveform) <= _FAITHFUL:
        good.append("switching surges")
    else:
        poor.append("surges to earth")
    within = [f"{every} for everything"] * bool(every)
    within += [f"{between_phases} for the positive-sequence X and C"] * bool(between_phases)
    return facts(
        ("Good for", _listed(good) or "Nothing: it does not stand for the line."),
        ("Not for", _listed([*poor, "harmonics outside its band", _NEVER])),
        ("Band, at full scale", _listed(within) or "None."),
        (
            "Surges to earth",
            f"For a front of {engineering(one.rise_time, 's', 2)} and an open far end. On one phase: "
            f"{_errors(one)}. On all together: {_errors(every_phase)}.",
        ),
    )


def _errors(surge: SurgeErrors) -> str:
    way = "high" if surge.peak > 0 else "low"
    return f"peak {percent(abs(surge.peak), 2)} {way}, waveform within {percent(surge.waveform, 2)}"


def _at_full_scale(band: Band, design: Design) -> str:
    edges = (band.lowest_hz, band.highest_hz)
    return " to ".join(engineering(edge / design.scales.frequency, "Hz", 3) for edge in edges)


def _listed(phrases: list[str]) -> str:
    text = "; ".join(phrases)
    return text and sentence(text)
