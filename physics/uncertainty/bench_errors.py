"""The measurement model: the terminals as they might have been, given a bench's accuracy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...schemas.editions import FIRST_EDITION
from ..arrays import Complex, Real, right_divide
from ..extraction.terminals import Observation, Through
from ..lines.telegrapher import blocks
from .analyser_errors import AnalyserErrors, Change
from .ports import Ports, count_repeats
from .propagation import UncertaintySource, scatter_of_mean, split_inputs

_ANALYSER_REFERENCE = 50.0  # Ω

Effect = Callable[[Ports, Real], Ports]


@dataclass(frozen=True)
class BenchErrors:
    """One input for each unknown of the bench, the same at every frequency.

    `chain` (F, 2n, 2n) is the measured line's own: it carries errors at the far ends to the near ends.
    With `both_ends` the terminals are the mean of the tests from either end.
    """

    observation: Observation
    chain: Complex
    both_ends: bool = False

    @property
    def sources(self) -> tuple[UncertaintySource, ...]:
        return tuple(source for source, _ in (*self._of_the_probes(), *self._of_the_terminals()))

    def ports(self, inputs: Real) -> Ports:
        """The mean of the repeats, moved by each row of `inputs` (batch, M)."""
        ports, errors = self.through_the_probes(inputs), self.by_source(inputs)
        for source, effect in self._of_the_terminals():
            ports = effect(ports, errors[source.name])
        return ports

    def through_the_probes(self, inputs: Real) -> Ports:
        """The same, with the probes' errors only."""
        errors, each_row = self.by_source(inputs), np.ones((len(inputs), 1))
        mean, loading = Ports.read(self.observation.terminals).mean(), self.observation.loading
        # Probes err in what they read. Compensating their load magnifies that wherever impedances are high.
        read = replace(mean, voltage=loading.read(mean.voltage)) if loading else mean
        ports = read.scaled(each_row, each_row)
        for source, effect in self._of_the_probes():
            ports = effect(ports, errors[source.name])
        if not loading:
            return ports
        change = loading.compensate(ports.voltage) - loading.compensate(read.voltage)
        return replace(ports, voltage=mean.voltage + change)

    def by_source(self, inputs: Real) -> dict[str, Real]:
        """Each source's own columns of `inputs`, by its name."""
        sources = self.sources
        return dict(zip((source.name for source in sources), split_inputs(inputs, sources), strict=True))

    def _of_the_probes(self) -> Iterator[tuple[UncertaintySource, Effect]]:
        accuracy, channels = self.observation.accuracy, int(self._channels.max()) + 1
        entries = self.chain.shape[-1] ** 2 * (2 if isinstance(self.observation.terminals, Through) else 1)
        readings = entries + (self.chain.shape[-1] if self.observation.each_alone else 0)
        yield from _present(
            ("single readings", readings, accuracy.reading / np.sqrt(1 + self.both_ends), self._readings),
            ("S-parameters", entries, accuracy.scattering, self._scattering),
            ("channel gain", channels, accuracy.channel_gain, self._gains),
            ("channel phase", channels, accuracy.channel_phase, lambda p, e: self._gains(p, 1j * e)),
        )
        if accuracy.analyser:
            terminals = self.observation.terminals
            ports = (terminals.scattering if isinstance(terminals, Through) else terminals.short).shape[-1]
            for name, count, change in AnalyserErrors(accuracy.analyser, terminals.frequency, ports).terms():
                yield UncertaintySource(name, count), partial(self._analyser, change)

    def _of_the_terminals(self) -> Iterator[tuple[UncertaintySource, Effect]]:
        accuracy, ends, repeats = (
            self.observation.accuracy,
            self.chain.shape[-1],
            count_repeats(self.observation.terminals),
        )
        if repeats > 1:
            yield UncertaintySource("scatter of the repeats", repeats, repeats - 1), self._repeats
        yield from _present(
            ("stray capacitance", ends, accuracy.stray_capacitance, self._strays),
            (
                "lead resistance",
                ends,
                accuracy.lead_resistance,
                lambda p, e: self._leads(p, self._each_end(e)),
            ),
            ("lead inductance", ends, accuracy.lead_inductance, self._lead_inductances),
            ("shunt or scale, size", 1, accuracy.scale, lambda p, e: p.scaled(np.exp(e))),
            ("shunt or scale, phase", 1, accuracy.scale_phase, lambda p, e: p.scaled(np.exp(1j * e))),
        )

    @property
    def _channels(self) -> np.ndarray:
        """Each terminal's voltage channel, counted from 0."""
        ends = self.chain.shape[-1]
        if isinstance(self.observation.terminals, Through):
            return np.arange(ends)
        return np.unique(self.observation.channels or range(ends // 2), return_inverse=True)[1]

    @property
    def _reference(self) -> float:
        terminals = self.observation.terminals
        return terminals.reference if isinstance(terminals, Through) else _ANALYSER_REFERENCE

    @property
    def _j_omega(self) -> Complex:
        return 2j * np.pi * self.observation.terminals.frequency[:, None, None]

    def _each_end(self, errors: Real) -> Real:
        if self.both_ends:  # A terminal is near in one half of the tests, and far in the other.
            errors = (errors + np.roll(errors, errors.shape[-1] // 2, axis=-1)) / 2
        return errors[:, None, None, :, None]

    def _repeats(self, ports: Ports, errors: Real) -> Ports:
        repeats = Ports.read(self.observation.terminals)
        return Ports(
            ports.voltage + np.tensordot(errors, scatter_of_mean(repeats.voltage), 1),
            ports.current + np.tensordot(errors, scatter_of_mean(repeats.current), 1),
        )

    def _readings(self, ports: Ports, errors: Real) -> Ports:
        driven = np.abs(np.diagonal(ports.voltage, axis1=-2, axis2=-1))[..., None, :]
        if self.observation.loading and self.observation.edition > FIRST_EDITION:
            driven = np.abs(
                self.observation.loading.fed(Ports.read(self.observation.terminals).mean().voltage)
            )
        return replace(ports, voltage=ports.voltage + _each_entry(errors, ports) * driven)

    def _scattering(self, ports: Ports, errors: Real) -> Ports:
        return ports.with_scattering_changed(_each_entry(errors, ports), self._reference)

    def _analyser(self, change: Change, ports: Ports, errors: Real) -> Ports:
        read = Ports.read(self.observation.terminals).mean().reflection(self._reference)
        return ports.with_scattering_changed(change(read, errors), self._reference)

    def _gains(self, ports: Ports, errors: Complex) -> Ports:
        return ports.scaled(np.exp(errors[:, self._channels]))

    def _strays(self, ports: Ports, errors: Real) -> Ports:
        admittance = self._j_omega * self._each_end(errors)
        if isinstance(self.observation.terminals, Through):
            return ports.loaded(admittance)
        near, far = np.split(admittance, 2, axis=-2)
        a, b, c, d = blocks(self.chain)
        change = right_divide(a + b * far.mT, c + d * far.mT) - right_divide(a, c)
        return _changed(ports, change, test=1).loaded(near)

    def _lead_inductances(self, ports: Ports, errors: Real) -> Ports:
        return self._leads(ports, self._j_omega * self._each_end(errors))

    def _leads(self, ports: Ports, impedance: Complex) -> Ports:
        if isinstance(self.observation.terminals, Through):
            return ports.through_leads(impedance)
        near, far = np.split(impedance, 2, axis=-2)
        a, b, c, d = blocks(self.chain)
        change = right_divide(b + a * far.mT, d + c * far.mT) - right_divide(b, d)
        return _changed(ports, change, test=0).through_leads(near)


def _present(*listed: tuple[str, int, float, Effect]) -> Iterator[tuple[UncertaintySource, Effect]]:
    """Each is a source's name, its number of inputs, their standard uncertainty and their effect."""
    for name, count, uncertainty, effect in listed:
        if uncertainty:
            yield UncertaintySource(name, count), lambda p, e, u=uncertainty, effect=effect: effect(p, u * e)


def _each_entry(errors: Real, ports: Ports) -> Complex:
    tests, _, size, _ = ports.voltage.shape[-4:]
    errors = errors[:, : 2 * tests * size**2]  # Any others are of each phase alone.
    return (errors[:, 0::2] + 1j * errors[:, 1::2]).reshape(-1, tests, 1, size, size)


def _changed(ports: Ports, impedance: Complex, test: int) -> Ports:
    """With `impedance` (batch, 1, F, n, n) added to the impedance matrix of one test."""
    chosen = (np.arange(2) == test)[:, None, None, None]
    return replace(ports, voltage=ports.voltage + chosen * (impedance @ ports.current))
