"""From an oscilloscope's acquisitions to the readings of the bare line, with the probes taken off.

With one ampere through the shunt into phase j, and admittances Y from the near ends to earth, the near-end
voltages are v = (1 + Z·Y)⁻¹·Z·e_j. Y is whatever hung on the line in that acquisition, so the probes may move
between acquisitions in any way, and two channels are enough.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...physics.arrays import Complex
from ...schemas.errors import InputError
from ...schemas.observation import Accuracy
from ...schemas.scope_manifest import ScopeManifest
from ...schemas.units import engineering
from .accuracies import Assumed
from .acquisitions import Acquisition, channel_key
from .origin import Origin
from .readings import Readings, TabledReading, driven_phases
from .table import quoted

_SAME_FREQUENCY = 3e-3
_FIT_ERROR = 5e-4  # Of a frequency found from a few cycles.
_LARGEST_CORRECTION = 0.25
_MOST_STEPS = 30
_PROBES_MATTER = 1e3  # Hz


@dataclass(frozen=True)
class _RecordReading:
    """The voltages (Ω) of the phases `probed`, per ampere in the shunt."""

    number: int
    driven: tuple[int, ...]
    probed: tuple[int, ...]
    voltages: Complex


def scope_readings(
    manifest: ScopeManifest, acquisitions: list[Acquisition], origin: Origin, notes: list[str]
) -> Readings:
    """As a table of readings would give them. Acquisitions that are all made again become its repeats."""
    acquisitions = _at_common_frequencies(acquisitions)
    gains = _gains(manifest, [one for one in acquisitions if one.step.far_end == "load"])
    listed = (phase for one in acquisitions if one.step.far_end != "load" for phase in one.ratios)
    phases = tuple(dict.fromkeys(listed))
    if not phases:
        raise InputError("steps", "has only the load", "add the steps with the far ends short and open")
    groups: dict[tuple[str, float], list[_RecordReading]] = defaultdict(list)
    for number, one in enumerate(acquisitions, 1):
        if one.step.far_end != "load":
            groups[one.step.far_end, one.frequency].append(_reading(number, one, phases, gains))
    rows = [row for key, group in groups.items() for row in _rows(manifest, *key, group, phases)]
    return Readings(phases, tuple(rows), origin, (*notes, *_cautions(manifest, acquisitions)), "steps")


def channel_of_each_phase(acquisitions: list[Acquisition], phases: tuple[str, ...]) -> tuple[int, ...]:
    """Phases that were mostly read by one channel share its errors, and get the same number."""
    used = defaultdict(list)
    for one in acquisitions:
        for phase, channel in one.channels.items():
            used[phase].append(channel)
    usual = [max(used[phase], key=used[phase].count) for phase in phases]
    return tuple(map(usual.index, usual))


def assumed_for_records(manifest: ScopeManifest, acquisitions: list[Acquisition], found: Readings) -> Assumed:
    """Standard uncertainties typical of an 8-bit oscilloscope with passive probes, and no maker's figures."""
    highest, calibrated = max(row.frequency for row in found.rows), _has_load(acquisitions)
    gain, skew = (0.005, 0.05e-9) if calibrated else (0.015, 0.5e-9)
    phase = float(np.hypot(np.radians(0.1), 2 * np.pi * highest * skew))
    # A current found as the difference of two channels magnifies what differs between them.
    magnified = max(map(_magnification, acquisitions)) * np.hypot(gain, phase)
    figures = {
        "scale": gain,
        "scale_phase": phase,
        "channel_gain": gain,
        "channel_phase": phase,
        "reading": min(float(np.hypot(0.003, magnified)), 0.9),
        "stray_capacitance": 10e-12 if manifest.probe_capacitance is None else 1e-12,
        "lead_inductance": 20e-9,
        "lead_resistance": 0.01,
    }
    state = "checked on a load" if calibrated else "not checked on a load"
    return Assumed(Accuracy().model_copy(update=figures), f"assumed, as typical of an oscilloscope {state}")


def _has_load(acquisitions: list[Acquisition]) -> bool:
    return any(one.step.far_end == "load" for one in acquisitions)


def _magnification(one: Acquisition) -> float:
    """The driven phase's voltage over the shunt's, where the latter is a difference."""
    if not one.step.source or one.step.far_end == "load":
        return 0.0
    fed = max(one.ratios.values(), key=abs)
    return abs(fed) / max(abs(1 - fed), 1e-6)


def _cautions(manifest: ScopeManifest, acquisitions: list[Acquisition]) -> Iterator[str]:
    if max(one.frequency for one in acquisitions) > _PROBES_MATTER:
        if manifest.probe_capacitance is None:
            yield "'probe_capacitance' is not given, so the probes count as part of the line's capacitance"
        if not _has_load(acquisitions):
            yield "no step is of a load, so the channels' gains and skew are taken on trust"
    worst = max(acquisitions, key=_magnification)
    if _magnification(worst) > 10:
        yield f"in {worst.name} the current is a small difference of two channels; use a larger shunt"


def _at_common_frequencies(acquisitions: list[Acquisition]) -> list[Acquisition]:
    """Fits of one setting differ slightly. It is as stated, or else the roundest number that fits."""
    settings: list[list[Acquisition]] = []
    for one in sorted(acquisitions, key=lambda one: one.frequency):
        stated = {other.step.frequency for other in [one, *(settings[-1] if settings else [])]} - {None}
        if (
            not settings
            or len(stated) > 1
            or one.frequency > settings[-1][0].frequency * (1 + _SAME_FREQUENCY)
        ):
            settings.append([])
        settings[-1].append(one)
    common = {}
    for setting in settings:
        middle = float(np.median([one.frequency for one in setting]))
        rounded = (float(f"{middle:.{digits}g}") for digits in range(1, 6))
        roundest = next(value for value in rounded if abs(value / middle - 1) < _FIT_ERROR)
        frequency = next(filter(None, (one.step.frequency for one in setting)), roundest)
        common |= {one.frequency: frequency for one in setting}
    return [replace(one, frequency=common[one.frequency]) for one in acquisitions]


def _probe_admittance(manifest: ScopeManifest, frequency: float) -> complex:
    return 1 / manifest.probe_resistance + 2j * np.pi * frequency * (manifest.probe_capacitance or 0)


def _feed_admittance(manifest: ScopeManifest, frequency: float) -> complex:
    return 2j * np.pi * frequency * manifest.feed_capacitance


def _lead_impedance(manifest: ScopeManifest, frequency: float) -> complex:
    return manifest.lead.resistance + 2j * np.pi * frequency * manifest.lead.inductance


def _gain_key(one: Acquisition, phase: str) -> tuple[float, str, str]:
    return one.frequency, channel_key(one.reference.name), one.channels[phase]


def _gains(manifest: ScopeManifest, loads: list[Acquisition]) -> dict[tuple[float, str, str], complex]:
    """Each channel's complex gain against the reference channel: what it read on the load, over the truth."""
    found = defaultdict(list)
    for one in loads:
        frequency, shunt = one.frequency, one.step.shunt or 1.0
        admittance = 1 / ((manifest.load or 0) + _lead_impedance(manifest, frequency))
        admittance += len(one.ratios) * _probe_admittance(manifest, frequency)
        admittance += _feed_admittance(manifest, frequency)
        per_reference = 1 if one.reference.unit == "A" else shunt
        true = 1 / (1 + shunt * admittance) if one.step.source else 1 / (admittance * per_reference)
        for phase, ratio in one.ratios.items():
            if abs(abs(gain := ratio / true) - 1) > _LARGEST_CORRECTION or gain.real < 0:
                raise InputError(
                    one.name,
                    f"the probe of phase {phase} reads {abs(gain):.3g} times what the load should give, "
                    f"at {np.angle(gain, deg=True):.0f}°",
                    "check 'load', 'shunt' and each probe's factor, with every probe on the load",
                )
            found[_gain_key(one, phase)].append(gain)
    return {key: complex(np.mean(gains)) for key, gains in found.items()}


def _reading(
    number: int, one: Acquisition, phases: tuple[str, ...], gains: dict[tuple[float, str, str], complex]
) -> _RecordReading:
    step = one.step
    driven = driven_phases(step.driven or "", phases, step.far_end == "joined", f"steps[{number - 1}].driven")
    for phase in one.ratios:
        if gains and _gain_key(one, phase) not in gains:
            raise InputError(
                one.name,
                f"has the probe of phase {phase} at {engineering(one.frequency, 'Hz')}, as no load step has",
                "record the load with the same channels at each frequency",
            )
    ratios = {phases.index(phase): r / gains.get(_gain_key(one, phase), 1) for phase, r in one.ratios.items()}
    if driven[0] not in ratios and (step.source or step.far_end == "joined"):
        raise InputError(one.name, f"has no channel on {phases[driven[0]]}", "probe the driven phase too")
    current = 1 - ratios[driven[0]] if step.source else 1
    if not current:
        raise InputError(one.name, "shows no voltage across the shunt", "check which channel is the source")
    voltages = np.array([*ratios.values()]) / current * (1 if one.reference.unit == "A" else step.shunt or 0)
    fed = dict(zip(ratios, voltages, strict=True)).get(driven[0], 0)
    if fed.real < -0.2 * abs(fed):
        raise InputError(
            one.name,
            "shows power coming out of the line",
            f"check the channels; if {quoted(one.reference.name)} is reversed, give it a factor of -1",
        )
    return _RecordReading(number, driven, tuple(ratios), voltages)


def _rows(
    manifest: ScopeManifest,
    far_end: str,
    frequency: float,
    group: list[_RecordReading],
    phases: tuple[str, ...],
) -> Iterator[TabledReading]:
    probe, feed = _probe_admittance(manifest, frequency), _feed_admittance(manifest, frequency)
    lead = _lead_impedance(manifest, frequency)
    if far_end == "joined":
        for one in group:
            read = dict(zip(one.probed, one.voltages, strict=True))
            loop = read[one.driven[0]] - read.get(one.driven[1], 0)
            # One probe lies across the loop, or two in series through the earth.
            loop /= 1 - loop * probe / (1 + (one.driven[1] in read))
            yield TabledReading(one.number, frequency, "joined", one.driven, np.array([loop - 2 * lead]))
        return
    _check_complete(group, phases, f"{far_end} at {engineering(frequency, 'Hz')}")
    alike = defaultdict(list)
    for one in group:
        alike[one.driven, one.probed].append(one)
    repeats = min(map(len, alike.values()))
    for repeat in range(repeats):
        share = [one for same in alike.values() for one in same[repeat::repeats]]
        impedance = _bare_impedance(share, len(phases), probe, feed) - lead * np.eye(len(phases))
        for fed, column in enumerate(impedance.T):
            number = next(one.number for one in share if one.driven == (fed,))
            yield TabledReading(number, frequency, "short" if far_end == "short" else "open", (fed,), column)


def _check_complete(group: list[_RecordReading], phases: tuple[str, ...], state: str) -> None:
    read = {(one.driven[0], probed) for one in group for probed in one.probed}
    for fed, probed in np.ndindex(len(phases), len(phases)):
        if (fed, probed) not in read:
            raise InputError(
                "steps",
                f"none has a channel on {phases[probed]} with {phases[fed]} driven and the far ends {state}",
                "drive each phase in turn and read every phase, in several records if channels are few",
            )


def _bare_impedance(readings: list[_RecordReading], count: int, probe: complex, feed: complex) -> Complex:
    """Z (Ω), (n, n), by Gauss-Newton steps from a start that is exact but for the feed's admittance (S)."""
    one = np.eye(count)
    loads = [probe * one[list(r.probed)].sum(axis=0) + feed * one[r.driven[0]] for r in readings]
    equations = [
        np.kron(one[list(r.probed)], one[r.driven[0]] - load * (r.voltages @ one[list(r.probed)]))
        for r, load in zip(readings, loads, strict=True)
    ]
    voltages = np.concatenate([reading.voltages for reading in readings])
    impedance = np.linalg.lstsq(np.vstack(equations), voltages)[0].reshape(count, count)
    for _ in range(_MOST_STEPS):
        slopes, expected = [], []
        for reading, load in zip(readings, loads, strict=True):
            response = np.linalg.pinv(one + impedance * load)
            loaded = response @ impedance[:, reading.driven[0]]
            slopes.append(np.kron(response[list(reading.probed)], one[reading.driven[0]] - load * loaded))
            expected.append(loaded[list(reading.probed)])
        change = np.linalg.lstsq(np.vstack(slopes), voltages - np.concatenate(expected))[0]
        impedance = impedance + change.reshape(count, count)
        if np.abs(change).max() <= 1e-10 * np.abs(impedance).max():
            return impedance
    raise InputError(
        "steps", "do not fit one line under the probes stated", "check each step's channels and driven phase"
    )
