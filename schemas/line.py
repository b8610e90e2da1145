"""The line spec: a full-scale overhead line, or any line known by its sequence data."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from . import key_hints
from .base import Name, suggest
from .conductor import Conductor, Metal
from .conductor_names import find_conductor, unknown_conductor
from .earthing import Earthing
from .errors import InputError, Problem, faults_within
from .line_parts import Circuit, Earth, LineSection
from .spans import HungWire, ShieldWire, Span, check_clearances
from .spec import LineLength, SpecPart
from .units import Frequency, engineering

LOWEST_FREQUENCY = 1e-9
HIGHEST_FREQUENCY = 1e11
MOST_WIRES = 256
_SAME_LENGTH = 1e-3  # Sections given to three or four digits still add up.
PHASE_NAMES = (("a", "b", "c"), ("A", "B", "C"), ("a3", "b3", "c3"), ("a4", "b4", "c4"))


def check_frequency(frequency: float, field: str = "frequency") -> float:
    """The same `frequency` (Hz). Raises `InputError`, naming `field`, if it is out of range."""
    if not LOWEST_FREQUENCY <= frequency <= HIGHEST_FREQUENCY:
        allowed = f"{engineering(LOWEST_FREQUENCY, 'Hz')} to {engineering(HIGHEST_FREQUENCY, 'Hz')}"
        raise InputError(field, f"{frequency:g} Hz is out of range", f"give a frequency from {allowed}")
    return frequency


@dataclass(frozen=True)
class Stretch:
    """`length` metres of the `uniform` line, on which phase k hangs where that line has `places[k]`."""

    length: float
    uniform: "Line"
    places: tuple[int, ...]
    footing: float | None
    span: float | None


class Line(SpecPart):
    key_hints = key_hints.LINE

    name: Name
    frequency: Frequency
    length: LineLength
    earth: Earth | None = Field(default=None, description="Needed unless the circuits are sequence data.")
    conductors: dict[Name, Conductor] = Field(default_factory=dict, max_length=200)
    circuits: tuple[Circuit, ...] = Field(min_length=1, max_length=4)
    shield_wires: tuple[ShieldWire, ...] = Field(default=(), max_length=32)
    earthing: Earthing | None = None
    sections: tuple[LineSection, ...] = Field(default=(), max_length=100, description="From the near end.")

    @property
    def has_geometry(self) -> bool:
        """False for a line known only by its sequence data, which has no earth, spans or wires."""
        return self.circuits[0].sequence is None

    @property
    def phase_names(self) -> tuple[str, ...]:
        """The order of rows and columns in every matrix of this line."""
        return tuple(name for names in self._names_by_circuit() for name in names)

    @property
    def circuit_rows(self) -> dict[str, slice]:
        """Each circuit's rows in those matrices."""
        rows, start = {}, 0
        for circuit, names in zip(self.circuits, self._names_by_circuit(), strict=True):
            rows[circuit.name] = slice(start, start := start + len(names))
        return rows

    @property
    def phase_positions(self) -> tuple[tuple[float, float], ...] | None:
        """Each phase's (x, mean height) in m; None for a line known only by its sequence data."""
        return tuple((p.x, p.mean_height) for circuit in self.circuits for p in circuit.phases) or None

    @property
    def spans(self) -> tuple[Span, ...]:
        """The phases in the matrices' order, then the shield wires."""
        return (*(phase for circuit in self.circuits for phase in circuit.phases), *self.shield_wires)

    @property
    def span_fields(self) -> tuple[str, ...]:
        """Where each of `spans` stands in the spec, for messages."""
        phases = (
            f"circuits[{i}].phases[{k}]" for i, c in enumerate(self.circuits) for k in range(len(c.phases))
        )
        return (*phases, *(f"shield_wires[{k}]" for k in range(len(self.shield_wires))))

    @property
    def metals(self) -> tuple[Metal, ...]:
        """The conductor of each of `spans`."""
        names = [span.conductor for span in self.spans]
        metals = {name: self.conductor(name).metal for name in set(names)}
        return tuple(metals[name] for name in names)

    @property
    def wires(self) -> tuple[HungWire, ...]:
        return tuple(
            HungWire(
                span.x + dx,
                span.mean_height + dy,
                metal.radius,
                span.sag,
                k,
                getattr(span, "segmented", False),
            )
            for k, (span, metal) in enumerate(zip(self.spans, self.metals, strict=True))
            for dx, dy in span.offsets
        )

    @property
    def has_capacitance(self) -> bool:
        """False if some circuit's sequence data leaves it out."""
        return all(c.sequence is None or c.sequence.b or c.sequence.c for c in self.circuits)

    @property
    def stretches(self) -> tuple[Stretch, ...]:
        """The sections, or the whole line as one. Those with the line's own tower share one `uniform`."""
        sections = self.sections or (LineSection.model_construct(length=self.length),)
        usual = self.model_copy(update={"sections": ()}) if self.sections else self
        to_whole = self.length / sum(section.length for section in sections)
        names, stretches = self.phase_names, []
        for section in sections:
            order = section.order or ()
            taken = dict(zip(order, sorted(map(names.index, order)), strict=True))
            stated = [towers for towers in (section.earthing, self.earthing) if towers]
            stretches.append(
                Stretch(
                    length=section.length * to_whole,
                    uniform=usual.model_copy(update=section.own_keys) if section.own_keys else usual,
                    places=tuple(taken.get(name, k) for k, name in enumerate(names)),
                    footing=next((towers.tower for towers in stated if towers.tower), None),
                    span=next((towers.span for towers in stated if towers.span), None),
                )
            )
        return tuple(stretches)

    def need_capacitance(self, purpose: str) -> None:
        """Refuse sequence data without it. `purpose` is what cannot do without, such as 'a model'."""
        for index, circuit in enumerate(self.circuits):
            if circuit.sequence and not (circuit.sequence.b or circuit.sequence.c):
                cause = f"is missing, and {purpose} needs the capacitance"
                raise InputError(f"circuits[{index}].sequence.b", cause, "give b or c")

    def conductor(self, name: str) -> Conductor:
        """The spec's own conductor of that name, or else the catalogue's."""
        return self.conductors.get(name) or Conductor(catalogue=name)

    def _names_by_circuit(self) -> list[tuple[str, ...]]:
        return [
            (circuit.sequence.phases or default)
            if circuit.sequence
            else tuple(p.name for p in circuit.phases)
            for circuit, default in zip(self.circuits, PHASE_NAMES, strict=False)
        ]

    @model_validator(mode="before")
    @classmethod
    def _refuse_a_design(cls, data: Any) -> Any:
        if isinstance(data, dict) and {"line", "build"} <= data.keys():
            raise InputError("", "this is a design, not a line spec", "give the spec, or use --design")
        if isinstance(data, dict) and {"line", "nameplate"} <= data.keys():
            remedy = "give it to 'scaleline design', or open its line's page and enter the nameplate there"
            raise InputError("", "this is a nameplate, not a line spec", remedy)
        return data

    @field_validator("conductors", "shield_wires", "sections", mode="before")
    @classmethod
    def _allow_nothing(cls, value: Any, info: ValidationInfo) -> Any:
        """What is left when every entry is commented out."""
        return value if value is not None else {} if info.field_name == "conductors" else ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_frequency(self.frequency)
        self._check_tower()
        self._check_sections()
        return self

    def _check_tower(self) -> None:
        self._check_kind()
        if problems := [*self._repeated_names(), *self._unknown_conductors()]:
            raise InputError.of(*problems)
        if len(wires := self.wires) > MOST_WIRES:
            raise InputError("circuits", f"the line has {len(wires)} wires", f"keep to {MOST_WIRES} or fewer")
        check_clearances(wires, self.span_fields)

    def _check_sections(self) -> None:
        total = sum(section.length for section in self.sections)
        if self.sections and abs(total / self.length - 1) > _SAME_LENGTH:
            lengths = f"{engineering(total, 'm', 6)}, but the line is {engineering(self.length, 'm', 6)} long"
            raise InputError("sections", f"add up to {lengths}", "list every section, or correct the length")
        for index, section in enumerate(self.sections):
            with faults_within(f"sections[{index}]"):
                self._check_section(section)

    def _check_section(self, section: LineSection) -> None:
        names, order = self.phase_names, section.order or ()
        for name in order:
            if name not in names:
                raise InputError("order", f"'{name}' is not a phase", suggest(name, list(names)))
            if order.count(name) > 1:
                raise InputError("order", f"has '{name}' twice", "name each phase once")
        if not section.own_keys:
            return
        uniform = self.model_copy(update=section.own_keys)
        uniform._check_tower()
        if (uniform.phase_names, uniform.circuit_rows) != (names, self.circuit_rows):
            remedy = "list the line's circuits and phases by the same names, in the same order"
            raise InputError("circuits", "are not the line's", f"{remedy}; `order` moves phases")
        if (uniform.has_geometry, uniform.has_capacitance) != (self.has_geometry, self.has_capacitance):
            raise InputError("circuits", "are described otherwise than the line's", "give the same keys")

    def _check_kind(self) -> None:
        for index, circuit in enumerate(self.circuits):
            if bool(circuit.phases) != self.has_geometry:
                cause = "geometry and sequence data cannot be mixed, as their coupling is unknown"
                raise InputError(f"circuits[{index}]", cause, "describe every circuit in the same way")
        if self.has_geometry and self.earth is None:
            raise InputError("earth", "is missing", "add it, such as 'earth: {resistivity: 100 ohm*m}'")
        if not self.has_geometry and self.shield_wires:
            raise InputError(
                "shield_wires", "do not go with sequence data", "remove them: r0 and x0 hold their effect"
            )

    def _repeated_names(self) -> Iterable[Problem]:
        circuits, phases = set(), set()
        for index, (circuit, names) in enumerate(zip(self.circuits, self._names_by_circuit(), strict=True)):
            if circuit.name in circuits:
                yield Problem(
                    f"circuits[{index}].name", f"'{circuit.name}' is used twice", "rename one circuit"
                )
            circuits.add(circuit.name)
            for k, name in enumerate(names):
                if name in phases:
                    field = f"phases[{k}].name" if circuit.phases else "sequence.phases"
                    remedy = "give every phase of the line its own name ('a' and 'A' differ)"
                    yield Problem(f"circuits[{index}].{field}", f"'{name}' is used twice", remedy)
                phases.add(name)

    def _unknown_conductors(self) -> Iterable[Problem]:
        own = {name.casefold(): name for name in self.conductors}
        seen = set(self.conductors)
        for span, field in zip(self.spans, self.span_fields, strict=True):
            if (name := span.conductor) in seen:
                continue
            seen.add(name)
            # The catalogue's Drake must not stand in for the spec's own drake.
            if twin := own.get(name.casefold()):
                yield Problem(
                    f"{field}.conductor", f"'{name}' is not in conductors", f"did you mean '{twin}'?"
                )
            elif not find_conductor(name):
                yield unknown_conductor(f"{field}.conductor", name, self.conductors)
