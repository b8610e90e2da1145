"""Cut-plane designs of the first format, in a room."""

import pytest

from scaleline.schemas.comparison import ComparisonSettings
from scaleline.schemas.simulation import Simulation
from scaleline.services.bench.instrument_files import load_files, observe_files
from scaleline.services.bench.measuring import observe_run, simulate_run, simulated_bench
from scaleline.services.comparison import compare
from support.cases import CASES
from support.observations import observe_model
from support.simulated_truth import cut_plane_design

QUICK = ComparisonSettings(trials=200)


@pytest.mark.parametrize(("name", "ports"), [("flat", 3), ("plate", 6)])
def test_another_solvers_files_fail_and_the_room_is_named(name, ports):
    design = cut_plane_design(name)
    files = {end: CASES / "as-built" / f"{name}-in-a-room-{end}.s{ports}p" for end in ("short", "open")}
    comparison = compare(design.line, design, observe_files(load_files(**files)), QUICK)
    assert (comparison.verdict, comparison.diagnosis.outcome) == ("fail", "fault")
    assert "the room bypasses" in comparison.diagnosis.summary
    assert "windings" not in comparison.diagnosis.summary


@pytest.mark.parametrize(
    ("name", "room", "key", "words"),
    [
        ("flat", True, "room", "uncut plane"),
        ("flat", {"floor": "5 cm"}, "room", "floor or bench"),
        ("flat", {"far_end_earthed": True}, "room", "earthed far end"),
        ("plate", True, "room", "windings"),
        ("plate", False, "windings", "windings"),
    ],
)
def test_the_simulated_bench_fails_them_and_the_cause_is_named(name, room, key, words):
    design, simulation = cut_plane_design(name), Simulation.parse({"room": room, "real_windings": True})
    comparison = compare(
        design.line, design, observe_run(simulate_run(simulated_bench(simulation), design)), QUICK
    )
    assert (comparison.verdict, comparison.diagnosis.findings[0].key) == ("fail", key)
    assert words in comparison.diagnosis.summary


@pytest.mark.parametrize(
    ("wrong", "key"),
    [({}, "as-specified"), ({("resistance", "earth return"): -0.3}, "resistance[earth return]")],
)
def test_the_room_is_not_blamed_for_everything(wrong, key):
    design = cut_plane_design("flat")
    assert compare(design.line, design, observe_model(design, wrong), QUICK).diagnosis.findings[0].key == key
