"""The arrangements study in sentences and tables, and the paper's conclusions put to the test."""

import math
from collections.abc import Iterator, Sequence
from operator import attrgetter

from ....schemas.line import Line
from ....schemas.numbers import engineering, percent_share
from ....schemas.studies.common import Findings
from ....schemas.table import Table, table
from ....schemas.words import listed
from .schema import Arrangement, ArrangementsResult, Conclusion, Kind
from .towers import COMPACT_TILT, Dimensions, Distances

_COUPLING = {
    "mutual inductance": "mutual_inductance_h_per_m",
    "mutual capacitance": "mutual_capacitance_f_per_m",
    "transferable power": "transferable_power_w",
}
_ZERO_SEQUENCE = {
    "zero-sequence mutual inductance": "zero_mutual_inductance_h_per_m",
    "zero-sequence mutual capacitance": "zero_mutual_capacitance_f_per_m",
}
_NATURAL = {
    "natural power in phase": "natural_power_w",
    "natural power in opposition": "opposed_natural_power_w",
}
_TIE = 1e-6


def conclusions(arrangements: Sequence[Arrangement]) -> tuple[Conclusion, ...]:
    """Whether these `arrangements` bear out each published claim for plate phases."""
    return (
        _plates_lead("Plate phases couple the circuits most", arrangements, _COUPLING),
        _plates_lead("Plate phases carry the most power", arrangements, _NATURAL),
        _narrowing_helps(arrangements),
    )


def _judged(claim: str, outcomes: list[bool], evidence: str) -> Conclusion:
    verdict = "holds" if all(outcomes) else "holds in part" if any(outcomes) else "does not hold"
    return Conclusion(claim=claim, verdict=verdict, evidence=evidence)


def _leaders(arrangements: Sequence[Arrangement], key: str) -> dict[Kind, float]:
    """Each kind's highest value, the highest kind first."""
    leaders: dict[Kind, float] = {}
    for arrangement in sorted(arrangements, key=attrgetter(key), reverse=True):
        leaders.setdefault(arrangement.kind, getattr(arrangement, key))
    return leaders


def _plates_lead(claim: str, arrangements: Sequence[Arrangement], measures: dict[str, str]) -> Conclusion:
    kinds = {arrangement.kind for arrangement in arrangements}
    if "plate" not in kinds or len(kinds) == 1:
        return Conclusion(claim=claim, verdict="not tested", evidence="Too few kinds keep the clearances.")
    leads = {}
    for name, key in measures.items():
        others = _leaders(arrangements, key)
        plate, rival = others.pop("plate"), next(iter(others))
        leads[name] = plate / others[rival] - 1, rival
    margins = [
        f"{percent_share(lead, signed=True)} in {name} (against {rival})"
        for name, (lead, rival) in leads.items()
    ]
    outcomes = [lead > _TIE for lead, _ in leads.values()]
    return _judged(claim, outcomes, f"Best against best, plates have {listed(margins)}.")


def _narrowing_helps(arrangements: Sequence[Arrangement]) -> Conclusion:
    claim = "A narrower upper circuit couples more"
    tower = attrgetter("kind", "height_m", "spacing_m", "gap_m")
    widest = {tower(a): a for a in sorted(arrangements, key=attrgetter("upper_width"))}
    pairs = [(a, widest[tower(a)]) for a in arrangements if a is not widest[tower(a)]]
    if not pairs:
        return Conclusion(claim=claim, verdict="not tested", evidence="No tower was kept at two widths.")
    raised = {
        name: [getattr(narrow, key) > getattr(wide, key) * (1 + _TIE) for narrow, wide in pairs]
        for name, key in (_COUPLING | _ZERO_SEQUENCE).items()
    }
    balanced, zero = (
        listed([f"{n} in {sum(raised[n])}" for n in names]) for names in (_COUPLING, _ZERO_SEQUENCE)
    )
    evidence = (
        f"Of {len(pairs)} towers narrowed, it raised {balanced}. "
        f"It raised {zero}, but balanced power does not use those."
    )
    deciding = [outcome for name in _COUPLING for outcome in raised[name]]
    return _judged(claim, deciding, evidence)


def describe_arrangements(
    base: Line, least: Distances, sizes: list[Dimensions], result: ArrangementsResult
) -> Findings:
    """The `result` in words and tables, for towers of these `sizes` and `least` clearances."""
    top = result.arrangements[0]
    kinds = {best.arrangement.kind for best in result.best}
    return Findings(
        title="Arrangements of a double circuit",
        findings=(
            f"Of {len(sizes)} towers, {len(result.arrangements)} keep the clearances. Best is {top.kind}: "
            f"{engineering(top.transferable_power_w, 'W')} can pass from one circuit to the other.",
            *(f"“{c.claim}”: {c.verdict}. {c.evidence}" for c in result.conclusions),
        ),
        tables=(_best_table(result), _ranking_table(result.arrangements)),
        assumptions=tuple(_assumptions(base, least, sizes)),
        warnings=(
            *(
                f"No {kind} tower keeps the clearances."
                for kind in dict.fromkeys(size.kind for size in sizes)
                if kind not in kinds
            ),
            *(
                f"The best {b.arrangement.kind} tower is above the onset of corona."
                for b in result.best
                if b.share_of_corona_onset >= 1
            ),
        ),
    )


def _best_table(result: ArrangementsResult) -> Table:
    towers = [best.arrangement for best in result.best]
    rows = {
        "Height": [engineering(a.height_m, "m") for a in towers],
        "Spacing": [engineering(a.spacing_m, "m") for a in towers],
        "Gap": [engineering(a.gap_m, "m") for a in towers],
        "Upper width": [f"{a.upper_width:g}" for a in towers],
        "Mutual inductance per km": [engineering(a.mutual_inductance_h_per_m * 1e3, "H") for a in towers],
        "Mutual capacitance per km": [engineering(a.mutual_capacitance_f_per_m * 1e3, "F") for a in towers],
        "Transferable power": [engineering(a.transferable_power_w, "W") for a in towers],
        "Natural power, in phase": [engineering(a.natural_power_w, "W") for a in towers],
        "Natural power, opposed": [engineering(a.opposed_natural_power_w, "W") for a in towers],
        "Gradient ÷ corona onset": [percent_share(best.share_of_corona_onset) for best in result.best],
    }
    return table(
        "The tower of each kind that transfers most",
        ("", *(a.kind for a in towers)),
        ((name, *cells) for name, cells in rows.items()),
    )


def _ranking_table(arrangements: Sequence[Arrangement]) -> Table:
    rows = []
    for name, key in (_COUPLING | _NATURAL).items():
        leaders = _leaders(arrangements, key)
        shares = (f"{kind} {value / max(leaders.values()):.2f}" for kind, value in leaders.items())
        rows.append((name.capitalize(), ", ".join(shares)))
    return table("Ranking of each kind's highest", ("By", "Best first"), rows, labels=2)


def _assumptions(base: Line, least: Distances, sizes: list[Dimensions]) -> Iterator[str]:
    def circuit(index: int) -> str:
        own = base.circuits[index]
        return f"{engineering(own.voltage, 'V')} on {len(own.phases[0].offsets)} × {own.phases[0].conductor}"

    def swept(key: str) -> str:
        return ", ".join(f"{value:.4g}" for value in sorted({getattr(size, key) for size in sizes}))

    yield (
        f"From {base.name}: upper circuit {circuit(0)}, lower {circuit(-1)}, "
        f"{engineering(base.length, 'm')} at {engineering(base.frequency, 'Hz')}; no sag, shield wires or "
        "transposition."
    )
    yield (
        f"Heights {swept('height')} m; spacings {swept('spacing')} m; gaps {swept('gap')} m; "
        f"upper widths {swept('upper_width')}."
    )
    yield (
        f"Clearances: {engineering(least.earth, 'm')} to earth, {engineering(least.phases, 'm')} between "
        f"unlike phases and {engineering(least.circuits, 'm')} between like ones. Circuits out of phase "
        "need more than in phase."
    )
    yield (
        "The paper's figures are lost. Vertical is taken as one flat circuit above the other; horizontal as "
        "like phases side by side; compact as vertical with the upper circuit's arms tilted by "
        f"{math.degrees(COMPACT_TILT):.0f}°; plate as vertical with each bundle's wires in a row."
    )
    yield (
        "Transferable power is the amplitude of the power-angle curve from the upper circuit's near end to "
        "the lower's far end, with all four ends held at rated voltage: a limit, not a rating."
    )
