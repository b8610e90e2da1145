"""Compensated readings against the hidden truth."""

import numpy as np
import pytest

from scaleline.instruments.procedures.calibration import Calibration
from scaleline.instruments.procedures.compensation import without_probes
from scaleline.instruments.procedures.records import values_of
from scaleline.instruments.simulator.model import SimulatedModel
from scaleline.physics.lines.telegrapher import scattering, short_and_open
from scaleline.schemas.errors import InputError
from scaleline.schemas.measurement import MeasurementPlan
from scaleline.services.bench.measuring import measure, observe_run, simulate_run, simulated_bench
from support.benches import (
    E4980A,
    E4990A,
    ENA,
    ONCE,
    RIGOL,
    SWITCH,
    Rig,
    bench_with,
    design_of,
    errors_against_truth,
)
from support.cases import LINES, error_of_diagonal
from support.simulated_truth import true_chain

NO_RESIDUES = {"accuracy": {}}
SWEEP = {"start": "1 MHz", "stop": "9 MHz", "points": 4}


def truth(design, frequency, seed=1):
    return true_chain(SimulatedModel(design.build, seed), frequency)


@pytest.mark.parametrize("line", LINES)
def test_compensation_brings_l_within_half_a_percent_and_leaves_c_to_the_strays(line):
    run = simulate_run(simulated_bench(), design_of(line), seed=1)
    inductance, capacitance, loop = errors_against_truth(run, design_of(line))
    assert max(inductance, loop) < 0.005
    # Three standard uncertainties of 0.1 pF at each of two ends, on about 10 pF for each metre.
    assert capacitance < 3 * np.sqrt(2) * 0.1 / (10 * design_of(line).model.length_m)
    assert not run.warnings


@pytest.mark.parametrize("line", [1, "500kv-flat", "500-750kv-plate"])
def test_reading_the_bare_terminals_takes_out_their_strays_also_beyond_resonance(line):
    bench, design = (
        bench_with({"accuracy": {"stray_capacitance": "1 pF", "reconnection": "0.001 pF"}}),
        design_of(line),
    )
    plan = {"sweep": {"start": "2 MHz", "stop": "9 MHz", "points": 2}, "repeats": 1, "loops": []}
    plan["both_ends"] = False  # As the truth is read, with the plane earthed at the near end only.
    kept, found = (
        simulate_run(bench, design, MeasurementPlan.parse(plan | {"find_strays": wanted}), seed=1)
        for wanted in (False, True)
    )
    assert max(errors_against_truth(found, design)) < 0.001 < 0.005 < max(errors_against_truth(kept, design))
    assert not found.warnings


@pytest.mark.parametrize("meter", [{}, E4990A], ids=["oscilloscope", "e4990a"])
def test_found_strays_are_taken_out_of_a_loop_too(meter):
    bench = bench_with(meter, {"accuracy": {"stray_capacitance": "1 pF", "reconnection": "0.001 pF"}})
    kept, found = (
        errors_against_truth(
            Rig(bench, design_of(), seed=3).measure(MeasurementPlan(repeats=1, find_strays=wanted)),
            design_of(),
        )[2]
        for wanted in (False, True)
    )
    assert found < 0.001 < 0.004 < kept


def test_what_is_left_of_the_strays_is_as_large_as_the_budget_says():
    design, plan = design_of(1, "1 MHz"), MeasurementPlan(repeats=1, find_strays=True)
    bench = bench_with(
        {"accuracy": {"stray_capacitance": "1 pF", "reconnection": "0.1 pF"}}, build_errors=False
    )
    observed = [observe_run(simulate_run(bench, design, plan, seed=seed)) for seed in range(40)]
    totals = [(1 / o.terminals.open).imag.item() / (2e6 * np.pi) for o in observed]
    assert np.std(totals) == pytest.approx(
        np.sqrt(2) * observed[0].accuracy.stray_capacitance, rel=0.3, abs=0
    )


@pytest.mark.parametrize(
    ("change", "words"), [(SWITCH, "by hand"), ({"accuracy": {"stray_capacitance": "1 pF"}}, "reconnection")]
)
def test_strays_cannot_be_found_on_every_bench(change, words):
    with pytest.raises(InputError, match=words):
        measure(bench_with(change), design_of(), MeasurementPlan(find_strays=True))


def test_uncompensated_the_same_readings_are_far_off():
    design = design_of()
    run = simulate_run(simulated_bench(), design, ONCE, seed=1)
    raw = np.array(
        [values_of(step.readings, 1)[0, 0] for step in run.steps if step.wiring.far_ends == "open"]
    )
    expected = short_and_open(truth(design, np.array([5e6])))[1][0]
    assert error_of_diagonal((100 * raw[:, 1:] / raw[:, :1]).T, expected) > 0.2


@pytest.mark.parametrize(
    ("line", "options"),
    [
        (1, {}),
        (2, {"construction": "ladder", "length": "10 km", "frequency": "500 kHz"}),
        (4, {"construction": "ladder", "length": "2500 km"}),
        (12, {"construction": "bare-wires", "frequency": "1 MHz"}),
        (3, {"construction": "ladder", "impedance_scale": 0.1, "frequency": "50 kHz"}),
        (3, {"construction": "ladder", "impedance_scale": 10, "frequency": "5 kHz"}),
        (3, {"construction": "ladder", "frequency": "30 MHz"}),
        ("500-750kv-plate", {"construction": "bare-wires"}),
    ],
)
def test_with_no_residues_only_noise_is_left(line, options):
    design = design_of(line, **options)
    run = simulate_run(bench_with(NO_RESIDUES), design, seed=2)
    assert max(errors_against_truth(run, design)) < 0.001
    assert not run.warnings


def test_a_model_of_very_high_impedance_raises_no_false_alarm():
    design = design_of(3, "5 kHz", construction="ladder", impedance_scale=100)
    assert not any(simulate_run(simulated_bench(), design, ONCE, seed=seed).warnings for seed in range(6))


@pytest.mark.parametrize(
    ("changes", "line"),
    [((RIGOL,), 2), ((SWITCH,), 4), ((SWITCH,), 1), ((ENA, E4990A), 3), ((E4990A,), 2), ((ENA, E4980A), 2)],
    ids=["rigol", "switch", "switch-one-phase", "analysers", "oscilloscope-and-analyser", "lcr-meter"],
)
def test_every_instrument_finds_the_truth(changes, line):
    design = design_of(line, "1.2345 MHz" if E4980A in changes else "5 MHz")
    run = Rig(bench_with(NO_RESIDUES, *changes), design).measure()
    assert max(errors_against_truth(run, design)) < 0.002
    assert len(observe_run(run).loops) == (line > 1)
    assert not run.warnings


def test_two_probes_on_other_channels_do_as_well():
    scope = {"driver": "keysight-infiniivision", "current_channel": 4, "voltage_channels": [3, 1]}
    run = Rig(bench_with(NO_RESIDUES, {"oscilloscope": scope}), design_of()).measure()
    assert max(errors_against_truth(run, design_of())) < 0.001
    assert observe_run(run).channels == (0, 1, 0)


def test_a_sweep_of_six_conductors_through_resonance_keeps_the_model_frequency():
    design, plan = design_of("500-750kv-plate"), MeasurementPlan.parse({"sweep": SWEEP, "repeats": 2})
    terminals = observe_run(simulate_run(bench_with(NO_RESIDUES), design, plan, seed=1)).terminals
    assert terminals.frequency == pytest.approx([1e6, 11e6 / 3, 5e6, 19e6 / 3, 9e6])
    assert terminals.short.shape == (2, 5, 6, 6)
    for found, expected in zip(
        (terminals.short, terminals.open), short_and_open(truth(design, terminals.frequency)), strict=True
    ):
        assert error_of_diagonal(found, expected) < 0.003


@pytest.mark.parametrize("spacing", ["linear", "log"])
def test_port_pairs_assemble_into_the_whole_matrix(spacing):
    plan = MeasurementPlan.parse({"sweep": SWEEP | {"spacing": spacing}, "repeats": 2})
    run = Rig(bench_with(NO_RESIDUES, ENA, E4990A), design_of()).measure(plan)
    through = observe_run(run).terminals
    assert np.abs(through.scattering - scattering(truth(design_of(), through.frequency))).max() < 2e-4
    assert errors_against_truth(run, design_of())[2] < 0.002


@pytest.mark.parametrize("seed", range(20))
def test_moving_probes_drop_out_exactly_however_heavy_they_are(seed):
    random = np.random.default_rng(seed)
    network = random.normal(size=(7, 7)) * 3000j + random.normal(size=(7, 7)) * 100
    network += network.T
    probes, feed, groups = 1j * random.uniform(2e-4, 4e-4, 3), 2e-4j, []
    for rows in ([0, 1, 2], [3, 4, 5], [6]):
        loading = np.zeros(7, complex)
        loading[rows] = probes[: len(rows)]
        columns = [
            np.linalg.inv(np.linalg.inv(network) + np.diag(loading + feed * (np.arange(7) == fed)))[rows, fed]
            for fed in range(7)
        ]
        groups.append((rows, np.transpose(columns), probes[: len(rows)]))
    assert without_probes(groups, np.array([feed])) == pytest.approx(network, rel=1e-6)


def test_the_calibration_finds_the_hidden_probes_and_skews():
    rig = Rig(bench_with(NO_RESIDUES), design_of())
    run, hidden = rig.measure(), rig.circuit.errors
    standards = {step.wiring: step.readings for step in run.steps if step.wiring.standard}
    found = Calibration.measured(standards, 100, 3, 1)
    assert found.probes[0] == pytest.approx([hidden.probe_admittance(p, 5e6) for p in (1, 2, 3)], rel=2e-3)
    skews = [
        np.angle(hidden.response(1, 2, 5e6) / hidden.response(p, 2, 5e6)) / (1e7 * np.pi) for p in (2, 3)
    ]
    first, *others = (channel.skew_s for channel in run.compensation)
    assert np.subtract(others, first) == pytest.approx(skews, abs=5e-12)


def test_the_fast_route_agrees_with_the_drivers():
    design = design_of("400kv-double")
    slow, fast = (route(simulated_bench(), design, seed=4) for route in (measure, simulate_run))
    assert [step.wiring for step in slow.steps] == [step.wiring for step in fast.steps]
    noises = [
        np.median([reading.noise_v for step in run.steps for reading in step.readings])
        for run in (slow, fast)
    ]
    assert noises[0] == pytest.approx(noises[1], rel=0.15)
    slow, fast = observe_run(slow).terminals, observe_run(fast).terminals
    other_seed = observe_run(simulate_run(simulated_bench(), design, seed=5)).terminals
    assert max(error_of_diagonal(fast.short, slow.short), error_of_diagonal(fast.open, slow.open)) < 1e-3
    assert error_of_diagonal(other_seed.short, slow.short) > 5e-3


def test_a_sweep_past_the_drivers_reads_as_one_through_them():
    design, plan = design_of(1), MeasurementPlan.parse({"sweep": SWEEP | {"points": 2}, "repeats": 1})
    quick = measure(simulated_bench(), design, plan, seed=1)
    slow = Rig(simulated_bench(), design).measure(plan)
    assert [step.check for step in quick.steps] == [step.check for step in slow.steps]
    assert quick.steps[-2].readings != slow.steps[-2].readings
    quick, slow = observe_run(quick).terminals, observe_run(slow).terminals
    assert max(error_of_diagonal(quick.short, slow.short), error_of_diagonal(quick.open, slow.open)) < 1e-3


@pytest.mark.parametrize(
    ("stated", "spread"),
    [({"scale": "1 %"}, 0.01), ({"channel_phase": "0.01 rad"}, 0.01j), ({"reading": "1 %"}, 0.01 + 0.01j)],
)
def test_hidden_residues_have_the_size_that_the_bench_states(stated, spread):
    design = design_of(1, "1 MHz")
    bench, expected = (
        bench_with({"accuracy": stated}, build_errors=False),
        truth(design, np.array([1e6]), None),
    )
    found = [observe_run(simulate_run(bench, design, ONCE, seed=seed)).terminals.short for seed in range(60)]
    errors = np.ravel(found / short_and_open(expected)[0] - 1)
    assert complex(errors.real.std(), errors.imag.std()) == pytest.approx(spread, rel=0.25)
