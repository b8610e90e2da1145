"""A small run of benchmarks/campaigns.py, and the example lines on the simulated bench."""

import runpy

import numpy as np
import pytest

from scaleline.schemas.simulation import Mistake, Simulation
from scaleline.services.bench.measuring import observe_run, simulate_run, simulated_bench
from scaleline.services.comparison import compare
from support.cases import ROOT
from support.observations import example_design


def on_the_bench(simulation, name="500kv-flat"):
    design = example_design(name)
    return compare(
        design.line, design, observe_run(simulate_run(simulated_bench(simulation), design, seed=3))
    )


def test_thirty_campaigns():
    study = runpy.run_path(str(ROOT / "benchmarks" / "campaigns.py"))
    figures = study["figures"]([study["run_campaign"](seed) for seed in range(30)])
    shares = {name: np.mean(hits) for name, hits in figures.items()}
    # A campaign's intervals share their errors, so its coverage scatters by 6 points, and that of 24 by 1.3.
    assert 0.90 <= shares["95 % intervals that cover the truth"] <= 0.985
    assert shares["well-built models that pass"] >= 0.9
    assert shares["out-of-tolerance models that pass"] == 0
    # Of many, 89 % are. So of 18 faults at most 4 are missed, in 96 % of such samples.
    assert shares["planted faults named first"] >= 14 / 18
    assert shares["models within tolerance that fail"] == 0
    assert shares["wrongly wired models that fail"] == 1


def test_a_conductor_strung_at_a_third_of_its_height_fails_and_is_named():
    comparison = on_the_bench(Simulation.parse({"heights": {"b": "33.3 %"}}))
    assert (comparison.verdict, comparison.diagnosis.findings[0].key) == ("fail", "height[b]")


@pytest.mark.parametrize("name", ["500kv-flat", "500-750kv-plate"])
def test_a_wrong_shunt_is_sized_through_the_compensation(name):
    diagnosis = on_the_bench(Simulation(mistakes=(Mistake(kind="wrong-shunt", factor=2.0),)), name).diagnosis
    assert diagnosis.outcome == "fault"
    assert float(diagnosis.summary.split("reads ")[1].split()[0]) == pytest.approx(50, abs=0.3)
    assert diagnosis.summary.endswith("low.")


def test_the_loop_reads_as_predicted():
    (loop,) = on_the_bench(Simulation(build_errors=False)).loops
    read, predicted = loop.measured, loop.predicted
    assert read.reactance_ohm == pytest.approx(
        predicted.reactance_ohm, abs=2 * read.reactance_uncertainty_ohm
    )
    assert read.reactance_uncertainty_ohm < 0.01 * read.reactance_ohm
    assert read.reactance_uncertainty_ohm < predicted.reactance_uncertainty_ohm < 0.02 * read.reactance_ohm
