"""How near the simulated bench comes to its hidden truth.

python benchmarks/bench.py [RUNS]
"""

import argparse
import os
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from scaleline.instruments.simulator.model import SimulatedModel
from scaleline.physics.extraction.inversion import invert
from scaleline.physics.extraction.terminals import ShortOpen
from scaleline.schemas.bench import Bench
from scaleline.schemas.design import Design, DesignRequest
from scaleline.schemas.line import Line
from scaleline.schemas.measurement import MeasurementPlan
from scaleline.schemas.observation import Accuracy
from scaleline.services.bench.measuring import observe_run, simulate_run, simulated_bench
from scaleline.services.comparison.measured import MeasuredConstants
from scaleline.services.comparison.subjects import ScaleModel
from scaleline.services.designs import design_model
from scaleline.services.files import read_document

EXAMPLES = Path(__file__).parents[1] / "examples"
LINES = ("500kv-flat", "400kv-double", "500-750kv-plate")
ONE_END = MeasurementPlan(loops=(), both_ends=False)  # As the hidden truth is read.


def worst_errors(bench: Bench, design: Design, plan: MeasurementPlan, runs: int) -> list[float]:
    """Of any entry of L and of C in any run, in per cent of the diagonal."""
    errors, model, n = [], ScaleModel(design), len(design.build.phases)
    for seed in range(runs):
        observation = observe_run(simulate_run(bench, design, plan, seed=seed))
        found = MeasuredConstants(observation, model, 0.0, adjusted=True).best
        nodal = SimulatedModel(design.build, seed).admittance(model.frequency)[None]
        exact = ShortOpen(found.frequency, np.linalg.inv(nodal[:, :n, :n]), np.linalg.inv(nodal)[:, :n, :n])
        truth = invert(exact, model.length, found)
        for part in ("inductance", "capacitance"):
            hidden = getattr(truth, part)
            diagonal = np.sqrt(np.diagonal(hidden[0]))
            errors.append(np.abs((getattr(found, part) - hidden) / np.outer(diagonal, diagonal)).max())
    return (100 * np.reshape(errors, (runs, 2)).max(axis=0)).tolist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="?", type=int, default=40)
    runs, built_in = parser.parse_args().runs, simulated_bench()
    cases = {
        "no residues": (built_in.model_copy(update={"accuracy": Accuracy()}), ONE_END),
        "built in": (built_in, ONE_END),
        "with find_strays": (built_in, ONE_END.model_copy(update={"find_strays": True})),
    }
    for name in LINES:
        line = read_document(EXAMPLES / f"{name}.yaml", Line)
        design = design_model(DesignRequest.parse({"line": line, "model_frequency": "5 MHz"}))
        print(f"{name}, worst of {runs} SIMULATED runs (target 0.5 %)")
        for label, (bench, plan) in cases.items():
            inductance, capacitance = worst_errors(bench, design, plan, runs)
            print(f"  {label:18} L {inductance:.2f} %   C {capacitance:.2f} %")


if __name__ == "__main__":
    main()
