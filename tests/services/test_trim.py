"""From a first build to a pass. The simulator's own circuit says what each trim really did."""

import os
from typing import NamedTuple

import numpy as np
import pytest

from scaleline.physics.trim.odd_stations import odd_station_knobs
from scaleline.physics.trim.search import Goal, cheapest_changes
from scaleline.physics.trim.setup import Setup
from scaleline.physics.trim.strings import string_knobs
from scaleline.schemas.design import Design
from scaleline.schemas.numbers import component_value
from scaleline.schemas.stations import OddStation, RingLoad
from scaleline.services.as_built import record_as_built
from scaleline.services.comparison import compare
from scaleline.services.designs import evaluate_again
from scaleline.services.runtime.quiet import stdout_muted
from scaleline.services.trim import trim_model
from support.designs import design_of, example_design
from support.first_builds import QUICK, observed, trimmed_rounds
from support.simulated_truth import cut_plane_design
from support.towers import random_tower


def trim_of(design, built=None, seed=0, **simulation):
    if built:
        document = design.build.model_dump(mode="json")
        built(document)
        simulation["build"] = document
    return trim_model(design, [(design, observed(design, seed, **simulation))], QUICK, seed)


@pytest.mark.parametrize(("name", "seed"), [("500kv-flat", 3), ("400kv-double", 4)])
def test_one_trim_brings_a_first_build_within_two_per_cent_as_predicted(name, seed):
    design = example_design(name)
    first, second = trimmed_rounds(design, seed, lambda _: False, most_trims=1)
    trim, revised = first.trim, first.trim.design
    assert first.true_worst > 0.03
    assert (second.verdict, second.true_worst < 0.02) == ("pass", True)
    assert 1 <= len(trim.changes) <= 6
    assert {change.kind for change in trim.changes} <= {"setting", "part"}
    predicted = [value for value in trim.values if value.group == "sequence"]
    assert sum(abs(second.deviations[v.key] - v.predicted) > v.uncertainty for v in predicted) <= 1
    assert (revised.revision.parent, revised.revision.number) == (design.fingerprint, 2)
    assert evaluate_again(Design.model_validate_json(revised.model_dump_json())) == revised
    for part in (*revised.build.parts, revised.build.rings.load):
        assert all(value >= 0.1 and float(f"{value:.2g}") == value for value in part.resistors)
        assert all(value >= 10e-9 and float(f"{value:.2g}") == value for value in part.inductors)


def test_a_later_trim_uses_the_earlier_measurement():
    first, second, *_ = trimmed_rounds(example_design("500kv-flat"), 0, lambda _: False)
    assert (first.trim.measurements, second.trim.measurements) == (1, 2)


def test_weak_cores_are_found_and_made_up_for():
    design = example_design("500kv-flat")
    strays = design.build.strays
    weaker = {key: f"{0.7 * getattr(strays, key)} ohm" for key in ("core_resistance", "core_reactance")}
    trim = trim_of(design, lambda build: build["strays"].update(weaker), build_errors=False)
    assert trim.design.build.strays.core_reactance == pytest.approx(0.7 * strays.core_reactance, rel=0.06)
    assert "impedance of the cores" in trim.estimates[0]
    assert "reactance of the rings with their load" in trim.estimates[-1]
    assert any("H across the rings" in change.text for change in trim.changes)


def test_a_model_that_passes_is_left_alone():
    trim = trim_of(example_design("500kv-flat"))
    assert (trim.outcome, trim.changes, trim.design) == ("passes", (), None)


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ({"kind": "wrong-shunt", "factor": 0.9}, "shunt"),
        ({"kind": "wrong-shunt", "factor": 1.05}, "shunt"),
        ({"kind": "open-strap", "phases": ["b"]}, "strap of b"),
    ],
)
def test_a_wiring_fault_is_named_and_not_trimmed_away(mistake, words):
    trim = trim_of(example_design("500kv-flat"), first_build=True, mistakes=[mistake])
    assert (trim.outcome, trim.changes) == ("wiring-fault", ())
    assert words in trim.summary


def test_a_shunt_that_is_hardly_off_is_hinted_at_and_the_trim_goes_on():
    slightly = [{"kind": "wrong-shunt", "factor": 1.025}]
    trim = trim_of(example_design("500-750kv-plate"), seed=2, first_build=True, mistakes=slightly)
    assert trim.outcome == "trim"
    assert "First rule out what the readings hint at: the shunt" in trim.summary


def test_a_wire_strung_low_is_restrung():
    trim = trim_of(example_design("500kv-flat"), heights={"b": "40 %"})
    assert trim.changes[0].kind == "repair"
    assert "conductor b sits" in trim.changes[0].text
    assert not any("height of wire b" in estimate for estimate in trim.estimates)


def test_another_models_readings_and_a_cut_plane_cannot_be_saved():
    design = example_design("500kv-flat")
    bare = trim_model(design, [(design, observed(example_design("500kv-flat", "bare-wires"), 0))], QUICK)
    assert (bare.outcome, bare.changes) == ("beyond-trim", ())
    cut = trim_of(cut_plane_design("flat"))
    assert (cut.outcome, "plane is cut" in cut.summary) == ("beyond-trim", True)


def test_a_ladder_with_a_wrong_part_is_mended():
    design = example_design("500kv-flat", "ladder")

    def wrong(build):
        build["shunts"][0]["capacitors"] = [f"{1.4 * value} F" for value in design.build.shunts[0].capacitors]

    trim = trim_of(design, wrong)
    assert trim.outcome == "trim"
    assert design.build.shunts[0].name in " ".join(change.text for change in trim.changes)


def test_good_resistors_are_not_changed_to_follow_the_benchs_noise():
    # The short model's R1 reads 4.7 % high with this seed, and truly is 0.9 % low.
    first, second = trimmed_rounds(example_design("400kv-double"), 25, lambda _: False, most_trims=1)
    assert first.deviations["r1[left]"] > 0.04
    assert second.true_worst < 0.02


def test_the_simulated_technician_restrings_the_wire():
    low = {"heights": {"b": "40 %"}, "first_build": True}
    revised = trim_of(example_design("500kv-flat"), **low).design
    named = record_as_built(revised, {"span": f"{revised.build.span + 1e-4} m"})
    assert compare(named.line, named, observed(named, 0, **low), QUICK).verdict == "pass"


def test_a_station_recorded_as_wrong_is_mended_and_the_others_are_left():
    ladder = example_design("500kv-flat", "ladder")
    part = next(part for part in ladder.build.parts if part.conductors == ("a",))
    design = record_as_built(ladder, {"at_station": {3: {"parts": {part.name: {"resistors": "12 ohm"}}}}})
    trim = trim_of(design)
    assert trim.changes[0].text.startswith(f"At station 3, make “{part.name}” as at the others: ")
    assert (trim.design.build.parts, trim.design.build.odd_stations) == (ladder.build.parts, ())


def test_a_resistor_across_the_rings_that_must_go_is_taken_out():
    design = example_design("500-750kv-plate")
    setup = Setup.of(design)
    knob = next(
        k
        for k in string_knobs(setup, design.laboratory)
        if (k.holder, k.field) == (setup.build.load, "resistors")
    )
    trimmed, text = knob.settled(setup, 0.995 * knob.travel[0], slack=0.01)
    assert (trimmed.build.load.resistors, "take out" in text) == ((), True)


def test_of_equal_ways_the_cheapest_is_taken():
    class Turn(NamedTuple):
        minutes: int
        effect: tuple
        kind: str = "part"
        travel: tuple = (-1.0, 1.0)

        def turned(self, values, amount):
            return values + amount * np.array(self.effect)

        def settled(self, values, amount, slack):
            return self.turned(values, amount), "turn"

    for seed in range(8):
        random = np.random.default_rng(seed)
        knobs = [Turn(int(random.integers(3, 60)), tuple(random.normal(0, 30, 4))) for _ in range(10)]
        start, aims = random.normal(0, 3, 4), np.ones(4)
        _, changes = cheapest_changes(start, knobs, Goal(lambda values: values, aims, 9 * aims, aims > 0))
        # Any four would do, since there are four values.
        assert (
            sum(change.minutes for change in changes) <= 1.02 * sum(sorted(k.minutes for k in knobs)[:4]) + 2
        )


def test_the_solver_cannot_print_into_a_commands_json(capfd):
    with stdout_muted():
        os.write(1, b"chatter")
    os.write(1, b"{}")
    assert capfd.readouterr().out == "{}"


def test_a_large_turn_of_the_load_is_followed_round_its_curve():
    # R0 is 25 % low, and rises twice as fast at the end of the load's change as at its start.
    trim = trim_of(example_design("400kv-double"), seed=94, first_build=True)
    assert max(abs(value.predicted) for value in trim.values if value.group == "sequence") < 0.015


@pytest.mark.parametrize("tower", [23, 47])
def test_a_ladder_with_other_leads_and_leakage_is_trimmed_and_its_shunt_is_not_blamed(tower):
    design = design_of(random_tower(tower), construction="ladder", model_frequency="8 MHz")
    first, second = trimmed_rounds(design, tower, lambda _: False, most_trims=1)
    assert (first.verdict, first.true_worst > 0.08) == ("fail", True)
    assert "shunt" not in first.trim.summary
    assert (second.verdict, second.true_worst < 0.025) == ("pass", True)


def test_an_odd_load_is_put_right_with_the_marked_values_whatever_they_were_found_to_be():
    setup = Setup.of(example_design("500kv-flat"))
    setup = setup.having(
        odd_stations=(OddStation(station=1, load=RingLoad()),),
        strays=setup.build.strays.model_copy(update={"load_inductance": 1.07}),
    )
    [knob] = odd_station_knobs(setup.build)
    marked = " + ".join(component_value(value, "H") for value in setup.build.rings.load.inductors)
    assert knob.settled(setup, 1.0, 0.0)[1].endswith(f" and {marked}.")
