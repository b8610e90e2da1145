"""How long a six-conductor comparison takes, with its budget, diagnosis and both reports.

python benchmarks/comparison.py
"""

import os
import time
from datetime import UTC, datetime
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from scaleline.schemas.design import DesignRequest
from scaleline.schemas.line import Line
from scaleline.schemas.measurement import MeasurementPlan
from scaleline.schemas.report import Report
from scaleline.schemas.simulation import Simulation
from scaleline.services.bench.measuring import observe_run, simulate_run, simulated_bench
from scaleline.services.comparison import compare
from scaleline.services.designs import design_model
from scaleline.services.files import read_document
from scaleline.services.presentation.reports.formats import render_report

TARGET = 5.0  # s
CASES = {
    "well built; loads the plotting and PDF libraries": ({}, {}),
    "well built": ({}, {}),
    "one conductor at a third of its height": ({"heights": {"b": "33 %"}}, {}),
    "well built, swept over 61 frequencies": (
        {},
        {"sweep": {"start": "2 MHz", "stop": "8 MHz", "points": 61}},
    ),
}


def main() -> None:
    line = read_document(Path(__file__).parents[1] / "examples" / "500-750kv-plate.yaml", Line)
    design = design_model(DesignRequest.parse({"line": line, "model_frequency": "5 MHz"}))
    print(
        f"{'SIMULATED 500/750 kV model':50}{'compare':>9}{'reports':>9}{'total':>8}{'processor':>11}   target"
    )
    for name, (simulation, plan) in CASES.items():
        run = simulate_run(simulated_bench(Simulation.parse(simulation)), design, MeasurementPlan.parse(plan))
        observation = observe_run(run)
        started, processor = time.perf_counter(), time.process_time()
        comparison = compare(line, design, observation)
        compared = time.perf_counter()
        report = Report(
            id="benchmark",
            issued_at=datetime.now(UTC),
            software_version="benchmark",
            hashes={},
            line=line,
            design=design,
            comparison=comparison,
        )
        render_report(report, ["html", "pdf"])
        ended, processor = time.perf_counter(), time.process_time() - processor
        times = (
            f"{compared - started:7.2f} s{ended - compared:7.2f} s{ended - started:6.2f} s{processor:9.2f} s"
        )
        print(f"{name:50}{times}   under {TARGET:g} s")


if __name__ == "__main__":
    main()
