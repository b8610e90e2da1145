"""Are the intervals, the verdicts and the diagnoses honest? A seeded study of simulated campaigns.

Each campaign builds a model of one of the example lines with the simulator's own hidden errors, measures it
by the real procedure, and compares. The truth is read from the simulator's circuit by a matrix logarithm.

    python benchmarks/campaigns.py [CAMPAIGNS] [--seed FIRST]
"""

import argparse
import os
import time
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from scipy.linalg import logm

from scaleline.instruments.simulator.bench import model_on
from scaleline.physics.design.parameters import Parameter, build_parameters
from scaleline.physics.design.predictor import model_constants
from scaleline.physics.lines.constants import line_constants
from scaleline.physics.lines.rlgc import Rlgc
from scaleline.physics.similarity.scales import to_full_scale
from scaleline.schemas.base import Schema
from scaleline.schemas.build import Build
from scaleline.schemas.comparison import ComparisonSettings, Tolerances
from scaleline.schemas.design import Design, DesignRequest
from scaleline.schemas.line import Line
from scaleline.schemas.simulation import Mistake, Simulation
from scaleline.schemas.stations import Shunt
from scaleline.schemas.units import Si
from scaleline.services.bench.measuring import observe_run, simulate_run, simulated_bench
from scaleline.services.comparison import compare
from scaleline.services.comparison.quantities import Quantities
from scaleline.services.designs import design_model
from scaleline.services.files import read_document

LINES = ("500kv-flat", "400kv-double", "500-750kv-plate")
# Of every five campaigns.
CONDITIONS = ("well built", "built wrong", "wired wrong", "well built", "built wrong")
# A planted build fault moves some judged value by this share of its tolerance, so many lie near the limit.
EFFECT = (0.3, 1.6)
LEVEL = 300.0  # Ω; brings voltages and currents to one size.
# Where a build keeps each kind of parameter.
OF_PARTS = {
    "resistance": ("parts", "resistors"),
    "inductance": ("parts", "inductors"),
    "capacitance": ("shunts", "capacitors"),
}
OF_LOAD = {"load_resistance": "resistors", "load_inductance": "inductors", "load_loss": "winding_resistance"}
OF_STRAYS = {
    "cores": ["core_resistance", "core_reactance"],
    "core_loss": ["core_resistance"],
    "load_turn": ["load_turn_inductance"],
    "ring_stray": ["ring_capacitance"],
}
SETTINGS = ComparisonSettings(trials=200)


@dataclass(frozen=True)
class Campaign:
    condition: str
    verdict: str
    covered: tuple[bool, ...]
    out_of_tolerance: bool
    planted: str
    named: str
    listed: bool


@cache
def prepared(name: str) -> tuple[Design, Quantities]:
    line = read_document(Path(__file__).parents[1] / "examples" / f"{name}.yaml", Line)
    design = design_model(DesignRequest.parse({"line": line, "model_frequency": "5 MHz"}))
    return design, Quantities(line, line_constants(line), Tolerances())


def tolerance_used(name: str, values: np.ndarray) -> np.ndarray:
    """By the worst judged value, for values (..., K)."""
    listed = prepared(name)[1].of_line
    limits = np.array([q.reference.item() * q.tolerance if q.tolerance else np.inf for q in listed])
    return np.max(np.abs(values - [q.value.item() for q in listed]) / limits, axis=-1)


def hidden_truth(name: str, simulation: Simulation, seed: int) -> np.ndarray:
    design, quantities = prepared(name)
    model, n = model_on(simulation, design.build, seed), len(design.build.phases)
    frequency = design.model.frequency_hz
    currents, voltages = model.admittance(frequency) * LEVEL, np.eye(2 * n)
    near, far = np.vstack([voltages[:n], currents[:n]]), np.vstack([voltages[n:], -currents[n:]])
    # The span's error within its tolerance is the length's; one that was planted is a fault of the model.
    length = design.model.length_m + model.span - (simulation.build or design.build).span
    state = logm(near @ np.linalg.inv(far)) / length
    constants = Rlgc(np.array([frequency]), state[None, :n, n:] * LEVEL, state[None, n:, :n] / LEVEL)
    return quantities.read(to_full_scale(constants, design.scales))


def built_wrong(name: str, random: np.random.Generator) -> tuple[Simulation, str]:
    """One parameter, drawn from those that can have the wanted effect without leaving the bench."""
    design, quantities = prepared(name)
    build, effect = design.build, random.uniform(*EFFECT)
    parameters = build_parameters(build)
    while True:
        parameter = parameters[random.integers(len(parameters))]
        sign = 1 if parameter.kind == "stray" else random.choice([-1, 1])
        amounts = np.linspace(0, sign * reach(build, parameter), 9)
        deviations = np.outer(amounts, [other == parameter for other in parameters])
        moved = model_constants(
            build, design.model.length_m, np.array([design.model.frequency_hz]), deviations
        )
        used = tolerance_used(name, quantities.read(to_full_scale(moved, design.scales)))
        if used[-1] > effect:
            amount = float(np.interp(effect, np.maximum.accumulate(used), amounts))
            key = (
                parameter.kind if parameter.owner in ("", "span") else f"{parameter.kind}[{parameter.owner}]"
            )
            return Simulation(build=with_fault(build, parameter, amount)), key


def reach(build: Build, parameter: Parameter) -> float:
    if parameter.kind in ("height", "x"):
        wire = build.all_wires[parameter.index]
        gaps = [
            np.hypot(wire.x - other.x, wire.height - other.height)
            for other in build.all_wires
            if other != wire
        ]
        return 0.7 * min(wire.height, *gaps)
    return {"span": 0.15 * build.span, "stray": 20e-12 / build.stations}.get(parameter.kind, 0.9)


def with_fault(build: Build, parameter: Parameter, amount: float) -> Build:
    kind, index = parameter.kind, parameter.index
    if kind == "span":
        return build.model_copy(update={"span": build.span + amount})
    if kind == "stray":
        stray = Shunt(name="stray", conductors=(parameter.owner,), capacitors=(Si(amount),))
        return build.model_copy(update={"shunts": (*build.shunts, stray)})
    if kind in OF_STRAYS:
        return build.model_copy(update={"strays": changed(build.strays, OF_STRAYS[kind], parameter, amount)})
    if kind in OF_LOAD:
        load = changed(build.rings.load, [OF_LOAD[kind]], parameter, amount)
        return build.model_copy(update={"rings": build.rings.model_copy(update={"load": load})})
    group, field = OF_PARTS.get(kind, ("wires", kind))
    if group == "wires" and index >= len(build.wires):
        group, index = "shield_wires", index - len(build.wires)
    items = list(getattr(build, group))
    items[index] = changed(items[index], [field], parameter, amount)
    return build.model_copy(update={group: tuple(items)})


def changed(item: Schema, fields: list[str], parameter: Parameter, amount: float) -> Schema:
    for field in fields:
        old = np.array(getattr(item, field))
        new = (old * (1 + amount) if parameter.relative else old + amount).tolist()
        item = item.model_copy(update={field: tuple(new) if old.ndim else new})
    return item


def wired_wrong(name: str, random: np.random.Generator) -> tuple[Simulation, str]:
    line = prepared(name)[0].line
    phases, matrix = line.phase_names, line_constants(line).capacitance[0]
    kind, phase = (
        random.choice(["swapped-leads", "reversed-probe", "open-strap", "wrong-shunt"]),
        random.choice(phases),
    )
    if kind == "wrong-shunt":
        mistake, key = Mistake(kind=kind, factor=random.choice([0.47, 0.82, 1.2, 2.0])), kind
    elif kind == "swapped-leads":
        # The outer phases of a flat line are mirror images: swapping them changes nothing.
        pairs = [(i, j) for i, j in combinations(range(len(phases)), 2) if not is_symmetry(matrix, i, j)]
        first, second = (phases[k] for k in pairs[random.integers(len(pairs))])
        mistake, key = Mistake(kind=kind, phases=(first, second)), f"swapped-probes[{first},{second}]"
    elif kind == "reversed-probe" and random.random() < 0.25:
        mistake, key = Mistake(kind=kind), "reversed-current-probe"
    else:
        mistake, key = Mistake(kind=kind, phases=(phase,)), f"{kind}[{phase}]"
    return Simulation(mistakes=(mistake,)), str(key)


def is_symmetry(matrix: np.ndarray, i: int, j: int) -> bool:
    order = np.arange(len(matrix))
    order[[i, j]] = j, i
    return np.allclose(matrix[np.ix_(order, order)], matrix, rtol=1e-6, atol=0)


def run_campaign(seed: int) -> Campaign:
    name, condition = LINES[seed % len(LINES)], CONDITIONS[seed % len(CONDITIONS)]
    design, random = prepared(name)[0], np.random.default_rng([seed, 99])
    plant = {"built wrong": built_wrong, "wired wrong": wired_wrong}.get(condition)
    simulation, planted = plant(name, random) if plant else (Simulation(), "as-specified")
    observation = observe_run(simulate_run(simulated_bench(simulation), design, seed=seed))
    comparison = compare(design.line, design, observation, SETTINGS, seed)
    truth, findings = hidden_truth(name, simulation, seed), comparison.diagnosis.findings
    covered = (
        v.low <= true <= v.high for v, true in zip(comparison.values, truth, strict=False) if v.verdict
    )
    return Campaign(
        condition,
        comparison.verdict,
        covered=() if condition == "wired wrong" else tuple(covered),
        out_of_tolerance=bool(tolerance_used(name, truth) > 1),
        planted=planted,
        named=findings[0].key if findings else "nothing",
        listed=planted in [finding.key for finding in findings],
    )


def figures(campaigns: list[Campaign]) -> dict[str, list[bool]]:
    sound = [c for c in campaigns if c.condition == "well built"]
    wired = [c for c in campaigns if c.condition == "wired wrong"]
    within = [c for c in campaigns if not c.out_of_tolerance and c.condition != "wired wrong"]
    return {
        "95 % intervals that cover the truth": [hit for c in campaigns for hit in c.covered],
        "well-built models that pass": [c.verdict == "pass" for c in sound],
        "out-of-tolerance models that pass": [c.verdict == "pass" for c in campaigns if c.out_of_tolerance],
        "planted faults named first": [
            c.named == c.planted for c in campaigns if c.condition != "well built"
        ],
        "models within tolerance that fail": [c.verdict == "fail" for c in within],
        "wrongly wired models that fail": [c.verdict == "fail" for c in wired],
        "well-built models blamed for a fault": [c.named != c.planted for c in sound],
        "faults named first, out of tolerance": [
            c.named == c.planted for c in campaigns if c.out_of_tolerance
        ],
        "planted faults among those listed": [c.listed for c in campaigns if c.condition != "well built"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("campaigns", type=int, nargs="?", default=300)
    parser.add_argument("--seed", type=int, default=0, help="of the first campaign")
    options, started = parser.parse_args(), time.process_time()
    campaigns = [run_campaign(options.seed + k) for k in range(options.campaigns)]
    print(
        f"{len(campaigns)} SIMULATED campaigns in {time.process_time() - started:.0f} s of processor time\n"
    )
    targets = ["93 to 97 %", "at least 90 %", "under 1 %", "at least 90 %", *[""] * 5]
    for (label, hits), target in zip(figures(campaigns).items(), targets, strict=True):
        share = f"{100 * sum(hits) / max(len(hits), 1):5.1f} %"
        print(f"{label:38}{share}  {f'{sum(hits)} of {len(hits)}':16}{target and f'target: {target}'}")
    spread = np.std([np.mean(c.covered) for c in campaigns if c.covered])
    print(f"\nOne campaign's coverage has a standard deviation of {100 * spread:.0f} points.")
    print("\nNamed first, by kind of fault")
    planted = [c for c in campaigns if c.condition != "well built"]
    hits = Counter(c.planted.split("[")[0] for c in planted if c.named == c.planted)
    for kind, count in sorted(Counter(c.planted.split("[")[0] for c in planted).items()):
        instead = Counter(
            c.named.split("[")[0] for c in planted if c.planted.split("[")[0] == kind and c.named != c.planted
        )
        print(
            f"  {kind:24}{hits[kind]:4} of {count:<4}",
            ", ".join(f"{n} as {name}" for name, n in instead.items()),
        )


if __name__ == "__main__":
    main()
