"""Tests from both ends, against the simulated model's own chain matrix."""

from dataclasses import replace

import numpy as np
import pytest

from scaleline.cli.operator import _picture
from scaleline.instruments.procedures import wording
from scaleline.instruments.procedures.steps import plan_steps
from scaleline.instruments.procedures.task import Task
from scaleline.instruments.simulator.bench import model_on
from scaleline.physics.extraction.inversion import invert
from scaleline.physics.extraction.terminals import ShortOpen
from scaleline.physics.lines.rlgc import Rlgc
from scaleline.physics.lines.telegrapher import chain_matrix, short_and_open
from scaleline.physics.uncertainty.both_ends import mean_of_ends
from scaleline.physics.uncertainty.propagation import linearise
from scaleline.schemas.errors import InputError
from scaleline.schemas.measurement import MeasurementPlan
from scaleline.services.bench.measuring import observe_run, simulate_run
from scaleline.services.comparison import compare
from scaleline.services.comparison.measured import MeasuredConstants
from scaleline.services.comparison.subjects import ScaleModel
from scaleline.services.presentation.plots.wiring import wiring_picture
from scaleline.services.trim import trim_model
from support import designs
from support.benches import ENA, NO_RESIDUES, ONCE, SWITCH, Person, Rig, bench_with, design_of
from support.first_builds import QUICK
from support.simulated_truth import cut_plane_design, true_constants
from support.towers import random_tower

PLATE = "500-750kv-plate"
BOTH = MeasurementPlan(repeats=1, loops=(), both_ends=True)


def earth_return(constants):
    return constants.resistance.sum(axis=(-3, -2, -1))


def misread(design, bench, plan, seed):
    """By how much the earth return's resistance is misread, and the standard uncertainty of that."""
    measured = MeasuredConstants(
        observe_run(simulate_run(bench, design, plan, seed=seed)), ScaleModel(design), 0.0
    )
    hidden = model_on(bench.simulation, design.build, seed)
    truth = true_constants(hidden, design.model.length_m, design.model.frequency_hz)
    found = linearise(
        lambda inputs: (earth_return(measured(inputs)) / earth_return(truth))[:, None], measured.sources
    )
    return found.value.item() - 1, found.uncertainty.item()


def test_a_lopsided_quarter_wave_is_read_rightly_only_from_both_ends():
    design, bench = design_of(PLATE), bench_with(NO_RESIDUES, first_build=True)
    one_end, _ = misread(design, bench, BOTH.model_copy(update={"both_ends": False}), seed=2)
    both, left_by_the_room = misread(design, bench, BOTH, seed=2)
    assert abs(both) < left_by_the_room < 0.01 < abs(one_end)


def test_the_room_does_not_misread_a_long_plane():
    # Earthed only by the instruments, this one's earth return reads 2 % low from either end.
    design = designs.design_of(random_tower(0))
    for room in ({}, {"floor": "5 cm"}):
        error, _ = misread(design, bench_with(NO_RESIDUES, build_errors=False, room=room), BOTH, seed=0)
        assert abs(error) < 0.005


def test_the_budget_says_what_the_terminals_leave():
    design = design_of(1, length="1200 km")
    stated = {"accuracy": {"stray_capacitance": "1 pF", "lead_resistance": "0.1 ohm", "reading": "0.1 %"}}
    errors, budgets = np.transpose([misread(design, bench_with(stated), BOTH, seed) for seed in range(24)])
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(budgets.mean(), rel=0.35)


def test_a_long_model_without_rings_is_not_misread_by_the_room_either():
    error, uncertainty = misread(design_of(1, length="1400 km"), bench_with(), ONCE, seed=0)
    assert abs(error) < 2 * uncertainty < 0.015


@pytest.mark.parametrize(("km", "both_ends", "warns"), [(1400, False, 1), (1400, True, 0), (600, False, 0)])
def test_a_report_says_where_its_budget_lacks_the_room(km, both_ends, warns):
    design = design_of(1, length=f"{km} km")
    seen = observe_run(simulate_run(bench_with(), design, BOTH.model_copy(update={"both_ends": both_ends})))
    warnings = compare(design.line, design, seen, QUICK).warnings
    assert sum("the room can misread R0" in warning for warning in warnings) == warns


def test_the_budget_of_a_long_ladder_that_is_read_from_one_end_counts_its_stations():
    design = design_of(frequency="50 Hz", length="1000 km", construction="ladder")
    assert design.build.has_cut_rail
    errors, budgets = np.transpose([misread(design, bench_with(), ONCE, seed) for seed in range(12)])
    assert np.sqrt(np.mean(errors**2)) < budgets.mean() < 0.012


def test_the_mean_of_the_ends_holds_at_a_sharp_resonance():
    # A quarter wave with little loss, whose inductance is 2 % up in one half and 2 % down in the other.
    line = Rlgc(np.ones(1), np.full((1, 1, 1), 0.01 + 0.5j * np.pi), np.full((1, 1, 1), 0.5j * np.pi))
    halves = [chain_matrix(line.impedance + shift, line.admittance, 0.5) for shift in (0.03j, -0.03j)]
    near, far = (ShortOpen(line.frequency, *short_and_open(a @ b)) for a, b in (halves, halves[::-1]))
    assert invert(mean_of_ends(near, far), 1.0, line).impedance == pytest.approx(line.impedance, abs=5e-4)
    assert invert(near, 1.0, line).impedance != pytest.approx(line.impedance, abs=0.1)


def test_strays_are_taken_out_at_either_end():
    design = design_of(1, length="1200 km")
    bench = bench_with(
        {"accuracy": {"stray_capacitance": "2 pF", "reconnection": "0.001 pF"}},
        build_errors=False,
        room=False,
    )
    found = observe_run(simulate_run(bench, design, BOTH.model_copy(update={"find_strays": True}), seed=1))
    assert found.from_far_end.open == pytest.approx(found.terminals.open, rel=0.003)


@pytest.mark.parametrize(("line", "steps"), [("500kv-flat", 16), ("400kv-double", 37), (PLATE, 61)])
def test_only_a_long_model_is_read_from_both_ends_unasked(line, steps):
    assert len(plan_steps(Task(bench_with(), design_of(line), ONCE))) == steps


@pytest.mark.parametrize("change", [{}, SWITCH])
def test_the_operator_is_sent_to_the_far_end(change):
    task = Task(bench_with(change), design_of(), BOTH)
    step = next(wiring for wiring in plan_steps(task) if wiring.from_far_end)
    told = " ".join(wording.instructions(step, task.phases, task.channels, task.bench))
    assert wording.title(step, task.phases, task.channels) == "Near ends earthed, feed a"
    assert "Strap every near end" in told
    assert "to the far end" in told
    assert "each end of the plane" in told
    assert "near end of" not in told


def test_ends_that_differ_fail_and_are_not_trimmed():
    design = design_of()
    seen = observe_run(simulate_run(bench_with(), design, BOTH, seed=1))
    assert compare(design.line, design, seen, QUICK).verdict == "pass"
    wrong = replace(seen, from_far_end=replace(seen.from_far_end, short=1.1 * seen.from_far_end.short))
    trim = trim_model(design, [(design, wrong)], QUICK)
    assert (trim.outcome, "the two ends differ" in trim.summary) == ("wiring-fault", True)
    assert "one station differs" in trim.summary


def test_a_fault_in_the_tests_from_the_far_end_alone_is_named():
    design = design_of()
    seen = observe_run(simulate_run(bench_with(), design, BOTH, seed=1))
    far = replace(seen.from_far_end, short=1.04 * seen.from_far_end.short, open=1.04 * seen.from_far_end.open)
    diagnosis = compare(design.line, design, replace(seen, from_far_end=far), QUICK).diagnosis
    assert (diagnosis.findings[0].key, "from the far end" in diagnosis.summary) == ("wrong-shunt", True)
    assert "both ends of the plane" in seen.provenance.procedure


def test_both_ends_are_refused_where_they_make_no_sense():
    with pytest.raises(InputError, match="analyser reads both"):
        Task(bench_with(ENA), design_of(), BOTH)
    with pytest.raises(InputError, match="uncut"):
        Task(bench_with(), cut_plane_design("flat"), BOTH)


@pytest.mark.parametrize("construction", ["wires", "ladder"])
def test_words_and_drawings_name_the_same_earth_and_its_leads_come_off_at_the_end(construction):
    design, person = design_of(1, construction=construction), Person()
    Rig(bench_with(), design).measure(BOTH.model_copy(update={"confirm_finish": True}), person)
    has_plane = construction == "wires"
    for prompt in (person.prompts[0], person.prompts[5]):
        for shown in (" ".join(prompt.instructions), " ".join(_picture(prompt)), wiring_picture(prompt)):
            assert ("plane" in shown, "rail" in shown) == (has_plane, not has_plane)
    assert ("off the plane" in person.prompts[-1].instructions[0]) == has_plane
