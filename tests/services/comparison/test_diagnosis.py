import re
from dataclasses import replace

import numpy as np
import pytest

from scaleline.instruments.simulator.model import SimulatedModel
from scaleline.instruments.simulator.model.workmanship import Workmanship
from scaleline.physics.extraction.terminals import ShortOpen
from scaleline.schemas.comparison import ComparisonSettings
from scaleline.schemas.line import Line
from scaleline.services.comparison import compare
from support.cases import example_line
from support.first_builds import observed
from support.observations import ACCURACY, altered, example_design, observe_line, observe_model, reordered
from support.simulated_truth import cut_plane_design

FLAT = example_line("500kv-flat")
QUICK = ComparisonSettings(trials=200)


def diagnosed(observation, name="500kv-flat"):
    design = example_design(name)
    return compare(design.line, design, observation, QUICK).diagnosis


def solved_by_nodes(design, seed, earthed=(3, 4, 5)):
    """The simulator's own circuit, with build errors."""
    admittance = SimulatedModel(design.build, seed).admittance(5e6)
    free = [node for node in range(6) if node not in earthed]
    short, open_ = (
        np.linalg.inv(y)[None, None, :3, :3] for y in (admittance[np.ix_(free, free)], admittance)
    )
    return replace(observe_model(design), terminals=ShortOpen(np.array([5e6]), short, open_))


@pytest.mark.parametrize("seed", range(4))
def test_a_model_within_its_tolerances_has_no_fault(seed):
    assert diagnosed(solved_by_nodes(example_design("500kv-flat"), seed)).outcome == "as-specified"


@pytest.mark.parametrize(
    ("kind", "subject", "deviation", "key", "words"),
    [
        ("height", "b", -0.008, "height[b]", r"conductor b sits (7\.9|8\.0)\d* ± [\d.]+ mm low"),
        ("x", "a", 0.008, "x[a]", "conductor a sits .* mm too far to the right"),
        ("diameter", "c", 0.25, "diameter[c]", "wire c is 2[45].* % too thick"),
        ("stray", "a", 1e-12, "stray[a]", "conductor a has .* pF too much stray capacitance"),
        ("span", "span", -0.4, "span", "the span is (39|40).* mm too short"),
        ("load_inductance", "", 0.3, "load_inductance", "inductors across the rings are .* high"),
        ("resistance", "series a", -1.0, "resistance[series a]", "resistors .* are (9[89]|10[01]).* % low"),
    ],
)
def test_a_part_built_wrong_is_named_and_sized(kind, subject, deviation, key, words):
    diagnosis = diagnosed(observe_model(example_design("500kv-flat"), {(kind, subject): deviation}))
    assert diagnosis.findings[0].key == key
    assert re.search(words, diagnosis.summary)
    assert any(p.deviation == pytest.approx(deviation, rel=0.02) for p in diagnosis.parameters)


def test_a_model_that_fails_is_not_said_to_be_within_tolerances_that_it_exceeds():
    design = example_design("500kv-flat")
    strict = ComparisonSettings.parse({"tolerances": {"sequence_reactance": "2 %"}, "trials": 200})
    comparison = compare(FLAT, design, observe_model(design, {("cores", ""): -0.16}), strict)
    assert (comparison.verdict, comparison.diagnosis.findings[0].key) == ("fail", "cores")


def test_a_gross_fault_is_fitted_exactly_not_linearly():
    design = example_design("500-750kv-plate")
    drop = -2 / 3 * design.build.wires[1].height
    diagnosis = diagnosed(observe_model(design, {("height", "b"): drop}), "500-750kv-plate")
    assert (diagnosis.outcome, diagnosis.findings[0].key) == ("fault", "height[b]")
    assert diagnosis.parameters[1].deviation == pytest.approx(drop, rel=0.005)


def test_a_coarse_bench_cannot_tell_the_wire_from_its_series_resistor():
    coarse = ACCURACY.model_copy(update={"reading": 2e-3})
    wrong = {("resistance", "series b"): 0.3}
    design = cut_plane_design("flat")  # Its wire and its resistors have about the same resistance.
    diagnosis = compare(FLAT, design, observe_model(design, wrong, accuracy=coarse), QUICK).diagnosis
    assert diagnosis.outcome == "ambiguous"
    assert {finding.key for finding in diagnosis.findings} >= {"resistivity[b]", "resistance[series b]"}
    assert "cannot tell" in diagnosis.summary


WIRING = {
    "swapped-leads[a,b]": lambda o: reordered(o, [1, 0, 2]),
    "swapped-probes[b,c]": lambda o: reordered(o, [0, 2, 1], [0, 1, 2]),
    "reversed-probe[b]": lambda o: altered(o, lambda z: z * [[1], [-1], [1]]),
    "reversed-current-probe": lambda o: altered(o, np.negative),
    "reversed-angles": lambda o: altered(o, np.conj),
    "probe-gain[c]": lambda o: altered(o, lambda z: z * [[1], [1], [10]]),
    "wrong-shunt": lambda o: altered(o, lambda z: z * 0.47),
    "tests-exchanged": lambda o: replace(
        o, terminals=ShortOpen(o.terminals.frequency, o.terminals.open, o.terminals.short)
    ),
    "open-strap[c]": lambda _: solved_by_nodes(example_design("500kv-flat"), 1, earthed=(3, 4)),
}


@pytest.mark.parametrize("key", WIRING)
def test_a_wiring_fault_fails_and_is_named(key):
    design = example_design("500kv-flat")
    comparison = compare(FLAT, design, WIRING[key](solved_by_nodes(design, 1)), QUICK)
    assert (comparison.verdict, comparison.diagnosis.findings[0].key) == ("fail", key)


def test_ports_numbered_in_pairs_are_recognised():
    observation = reordered(observe_model(example_design("500kv-flat"), through=True), [0, 3, 1, 4, 2, 5])
    assert diagnosed(observation).findings[0].key == "ports-in-pairs"


def test_two_faults_are_not_passed_off_as_one():
    wrong = {("height", "a"): -0.015, ("load_inductance", ""): 0.5}
    diagnosis = diagnosed(observe_model(example_design("500kv-flat"), wrong))
    assert diagnosis.outcome == "unexplained"
    assert "height of wire a" in diagnosis.summary
    assert "inductance across the rings" in diagnosis.summary


@pytest.mark.parametrize(("name", "seed"), [("500kv-flat", 12), ("400kv-double", 19), ("500-750kv-plate", 8)])
def test_a_first_builds_many_flaws_are_not_passed_off_as_one(name, seed):
    diagnosis = diagnosed(observed(example_design(name), seed, first_build=True), name)
    assert (diagnosis.outcome, diagnosis.findings[0].key) == ("unexplained", "first-build")
    assert "A trim estimates them together" in diagnosis.summary


def test_lossy_insulation_is_named_and_sized_and_the_wires_are_not_blamed(monkeypatch):
    monkeypatch.setattr(Workmanship, "loss_tangent", lambda _: 0.04)
    diagnosis = diagnosed(observed(example_design("500-750kv-plate"), 1), "500-750kv-plate")
    assert (diagnosis.outcome, diagnosis.findings[0].key) == ("fault", "lossy-insulation")
    found, doubt = map(float, re.search(r"loss tangent of (\S+) ± (\S+) %", diagnosis.summary).groups())
    assert abs(found - 4) < doubt < 1


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"length": "440 km"}, "route", "longer than specified"),
        ({"earth": {"resistivity": "3000 ohm*m"}}, "soil", "higher than specified"),
    ],
)
def test_a_field_test_finds_what_is_wrong_in_the_spec(change, key, words):
    real = Line.parse(FLAT.model_dump() | change)
    comparison = compare(FLAT, None, observe_line(real), QUICK)
    assert (comparison.verdict, comparison.diagnosis.findings[0].key) == ("fail", key)
    assert words in comparison.diagnosis.summary
