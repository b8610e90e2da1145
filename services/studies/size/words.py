"""The size study in sentences and tables."""

from collections.abc import Iterator
from dataclasses import dataclass

from ....physics.studies.sizing import Duty
from ....schemas.numbers import NO_VALUE, engineering, percent_share
from ....schemas.studies.common import Findings
from ....schemas.table import Table, table
from ....schemas.words import listed
from .schema import Candidate, Requirement, SizeRequest, SizeResult

_SHORT_LINE = 100e3
_TO_CHECK = {
    "current": "give ampacity or current_density",
    "short circuit": "give short_circuit_power",
}


@dataclass(frozen=True)
class SizingBasis:
    """The request's figures, with the line's or the customary ones in its gaps. SI units."""

    duty: Duty
    reactance: float
    bundle: int
    short_circuit_power: float | None


def describe_size(request: SizeRequest, basis: SizingBasis, result: SizeResult) -> Findings:
    """The `result` in words and tables; `basis` has the figures that were taken for it."""
    name = request.line.name if request.line else f"a {engineering(basis.duty.voltage, 'V')} line"
    return Findings(
        title=f"Conductor size for {name}",
        findings=tuple(_findings(request, basis, result)),
        tables=(_criteria_table(request, result), _candidate_table(result)),
        assumptions=tuple(_assumptions(request, basis)),
        warnings=tuple(_warnings(basis, result)),
    )


def _mm2(section: float | None) -> str:
    return NO_VALUE if section is None else f"{section * 1e6:.{0 if section >= 1e-4 else 1}f} mm²"


def _phase(result: SizeResult, candidate: Candidate) -> str:
    count = f"{result.bundle} × " if result.bundle > 1 else ""
    return f"{count}{candidate.name} ({count}{_mm2(candidate.section_m2)})"


def _findings(request: SizeRequest, basis: SizingBasis, result: SizeResult) -> Iterator[str]:
    binding = next(r for r in result.requirements if r.criterion == result.binding)
    if chosen := next((c for c in result.candidates if c.name == result.conductor), None):
        binds = "asks for most" if chosen is result.candidates[0] else "binds"
        is_safe = all(r.checked or r.criterion == "cost" for r in result.requirements)
        yield (
            f"{'Choose' if is_safe else 'It takes at least'} {_phase(result, chosen)}. "
            f"The {result.binding} criterion {binds}, "
            f"with {_mm2(binding.section_m2)} a phase."
        )
    else:
        yield _why_none(request, basis, result, binding)
        if sound := next((c for c in result.candidates if c.fails == ("cost",)), None):
            yield f"Cost aside, {_phase(result, sound)} meets the criteria that were checked."
    if unchecked := [r.criterion for r in result.requirements if not r.checked]:
        yield f"Not checked, for want of figures: {listed(unchecked)}."
    yield (
        f"After {request.years} years each phase carries {engineering(result.current_a, 'A')}"
        + (
            f", {engineering(result.current_a / result.bundle, 'A')} a conductor."
            if result.bundle > 1
            else "."
        )
    )
    if chosen and chosen.cost:
        cheapest = min((c for c in result.candidates if set(c.fails) <= {"cost"}), key=lambda c: c.cost or 0)
        if cheapest is not chosen and cheapest.cost:
            yield (
                f"{cheapest.name}, below the economic section, meets the other criteria and costs "
                f"{percent_share(1 - cheapest.cost / chosen.cost)} less."
            )


def _why_none(request: SizeRequest, basis: SizingBasis, result: SizeResult, binding: Requirement) -> str:
    largest = _phase(result, result.candidates[-1])
    if binding.criterion == "voltage drop" and binding.section_m2 is None:
        return (
            "No section will do: the reactance alone drops "
            f"{percent_share(basis.duty.drop(0, basis.reactance))}, against a limit of "
            f"{percent_share(request.drop_limit)}. Raise the voltage or the power factor."
        )
    need = f"{_mm2(binding.section_m2)} a phase" if binding.section_m2 else engineering(result.current_a, "A")
    return (
        f"The section is beyond the catalogue: the {binding.criterion} criterion asks for {need}, and the "
        f"largest conductor on offer is {largest}. Put more conductors in the bundle, or raise the voltage."
    )


def _criteria_table(request: SizeRequest, result: SizeResult) -> Table:
    fault = result.short_circuit_current_a
    duties = {
        "current": engineering(result.current_a, "A"),
        "short circuit": f"{engineering(fault, 'A')} for {request.fault_duration:g} s" if fault else NO_VALUE,
        "voltage drop": f"at most {percent_share(request.drop_limit)}",
        "cost": f"least over {request.years} years",
    }
    rows = (
        (
            r.criterion,
            duties[r.criterion],
            (r.conductor or "none") if r.checked else "not checked",
            _mm2(r.section_m2),
        )
        for r in result.requirements
    )
    return table(
        "The four criteria", ("Criterion", "Duty", "Smallest conductor", "Section a phase"), rows, labels=3
    )


def _candidate_table(result: SizeResult) -> Table:
    names = [candidate.name for candidate in result.candidates]
    middle = names.index(result.conductor) if result.conductor else len(names)
    rows = (
        (
            c.name,
            ", ".join(c.fails) or NO_VALUE,
            _mm2(c.section_m2),
            engineering(c.ampacity_a, "A"),
            percent_share(c.voltage_drop),
            NO_VALUE if c.cost is None else f"{c.cost:_.0f}".replace("_", " "),
        )
        for c in result.candidates[max(middle - 3, 0) : middle + 3]
    )
    return table(
        "Conductors near the choice" if result.conductor else "The largest conductors",
        ("Conductor", "Too small for", "Section", "Phase ampacity", "Drop", "Present cost"),
        rows,
        labels=2,
    )


def _assumptions(request: SizeRequest, basis: SizingBasis) -> Iterator[str]:
    duty, default = basis.duty, "" if request.power else " (the natural load, as no power was given)"
    yield (
        f"{engineering(duty.power, 'W')}{default} "
        f"at power factor {duty.power_factor:g}, growing by {duty.growth * 100:g} % a year for {duty.years} "
        f"years, over {engineering(duty.length, 'm')} at {engineering(duty.voltage, 'V')}."
    )
    source = "as given" if request.reactance else "the line's own" if request.line else "the customary value"
    yield (
        f"Reactance {basis.reactance * 1e3:.3g} Ω/km ({source}) whatever the conductor; "
        f"{basis.bundle} of {request.material} to a phase, with the DC resistance at 70 °C."
    )
    if basis.short_circuit_power:
        source = "as given" if request.short_circuit_power else "customary at this voltage"
        yield f"Short-circuit power {engineering(basis.short_circuit_power, 'VA')} ({source})."
    if request.ampacity and not request.current_density:
        yield "Only the conductors that were given an ampacity are considered."
    if not request.sections:
        yield "A catalogue conductor's section is that of solid aluminium with its DC resistance."


def _warnings(basis: SizingBasis, result: SizeResult) -> Iterator[str]:
    for requirement in result.requirements:
        if not requirement.checked and requirement.criterion != "cost":
            yield (
                f"The {requirement.criterion} criterion was not checked, so the conductor "
                f"may overheat: {_TO_CHECK[requirement.criterion]}."
            )
    if basis.duty.length > _SHORT_LINE:
        yield (
            f"The drop formula leaves out capacitance and is poor beyond {engineering(_SHORT_LINE, 'm')}: "
            "check the choice with the performance study."
        )
    if basis.duty.voltage > 200e3:
        yield "At this voltage corona may ask for more: check the choice with the gradient study."
