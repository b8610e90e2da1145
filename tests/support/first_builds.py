"""A simulated first build, measured and trimmed in turn."""

import time
from dataclasses import dataclass

import numpy as np

from scaleline.instruments.simulator.bench import model_on
from scaleline.physics.design.target import Target
from scaleline.schemas.comparison import ComparisonSettings
from scaleline.schemas.simulation import Simulation
from scaleline.schemas.trim import Trim
from scaleline.services.bench.measuring import observe_run, simulate_run, simulated_bench
from scaleline.services.comparison import compare
from scaleline.services.trim import trim_model

from .simulated_truth import true_constants

QUICK = ComparisonSettings(trials=200)


@dataclass
class Round:
    verdict: str
    deviations: dict  # Of the judged sequence values, by key.
    true_worst: float
    trim: Trim | None = None
    trim_seconds: float = 0.0

    @property
    def worst(self):
        return max(map(abs, self.deviations.values()))


def observed(design, seed, **simulation):
    return observe_run(simulate_run(simulated_bench(Simulation.parse(simulation)), design, seed=seed))


def true_worst(design, seed):
    """The largest deviation of a sequence value, read from the simulator's own circuit."""
    target, model = (
        Target(design.line, design.scales),
        model_on(Simulation(first_build=True), design.hardware, seed),
    )
    found, wanted = true_constants(model, target.length, target.frequency), target.constants
    pairs = [(getattr(wanted, m), getattr(found, m)) for m in ("resistance", "inductance", "capacitance")]
    errors = np.array([target.probes.read(b - a) / target.probes.sizes(a) for a, b in pairs])
    return np.abs(errors[..., ~target.probes.is_entry]).max()


def trimmed_rounds(design, seed, is_done, most_trims=2):
    history, rounds = [], []
    while True:
        history.append((design, observed(design, seed, first_build=True)))
        comparison = compare(design.line, design, history[-1][1], QUICK, seed)
        sequence = {v.key: v.total for v in comparison.values if v.group == "sequence" and v.tolerance}
        rounds.append(now := Round(comparison.verdict, sequence, true_worst(design, seed)))
        if is_done(now) or len(rounds) > most_trims:
            return rounds
        start = time.process_time()
        now.trim = trim_model(design, history, comparison=comparison, even_if_passing=True)
        now.trim_seconds = time.process_time() - start
        if not (design := now.trim.design):
            return rounds
