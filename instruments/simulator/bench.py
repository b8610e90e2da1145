"""The simulated bench as a circuit: the model with whatever is clipped to it at the moment."""

import math
from collections import Counter
from collections.abc import Collection
from functools import lru_cache

import numpy as np

from ...physics.arrays import Complex
from ...schemas.base import suggest
from ...schemas.bench import Bench, Lead
from ...schemas.build import Build
from ...schemas.errors import InputError, faults_within
from ...schemas.measurement import Wiring
from ...schemas.simulation import Mistake, Simulation
from .circuit import EARTH, NodalCircuit
from .errors import CHANNELS, HiddenErrors, complex_normal, impedance_of, seeded
from .model import SimulatedModel

_SOURCE_RESISTANCE = 50.0
_BALUN_WINDING = Lead.model_construct(inductance=60e-9, resistance=0.3)
_BALUN_CAPACITANCE = 6e-12
_BALUN_CAPACITANCE_TO_EARTH = 0.5e-12  # Of each balanced lead.


def model_on(
    simulation: Simulation, designed: Build, seed: int, restrung: Collection[str] = ()
) -> SimulatedModel:
    """The model that stands on a simulated bench, once the wires named in `restrung` are put right."""
    build = simulation.build or designed
    if build.phases != designed.phases:
        raise InputError(
            "simulation.build.phases", "differ from the design's", f"use {', '.join(designed.phases)}"
        )
    named = {"simulation.heights": [*simulation.heights]}
    named |= {f"simulation.mistakes[{k}].phases": [*m.phases] for k, m in enumerate(simulation.mistakes)}
    for field, names in named.items():
        for name in set(names) - set(build.phases):
            raise InputError(field, f"'{name}' is no phase of the model", suggest(name, [*build.phases]))
    if simulation.heights:
        if not build.wires:
            raise InputError("simulation.heights", "a ladder has no wires", "remove them")
        shares = {name: share for name, share in simulation.heights.items() if name not in restrung}
        wires = [w.model_copy(update={"height": w.height * shares.get(w.name, 1)}) for w in build.wires]
        with faults_within("simulation.heights"):
            build = Build.parse(build.model_copy(update={"wires": tuple(wires)}).model_dump())
    return SimulatedModel(build, seed if simulation.build_errors else None, simulation)


class SimulatedBench:
    """Without a model, only standards can be connected."""

    def __init__(self, bench: Bench, model: SimulatedModel | None, seed: int) -> None:
        assert bench.simulation
        self.bench = bench
        self.model = model
        self.phases = model.build.phases if model else ("",)
        self.errors = HiddenErrors(bench, len(self.phases), seed)
        self.noise = seeded(seed, "noise")
        # The generator's frequency (Hz) and peak open-circuit voltage, while its output is on.
        self.source: tuple[float, float] | None = None
        self._seed = seed
        self._admittance = lru_cache(4096)(model.admittance) if model else None
        self._mistakes = bench.simulation.mistakes
        self._wiring = Wiring(meter="oscilloscope", standard="open", feed=())
        self._relays: frozenset[tuple[int, int]] = frozenset()
        self._visits: Counter[object] = Counter()
        self._signals = lru_cache(4)(self._solve_signals)

    def rewire(self, wiring: Wiring, second_look: bool = False) -> None:
        """Do as a prompt says. On a second look the mistakes that can be found are put right."""
        self._wiring = wiring
        if second_look and not wiring.standard:
            self._mistakes = tuple(mistake for mistake in self._mistakes if not mistake.corrected)
        self._changed()

    def set_relays(self, conducting: frozenset[tuple[int, int]]) -> None:
        """(row, column) of each crosspoint that conducts, counted from 0."""
        self._relays = conducting
        self._changed()

    def signal(self, channel: int, volts_per_division: float) -> complex:
        """The peak phasor that an oscilloscope's channel sees, before noise and quantisation."""
        assert self.bench.oscilloscope
        if not self.source or channel not in self.bench.oscilloscope.channels:
            return 0
        (frequency, level), probe = self.source, self.bench.oscilloscope.channels.index(channel)
        return (
            level
            * self._signals(frequency)[probe]
            * self.errors.response(probe, volts_per_division, frequency)
        )

    def scattering(self, frequency: float) -> Complex:
        """(2, 2) at a network analyser's calibrated ports."""
        ports = list(self._wiring.feed)
        analyser = self.errors.analyser
        if self._wiring.far_ends != "matched":
            standards = np.eye(2, dtype=complex)
            if self._wiring.standard == "load":  # On port 1 alone.
                load = self.bench.fixture.load or _SOURCE_RESISTANCE
                standards[0, 0] = (load - _SOURCE_RESISTANCE) / (load + _SOURCE_RESISTANCE)
            return analyser.reading(standards, frequency) if analyser else standards
        ends = 2 * len(self.phases)
        circuit = self._with_model(frequency, extra_nodes=ends)
        leads = impedance_of(self.bench.fixture.lead, frequency) + self.errors.joints(frequency)
        for end in range(ends):
            circuit.add_impedance(ends + end, self._place(end), leads[end])
            idle = analyser.termination(end, frequency) if analyser and end not in ports else 0
            circuit.add_admittance(ends + end, (1 - idle) / (1 + idle) / _SOURCE_RESISTANCE)
        matrix = 2 * circuit.impedances()[ends:, ends:] / _SOURCE_RESISTANCE - np.eye(ends)
        residue = complex_normal(seeded(self._seed, "scattering", f"{frequency:.6g}"), ends, ends)
        pair = (matrix + self.bench.accuracy.scattering * residue)[np.ix_(ports, ports)]
        return analyser.reading(pair, frequency) if analyser else pair

    def impedance(self, frequency: float) -> complex:
        """What an impedance analyser sees through its balun."""
        j_omega, wiring = 2j * np.pi * frequency, self._wiring
        if wiring.meter == "impedance_analyser" and wiring.pair:
            circuit, (go, back) = self._with_model(frequency), map(self._place, wiring.pair)
            for end in (go, back):
                circuit.add_admittance(end, j_omega * _BALUN_CAPACITANCE_TO_EARTH)
            z = circuit.impedances()
            inner = 1 / (z[go, go] - z[go, back] - z[back, go] + z[back, back])
        else:
            inner = 1 / (self._standard() + 1e-9) + j_omega * _BALUN_CAPACITANCE_TO_EARTH / 2
        return impedance_of(_BALUN_WINDING, frequency) + 1 / (inner + j_omega * _BALUN_CAPACITANCE)

    def _changed(self) -> None:
        """Noise restarts with each wiring, so a resumed run reads what an unbroken one would have."""
        self._signals.cache_clear()
        self._visits[self._state] += 1
        self.noise = seeded(self._seed, "noise", self._state, self._visits[self._state])

    @property
    def _state(self) -> object:
        wiring = self._wiring
        connections = sorted(self._relays) if self.bench.switch else (wiring.feed, wiring.probes)
        standard = wiring.standard if wiring.bare_terminal is None else wiring.bare_terminal
        state = (wiring.meter, standard, wiring.far_ends, wiring.pair, wiring.strapped, connections)
        return repr(state) + " from the far end" * wiring.from_far_end + " alone" * wiring.others_earthed

    @property
    def _ends(self) -> np.ndarray:
        """The model's terminals, those of the end that is fed first."""
        n = len(self.phases)
        return np.roll(np.arange(2 * n), n * self._wiring.from_far_end)

    def _made(self, kind: str) -> list[tuple[Mistake, list[int]]]:
        made = () if self._wiring.standard else self._mistakes
        return [(m, [self.phases.index(name) for name in m.phases]) for m in made if m.kind == kind]

    def _place(self, end: int) -> int:
        """The near end that a probe or port meant for `end` really touches."""
        for _, (one, other) in self._made("swapped-leads"):
            end = {one: other, other: one}.get(end, end)
        return end

    def _standard(self) -> complex:
        if self._wiring.standard in ("load", "load-again"):
            return (self.bench.fixture.load or 0) / self.errors.load_error
        return 0 if self._wiring.standard == "short" else 1e15

    def _with_model(self, frequency: float, extra_nodes: int = 0) -> NodalCircuit:
        """The model's ends as the first nodes, with its far ends terminated."""
        n, wiring = len(self.phases), self._wiring
        circuit = NodalCircuit(2 * n + extra_nodes)
        if wiring.standard or not self._admittance:
            return circuit
        strays, ends = np.diag(2j * np.pi * frequency * self.errors.stray_capacitance), self._ends
        nodal = self._admittance(frequency, wiring.from_far_end, wiring.plane_earthed) + strays
        circuit.add_network(nodal[np.ix_(ends, ends)])
        straps = impedance_of(self.bench.fixture.strap, frequency) + self.errors.joints(frequency)[ends]
        loose = {phases[0] for _, phases in self._made("open-strap")}
        for phase in set(range(n)) - loose if wiring.far_ends == "earthed" else ():
            circuit.add_impedance(n + phase, EARTH, straps[n + phase])
        if wiring.pair:
            circuit.add_impedance(n + wiring.pair[0], n + wiring.pair[1], straps[n:][[*wiring.pair]].sum())
        for phase in filter(wiring.is_strapped, range(n)):
            circuit.add_impedance(phase, EARTH, straps[phase])
        return circuit

    def _contacts(self) -> list[tuple[int, int]]:
        """(probe, lead) of every connection; probe 0 is the feed."""
        wiring = self._wiring
        if wiring.meter != "oscilloscope":
            return []
        by_hand = [*((0, lead) for lead in wiring.feed), *enumerate(wiring.probes, 1)]
        return [
            (probe, self._place(lead) if probe else lead)
            for probe, lead in (sorted(self._relays) if self.bench.switch else by_hand)
            if lead is not None and lead < len(self.phases)
        ]

    def _add_leads(self, circuit: NodalCircuit, frequency: float) -> None:
        n, wiring = len(self.phases), self._wiring
        leads, columns = self.errors.leads(frequency), self.errors.columns(frequency)
        joints = self.errors.joints(frequency)[self._ends]
        if wiring.bare_terminal is not None:
            circuit.add_admittance(
                2 * n, 2j * np.pi * frequency * self.errors.bare_terminals[wiring.bare_terminal]
            )
        for phase in range(n):
            circuit.add_admittance(2 * n + phase, columns[phase])
            if wiring.standard and (phase == 0 or wiring.standard == "short"):
                circuit.add_impedance(2 * n + phase, EARTH, leads[phase] + self._standard())
            elif not wiring.standard and not (self.bench.switch and wiring.pair and phase not in wiring.pair):
                circuit.add_impedance(2 * n + phase, phase, leads[phase] + joints[phase])

    def _solve_signals(self, frequency: float) -> Complex:
        """The voltage at each probe's tip, the shunt's first, per volt of the generator."""
        n, errors, contacts = len(self.phases), self.errors, self._contacts()
        # Nodes: the model's 2n ends, the outer end of each of n leads, the feed, then the voltage probes.
        circuit, feed = self._with_model(frequency, n + CHANNELS), 3 * n
        self._add_leads(circuit, frequency)
        for probe, lead in contacts:
            contact = errors.relay_resistance[probe, lead] if self.bench.switch else 1e-3
            circuit.add_impedance(feed + probe, 2 * n + lead, contact)
        for probe in range(CHANNELS):
            circuit.add_admittance(feed + probe, errors.probe_admittance(probe, frequency))
        shunt = errors.shunt(frequency) * math.prod(
            mistake.factor for mistake, _ in self._made("wrong-shunt")
        )
        per_ampere = circuit.impedances()[feed:, feed]
        current = 1 / (_SOURCE_RESISTANCE + shunt + per_ampere[0])
        signals, fed = per_ampere * current, per_ampere[0] * current
        signals[0] = shunt * current + errors.common_mode_gain * fed
        if not self._wiring.standard or self._wiring.bare_terminal is not None:
            pickup = complex_normal(
                seeded(self._seed, "pickup", self._state, f"{frequency:.6g}"), CHANNELS - 1
            )
            signals[1:] += self.bench.accuracy.reading * abs(fed) * pickup
            signals *= errors.drift
        for _, phases in self._made("reversed-probe"):
            signals[[probe for probe, lead in contacts if probe and lead in phases] if phases else 0] *= -1
        return errors.generator_level * signals
