"""Each phase with all other ends earthed, and the budget of single readings, against the hidden truth."""

from dataclasses import replace

import numpy as np
import pytest

from scaleline.instruments.procedures import wording
from scaleline.instruments.procedures.steps import plan_steps
from scaleline.instruments.procedures.task import Task
from scaleline.instruments.simulator.model import SimulatedModel
from scaleline.physics.uncertainty.adjustment import Misclosure
from scaleline.physics.uncertainty.bench_errors import BenchErrors
from scaleline.physics.uncertainty.propagation import linearise
from scaleline.schemas.design import Revision
from scaleline.schemas.errors import InputError
from scaleline.schemas.measurement import MeasurementPlan
from scaleline.services.bench.measuring import observe_run, simulate_run
from scaleline.services.comparison import compare
from scaleline.services.comparison.measured import MeasuredConstants
from scaleline.services.comparison.subjects import ScaleModel
from support.benches import ENA, NO_RESIDUES, ONCE, SWITCH, bench_with, design_of
from support.first_builds import QUICK
from support.simulated_truth import true_constants

ALONE = MeasurementPlan(repeats=1, loops=(), others_earthed=True)


def r1(constants):
    """Of three phases, (..., 1)."""
    return np.sum(constants.resistance * (1.5 * np.eye(3) - 0.5), axis=(-2, -1)) / 3


@pytest.mark.parametrize("find_strays", [False, True])
def test_it_reads_the_models_own_admittance(find_strays):
    design = design_of()
    strays = {"accuracy": {"stray_capacitance": "1 pF", "reconnection": "0.001 pF"}}
    bench = bench_with(strays if find_strays else NO_RESIDUES)
    seen = observe_run(
        simulate_run(bench, design, ALONE.model_copy(update={"find_strays": find_strays}), seed=1)
    )
    own = np.diag(SimulatedModel(design.build, 1).admittance(5e6))[:3]
    assert seen.each_alone.impedance[0] == pytest.approx(1 / own, rel=2e-4)


def test_pick_up_misreads_r1_far_less_and_as_the_budget_says():
    design, bench, rows = design_of(), bench_with({"accuracy": {"reading": "0.2 %"}}, build_errors=False), []
    model, truth = ScaleModel(design), r1(true_constants(SimulatedModel(design.build, None), 4.0))
    for seed in range(12):
        seen = observe_run(simulate_run(bench, design, ALONE, seed=seed))
        for one in (seen, replace(seen, each_alone=None)):
            measured = MeasuredConstants(one, model, 0.0, adjusted=True)
            found = linearise(lambda inputs, m=measured: r1(m(inputs)) / truth - 1, measured.sources)
            rows.append((found.value.item(), found.uncertainty.item()))
    (error, budget), (without, _) = np.sqrt(np.mean(np.reshape(rows, (-1, 2, 2)) ** 2, axis=0))
    assert error < without / 2
    assert error == pytest.approx(budget, rel=0.5)


def test_the_readings_of_six_conductors_disagree_as_much_as_the_budget_says():
    # A terminal that is fed while the probes are on others has a higher voltage, and more is picked up.
    design = design_of(6, construction="bare-wires", length="150 km")
    bench, chain = bench_with(build_errors=False), ScaleModel(design).chain(np.array([5e6]))
    runs = (simulate_run(bench, design, ALONE, seed=seed) for seed in range(6))
    found = [Misclosure.of(BenchErrors(observe_run(run), chain)) for run in runs]
    assert np.mean([one.misfit / one.value.size for one in found]) == pytest.approx(1, abs=0.2)


def test_a_loose_strap_in_these_steps_is_named_and_moves_no_value():
    design = design_of()
    seen = observe_run(simulate_run(bench_with(), design, ALONE, seed=1))
    loose = replace(
        seen, each_alone=replace(seen.each_alone, impedance=seen.each_alone.impedance * [1, 1.05, 1])
    )
    found = compare(design.line, design, loose, QUICK)
    assert "a phase with the others earthed" in found.warnings[0]
    assert (
        max(abs(value.total) for value in found.values if value.group == "sequence" and value.tolerance)
        < 0.03
    )


def test_swapped_probes_are_still_named():
    design, bench = design_of(), bench_with(mistakes=[{"kind": "swapped-leads", "phases": ["a", "b"]}])
    found = compare(design.line, design, observe_run(simulate_run(bench, design, ALONE, seed=1)), QUICK)
    assert (found.verdict, found.diagnosis.findings[0].key[:7]) == ("fail", "swapped")


def test_a_trimmed_model_gets_these_steps_unasked():
    design = design_of()
    revision = Revision(
        parent="0" * 10, number=2, reason="trim", made_on="2026-01-01", first_strays=design.build.strays
    )
    task = Task(bench_with(), design.model_copy(update={"revision": revision}), ONCE)
    added = [wiring for wiring in plan_steps(task) if wiring.others_earthed]
    assert [wording.title(one, task.phases, task.channels)[-6:] for one in added] == [
        "feed a",
        "feed b",
        "feed c",
    ]
    told = wording.instructions(added[1], task.phases, task.channels, task.bench)
    assert "Strap every near end but that of b" in told[-1]
    assert not Task(bench_with(SWITCH), task.design, ONCE).others_earthed


@pytest.mark.parametrize(
    ("change", "line", "words"),
    [
        (ENA, "500kv-flat", "by hand"),
        (SWITCH, "500kv-flat", "by hand"),
        ({}, 1, "two phases"),
        ({}, "500-750kv-plate", "both_ends"),
    ],
)
def test_they_are_refused_where_they_make_no_sense(change, line, words):
    with pytest.raises(InputError, match=words):
        Task(bench_with(change), design_of(line), ALONE)
