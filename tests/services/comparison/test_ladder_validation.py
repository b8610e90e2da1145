"""Ladders on the simulated bench and on meters: rated, over a band, and bought."""

import json
from functools import cache

import numpy as np

from scaleline.instruments.procedures.steps import plan_steps
from scaleline.instruments.procedures.task import Task
from scaleline.instruments.procedures.wording import instructions
from scaleline.schemas.comparison import ComparisonSettings
from scaleline.schemas.design import DesignRequest
from scaleline.schemas.files import MeasuredFiles
from scaleline.schemas.measurement import MeasurementPlan
from scaleline.schemas.reading.documents import load_document
from scaleline.schemas.simulation import Simulation
from scaleline.services.bench.instrument_files import observe_files
from scaleline.services.bench.measuring import observe_run, simulate_run, simulated_bench
from scaleline.services.comparison import compare
from scaleline.services.designs import design_model, evaluate_again
from scaleline.services.trim import trim_model
from support.cases import EXAMPLES, example_line
from support.designs import design_of

FLAT, SETTINGS = example_line("500kv-flat"), ComparisonSettings(trials=200)
READINGS = (EXAMPLES / "ladders" / "trainer-readings.csv").read_text()


@cache
def wide():
    line = FLAT.model_copy(update={"length": 1e5})
    return design_of(line, construction="ladder", model_frequency="5 kHz", band=["10 Hz", "2 kHz"])


@cache
def trainer():
    document = load_document((EXAMPLES / "ladders" / "trainer.yaml").read_bytes(), "trainer.yaml")
    return design_model(DesignRequest.parse(document | {"line": example_line("ladders/trainer-line")}))


def measured(design, built=None, plan=None):
    bench = simulated_bench(Simulation(build=built))
    observation = observe_run(simulate_run(bench, design, plan and MeasurementPlan.parse(plan)))
    return observation, compare(design.line, design, observation, SETTINGS)


def with_a_weak_cell(build):
    """The earth return's cell for the top of the band, with a third of its resistance."""
    cell = max((part for part in build.parts if part.is_cell), key=lambda part: sum(part.resistors))
    weak = cell.model_copy(update={"resistors": (sum(cell.resistors) / 3,)})
    return cell, build.model_copy(
        update={"parts": tuple(weak if part == cell else part for part in build.parts)}
    )


def on_meters(text):
    files = MeasuredFiles.parse({"readings": {"name": "meters.csv", "content": text.encode()}})
    observation = observe_files(files, trainer().build.phases, design=trainer())
    return compare(trainer().line, trainer(), observation, SETTINGS)


def test_a_rated_ladder_passes_and_its_prompts_keep_the_two_earths_apart():
    supply = {"supply": {"voltage": "400 V", "current": "5 A"}}
    design = design_of(FLAT, construction="ladder", model_frequency="50 Hz", laboratory=supply)
    assert measured(design)[1].verdict == "pass"
    task = Task(simulated_bench(), design, MeasurementPlan())
    wiring = next(wiring for wiring in plan_steps(task) if wiring.far_ends == "earthed")
    told = " ".join(instructions(wiring, task.phases, task.channels, task.bench, task.earth))
    assert "let nothing earth the far one" in told
    assert "plane" not in told


def test_a_wide_band_ladder_is_swept_and_passes_all_over_its_band():
    _, comparison = measured(wide())
    in_band = [value for value in comparison.values if value.group == "band"]
    assert (comparison.verdict, comparison.warnings, len(in_band)) == ("pass", (), 5 * 6)
    assert comparison.sweep.full_scale_frequency_hz[:: len(comparison.sweep.frequency_hz) - 1] == [10, 2000]
    # The soil's resistance grows nearly with the frequency, and the conductors' hardly.
    low, *_, high = (value.measured for value in in_band if value.key.startswith("r0"))
    assert high > 10 * low


def test_a_short_sweep_says_what_it_leaves_out():
    _, comparison = measured(wide(), plan={"sweep": {"start": "1 kHz", "stop": "8 kHz", "points": 3}})
    assert "nothing was measured from 83.3 Hz to 240 Hz;" in comparison.warnings[0]


def test_a_cell_that_only_the_band_shows_is_named():
    cell, built = with_a_weak_cell(wide().build)
    _, comparison = measured(wide(), built)
    assert {value.group for value in comparison.values if value.verdict == "fail"} == {"band"}
    assert comparison.diagnosis.findings[0].text.startswith(f"the resistors of part “{cell.name}” are 6")


def test_a_trim_mends_the_band():
    design = evaluate_again(wide().model_copy(update={"build": with_a_weak_cell(wide().build)[1]}))
    observation, comparison = measured(design)
    trim = trim_model(design, [(design, observation)], comparison=comparison)
    assert (comparison.verdict, trim.outcome, trim.design.band) == ("fail", "trim", design.band)
    assert measured(trim.design)[1].verdict == "pass"
    # The top of the band was read to ±1.5 %, so it need not be guessed.
    assert next(value for value in trim.values if value.key == "r1[line]@693-2000").uncertainty < 0.03


def test_a_bought_model_from_volts_amperes_and_watts():
    comparison = on_meters(READINGS)
    assert (comparison.verdict, comparison.simulated) == ("pass", True)
    assert "wattmeter" in comparison.provenance.accuracy_source


def test_two_loops_will_do_for_like_phases():
    """Worked by hand for four pi sections: the positive sequence, and all phases together against earth."""
    rows, omega = ["loop,far end,frequency (Hz),V (V),I (A),P (W)"], 2 * np.pi * 50
    for name, series, farads in (
        ("positive", 2.2 + 0.06j * omega, 1.04e-6),
        ("zero", 16.3 + 0.204j * omega, 0.56e-6),
    ):
        half = 1j * omega * farads / 2
        (a, b), (c, d) = np.linalg.matrix_power(
            [[1 + series * half, series], [half * (2 + series * half), 1 + series * half]], 4
        )
        for end, z in (("earthed", b / d), ("open", a / c)):
            rows.append(f"{name},{end},50,100,{100 / abs(z):.6g},{1e4 * z.real / abs(z) ** 2:.6g}")
    comparison = on_meters("\n".join(rows))
    assert max(abs(value.build_and_bench) for value in comparison.values if value.verdict) < 0.002
    assert "taken to be alike" in json.dumps(comparison.provenance.notes)
