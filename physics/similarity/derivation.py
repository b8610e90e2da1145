"""Both methods on one problem, and each set of criteria in terms of the other."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...schemas.base import suggest
from ...schemas.errors import InputError, faults_within
from ...schemas.similarity import AnalogueStep, Equation, PiGroup, PiTheorem, Variable
from ...schemas.units.dimensions import dimension_of
from ...schemas.units.expressions import Powers, expand
from .integral_analogue import analogue_criteria
from .pi_theorem import pi_groups
from .rational import Basis, formula

_CONSTANTS = ("j", "pi", "π")
_MOST_CRITERIA = 500


@dataclass(frozen=True)
class Derivation:
    pi_theorem: PiTheorem
    steps: tuple[AnalogueStep, ...]

    def findings(self) -> Iterator[str]:
        theorem, wanted = self.pi_theorem, len(self.pi_theorem.groups)
        yield f"{len(theorem.variables)} variables of rank {theorem.rank} give {wanted} independent groups."
        count = rank = 0
        for number, step in enumerate(self.steps, 1):
            count += len(step.criteria)
            if rank < step.rank == wanted:
                yield f"Equation {number} brings the rank to {wanted}: the two methods then agree."
            elif count >= wanted > step.rank:
                dependent = [c for earlier in self.steps[:number] for c in earlier.criteria if c.depends_on]
                yield (
                    f"Equations 1 to {number} give {count} criteria, but only of rank {step.rank}, since "
                    f"{', '.join(f'{c.name} = {c.depends_on}' for c in dependent)}."
                )
            rank = step.rank
        if self.steps and rank < wanted:
            missing = ", ".join(group.name for group in theorem.groups if not group.in_other_set)
            yield f"The equations reach rank {rank} of {wanted}, and do not fix {missing}."


def derive(units: Mapping[str, str], repeating: Sequence[str], equations: Sequence[Equation]) -> Derivation:
    """Criteria by the Pi theorem and by integral analogues.

    Args:
        units: Each variable's unit, such as `ohm/m`.
        repeating: Some or all of the repeating variables.
        equations: The governing equations; there may be none.
    """
    dimensions = {name: _dimension(name, unit) for name, unit in units.items()}
    found = pi_groups(dimensions, repeating)
    groups = {f"π{number}": powers for number, powers in enumerate(found.groups.values(), 1)}
    of_groups, of_criteria = Basis(groups), Basis()
    steps, seen = [], []
    for index, equation in enumerate(equations):
        divisor, products = _criteria_of(equation, dimensions, f"equations[{index}]")
        criteria = []
        for powers in products:
            if powers not in seen:
                seen.append(powers)
                name, depends_on = f"P{len(seen)}", of_criteria.express(powers)
                of_criteria.add(name, powers)
                criteria.append(_group(name, powers, of_groups.express(powers), depends_on))
        if len(seen) > _MOST_CRITERIA:
            raise InputError("equations", f"give more than {_MOST_CRITERIA} criteria", "derive them in parts")
        steps.append(
            AnalogueStep(
                equation=equation.text,
                divided_by=formula(divisor),
                criteria=tuple(criteria),
                rank=of_criteria.rank,
            )
        )
    theorem = PiTheorem(
        variables=tuple(
            Variable(name=name, unit=unit, dimension=_texts(dimensions[name])) for name, unit in units.items()
        ),
        rank=len(found.repeating),
        repeating=found.repeating,
        groups=tuple(_group(name, powers, of_criteria.express(powers)) for name, powers in groups.items()),
    )
    return Derivation(theorem, tuple(steps))


def _dimension(name: str, unit: str) -> Powers:
    with faults_within(f"variables.{name}"):
        return dimension_of(unit)


def _criteria_of(
    equation: Equation, dimensions: Mapping[str, Powers], field: str
) -> tuple[Powers, list[Powers]]:
    """The divisor, and the criteria. A lone term, or a function's argument, is a criterion as it stands."""

    def resolve(name: str) -> Powers:
        for candidate in (name, name.removeprefix("d"), name.removeprefix("d2")):
            if candidate in dimensions:
                return {candidate: Fraction(1)}
        if name in _CONSTANTS:
            return {}
        raise InputError("", f"'{name}' is not a variable", suggest(name, list(dimensions)))

    with faults_within(field):
        expansion = expand(equation.text, resolve)
        divisor = expansion.terms[0] if len(expansion.terms) > 1 else {}
        if equation.divide_by:
            chosen = expand(equation.divide_by, resolve).terms
            if len(chosen) != 1 or chosen[0] not in expansion.terms:
                listed = ", ".join(map(formula, expansion.terms))
                raise InputError("divide_by", "is not one of the equation's terms", f"choose from {listed}")
            divisor = chosen[0]
        ratios = analogue_criteria(expansion.terms, divisor, dimensions)
        return divisor, ratios + analogue_criteria(expansion.arguments, {}, dimensions)


def _group(name: str, powers: Powers, in_other: Powers | None, depends_on: Powers | None = None) -> PiGroup:
    return PiGroup(
        name=name,
        formula=formula(powers),
        powers=_texts(powers),
        in_other_set=formula(in_other) if in_other else None,
        depends_on=formula(depends_on) if depends_on else None,
    )


def _texts(powers: Powers) -> dict[str, str]:
    return {name: str(power) for name, power in powers.items()}
