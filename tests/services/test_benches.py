from contextlib import contextmanager
from datetime import date
from xml.etree import ElementTree

import pytest

from scaleline.instruments.errors import SourceLeftOn
from scaleline.instruments.simulator.rewiring import RewiringOperator
from scaleline.instruments.transcript import Diverged
from scaleline.schemas.bench import Bench
from scaleline.schemas.errors import InputError
from scaleline.schemas.measurement import MeasurementPlan
from scaleline.schemas.transcript import Transcript
from scaleline.services.bench.measuring import (
    check_bench,
    check_plan,
    make_safe,
    measure,
    observe_run,
    read_bench,
    simulate_run,
    simulated_bench,
)
from scaleline.services.bench.transcripts import record_trial, replay_trial
from scaleline.services.files import read_document
from scaleline.services.presentation.plots.wiring import wiring_picture
from support.benches import E4980A, E4990A, ENA, ONCE, RIGOL, SWITCH, Person, Rig, bench_with, design_of
from support.cases import CASES, EXAMPLES
from support.programs import free_port
from support.served import serving

EVERYTHING = (SWITCH, E4990A, {"network_analyser": ENA["network_analyser"]})


def addressed(bench, addresses, **more):
    document = bench.model_dump(exclude={"simulation"})
    document["accuracy"]["scattering"] = "0.1 %"
    return Bench.parse(
        document | {role: document[role] | {"address": at} | more for role, at in addresses.items()}
    )


@contextmanager
def behind_addresses(rig, **more):
    """A bench file that names addresses, as a real one does."""
    with serving(rig.instruments) as addresses:
        yield addressed(rig.bench, addresses, **more)


def nobody_there():
    roles = ("generator", "oscilloscope")
    ports = {role: f"TCPIP::127.0.0.1::{free_port()}::SOCKET" for role in roles}
    return addressed(simulated_bench(), ports, timeout="1 s")


def test_a_seed_gives_the_same_run_every_time():
    first, again, other = (measure(simulated_bench(), design_of(1), seed=seed) for seed in (7, 7, 8))
    assert first == again
    assert first.steps != other.steps
    assert (first.simulated, first.seed) == (True, 7)


@pytest.mark.parametrize("guided", [False, True])
def test_a_simulated_bench_asks_only_when_guided(guided):
    person = Person()
    run = measure(simulated_bench(), design_of(1), MeasurementPlan(guided=guided), operator=person)
    assert len(person.prompts) == len(run.steps) * guided
    assert all(prompt.simulated for prompt in person.prompts)
    assert person.statuses[-1].step == check_plan(simulated_bench(), design_of(1), run.plan)


def test_the_simulator_behind_a_real_bench_file_is_still_marked_and_due_dates_are_kept():
    rig = Rig(bench_with(), design_of(1))
    with behind_addresses(rig, calibration_due="2020-02-03") as bench:
        run = measure(bench, rig.design, operator=RewiringOperator(Person(), rig.circuit))
        assert check_bench(bench).simulated
    provenance = observe_run(run).provenance
    assert provenance.simulated
    assert provenance.measured_on
    assert provenance.instruments[0].calibration_due == date(2020, 2, 3)
    assert "The calibration of the generator was due on 2020-02-03." in provenance.notes
    assert "127.0.0.1" not in run.model_dump_json()


def test_a_real_bench_needs_an_operator():
    with pytest.raises(InputError, match="needs an operator"):
        measure(nobody_there(), design_of(1))


@pytest.mark.parametrize("action", [make_safe, check_bench])
def test_every_source_is_turned_off(action):
    rig = Rig(bench_with(*EVERYTHING))
    rig.instruments["generator"].respond("OUTP 1")
    assert len(rig.live_sources) == 3
    with behind_addresses(rig) as bench:
        action(bench)
    assert not rig.live_sources


def test_a_bench_that_cannot_be_reached_is_not_called_safe():
    with pytest.raises(SourceLeftOn, match="the generator: no connection"):
        make_safe(nobody_there())


def test_the_check_names_exchanged_addresses_and_a_missing_calibration():
    rig = Rig(bench_with(*EVERYTHING, faults=[{"kind": "uncalibrated", "instrument": "network_analyser"}]))
    with serving(rig.instruments) as addresses:
        addresses |= {"generator": addresses["oscilloscope"], "oscilloscope": addresses["generator"]}
        found = check_bench(addressed(rig.bench, addresses))
    problems = {instrument.role: " ".join(instrument.problems) for instrument in found.instruments}
    assert not found.ready
    assert "DSO-X 3024T" in problems["generator"]
    assert "no calibration switched on" in problems["network_analyser"]
    assert not problems["switch"] + problems["impedance_analyser"]
    assert "network_analyser" not in rig.live_sources


@pytest.mark.parametrize(
    ("changes", "plan", "field"),
    [
        ({}, {"drive": "4 V"}, "drive"),
        ({}, {"method": "network_analyser"}, "method"),
        ({}, {"loops": [["a", "x"]]}, "loops[0]"),
        ({}, {"loops": [["a", "a"]]}, "loops[0]"),
        (ENA, {"loops": [["a", "b"]]}, "loops"),
        ({"simulation": {"heights": {"B": "50 %"}}}, {}, "simulation.heights"),
        ({"simulation": {"heights": {"b": "0.1 %"}}}, {}, "simulation.heights.wires[1].height"),
        (
            {"simulation": {"mistakes": [{"kind": "open-strap", "phases": ["z"]}]}},
            {},
            "simulation.mistakes[0].phases",
        ),
    ],
)
def test_a_plan_that_cannot_be_followed_is_refused(changes, plan, field):
    with pytest.raises(InputError) as refused:
        check_plan(bench_with(changes), design_of(), MeasurementPlan.parse(plan))
    assert refused.value.problems[0].field == field


def test_the_fast_route_refuses_what_it_would_ignore():
    with pytest.raises(InputError, match="through its drivers"):
        simulate_run(bench_with(faults=[{"kind": "skew", "instrument": "oscilloscope"}]), design_of(1))


@pytest.mark.parametrize("path", sorted((EXAMPLES / "benches").glob("*.yaml")), ids=lambda path: path.stem)
def test_an_example_bench_reads_and_if_simulated_is_ready(path):
    bench = read_bench(path)
    if bench.simulated:
        assert check_bench(bench).ready
    else:
        assert all("::192.0.2." in instrument.address for instrument in bench.instruments.values())


@pytest.mark.parametrize("changes", [EVERYTHING, (RIGOL, E4980A)], ids=["keysight", "rigol"])
def test_a_recorded_trial_replays_from_its_file_without_the_bench(changes):
    rig = Rig(bench_with(*changes))
    with behind_addresses(rig, timeout="30 s") as bench:
        text = record_trial(bench, 1e6, RewiringOperator(Person(), rig.circuit)).model_dump_json()
    assert "127.0.0.1" not in text
    readings = replay_trial(Transcript.model_validate_json(text))
    shunt, *probes = (complex(*value) for value in readings["oscilloscope"].values)
    assert [abs(probe / shunt) for probe in probes] == pytest.approx([1, 1, 1], abs=0.1)
    assert complex(*readings["impedance_analyser"].values[0]) == pytest.approx(100, rel=0.02)


@pytest.mark.parametrize(
    ("before", "after", "cause"),
    [
        (
            '"OUTP1:LOAD INF"',
            '"OUTP1:LOAD 50"',
            "sent 'OUTP1:LOAD INF' where the transcript has 'OUTP1:LOAD 50'",
        ),
        ("+1.220703125E-04", "+1.230703125E-04", "another reading of the same replies"),
    ],
)
def test_a_replay_notices_another_command_or_another_reading(before, after, cause):
    text = record_trial(simulated_bench(), 1e6, Person()).model_dump_json()
    with pytest.raises(Diverged, match=cause):
        replay_trial(Transcript.model_validate_json(text.replace(before, after)))


def test_a_lost_connection_is_recorded_and_replayed_too():
    fault = {"kind": "dropped-connection", "instrument": "generator", "after": 8, "times": 1}
    bench = bench_with({"generator": {"driver": "keysight-33500b", "timeout": "0.5 s"}}, faults=[fault])
    transcript = record_trial(bench, 1e6, Person())
    assert "failed" in dict(transcript.events["generator"])
    assert replay_trial(transcript) == transcript.readings


@pytest.mark.parametrize("path", sorted((CASES / "transcripts").glob("*.json")), ids=lambda path: path.stem)
def test_the_drivers_still_follow_each_kept_transcript(path):
    transcript = read_document(path, Transcript)
    assert replay_trial(transcript).keys() == transcript.readings.keys()


@pytest.mark.parametrize("changes", [(), (SWITCH,), (ENA, E4990A)], ids=["by-hand", "switch", "analysers"])
def test_every_prompt_has_a_picture_of_its_own_in_which_names_stay_text(changes):
    person = Person()
    Rig(bench_with(*changes), design_of()).measure(ONCE, person)
    names = ("<script>", "b & c", '"d"')
    pictures = [wiring_picture(prompt.model_copy(update={"phases": names})) for prompt in person.prompts]
    for prompt, picture in zip(person.prompts, pictures, strict=True):
        texts = [element.text for element in ElementTree.fromstring(picture) if element.tag.endswith("}text")]
        assert "SIMULATED" in texts
        drawing = ElementTree.fromstring(picture)
        smallest = min(float(text.get("font-size")) for text in drawing.findall("{*}text"))
        assert smallest / float(drawing.get("viewBox").split()[2]) > 0.03  # 20 px on the operator's screen
        assert prompt.wiring.standard or set(names) <= set(texts)
    assert (
        len({picture.split("</title>")[1] for picture in pictures}) >= len(pictures) - 1
    )  # The load comes twice.
