"""Field tests by loops, against cases and a solver that share no code with the evaluation."""

import cmath
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from scaleline.physics.field.line import FieldLine
from scaleline.schemas.comparison import LineUncertainty
from scaleline.schemas.errors import InputError
from scaleline.schemas.inspection import LoopSheetRequest
from scaleline.schemas.line import Line
from scaleline.schemas.protection import PerUnitBase
from scaleline.services.bench.loop_sheet import planned_loops
from scaleline.services.files import read_document
from scaleline.services.presentation.reports.field_test import headline
from scaleline.services.protection import protection_of
from support.cases import CASES
from support.field_campaign import ACCURACY, campaign, evaluate
from support.field_solver import DOUBLE, FLAT, SEVEN_LOOPS, loop_table, read

HEADER = "frequency (Hz),far end,loop,R (ohm),X (ohm)"
THIRDS = ((100, (0, 1, 2)), (100, (1, 2, 0)), (100, (2, 0, 1)))


def case(name):
    spec = read_document(CASES / "field" / f"{name}.yaml", Line).model_dump()
    return spec, (CASES / "field" / f"{name}.csv").read_text()


@cache
def evaluated(name):
    return evaluate(*case(name))


def sequence_values(comparison):
    """Of the first circuit, and its coupling."""
    listed = [value for value in comparison.values if value.group == "sequence"]
    return {value.key.partition("[")[0]: value for value in reversed(listed)}


def assert_finds(comparison, truth, keys="r1 x1 r0 x0", within=1e-3):
    found = sequence_values(comparison)
    assert not any(found[key].not_measured for key in keys.split())
    assert {key: found[key].measured for key in keys.split()} == pytest.approx(
        {key: truth[key] for key in keys.split()}, rel=within, abs=0
    )


@pytest.mark.parametrize(
    ("name", "simple_errors"), [("short-20km", [0.4, 0, 15, -5]), ("transposed-400km", [18, 10, 45, 14])]
)
def test_the_reference_cases_pass_with_their_true_values(name, simple_errors):
    expected, comparison = (
        json.loads((CASES / "field" / f"{name}.expected.json").read_text()),
        evaluated(name),
    )
    assert (comparison.verdict, comparison.frequency_hz) == (expected["verdict"], 50)
    assert comparison.diagnosis.outcome == "as-specified"
    assert_finds(comparison, expected["ohm_per_m_at_mains_frequency"])
    k_l = cmath.rect(expected["k_l"]["size"], np.radians(expected["k_l"]["angle_deg"]))
    assert abs(complex(*comparison.protection[0].k_l) - k_l) < 1e-3
    values = [sequence_values(comparison)[key] for key in ("r1", "x1", "r0", "x0")]
    assert [100 * (v.textbook / v.measured - 1) for v in values] == pytest.approx(simple_errors, abs=0.6)


def test_capacitance_is_measured_only_by_open_loops():
    earthed, both = (sequence_values(evaluated(name))["c0"] for name in ("short-20km", "transposed-400km"))
    assert (earthed.not_measured, earthed.verdict) == (True, None)
    assert earthed.measured == pytest.approx(earthed.line, rel=1e-9)
    assert earthed.uncertainty > 0.02 * earthed.line
    assert (both.not_measured, both.verdict) == (False, "pass")
    assert both.measured == pytest.approx(FLAT.truth()["c0"], rel=1e-4)


def test_the_stations_earths_are_in_the_figures_marked_so_and_in_no_others():
    figures = {figure.key: figure for figure in evaluated("short-20km").protection[0].figures}
    seen = 3 * read(FLAT, 50, (0, 1, 2))
    with_stations = complex(*(figures[f"with_stations.{key}"].measured for key in ("r0", "x0")))
    assert with_stations == pytest.approx(seen, rel=3e-3)
    assert figures["r0"].measured == pytest.approx(FLAT.truth()["r0"] * 20e3, rel=1e-3)
    assert figures["x1_pu"].measured == pytest.approx(FLAT.truth()["x1"] * 20e3 / 2500, rel=1e-3)
    assert figures["r0"].measured_uncertainty > 2 * figures["with_stations.r0"].measured_uncertainty


def test_the_values_are_the_real_lines_where_the_spec_is_wrong():
    specified = replace(FLAT, frequency=60.0, sections=THIRDS)
    real = replace(specified, soil=400.0)
    comparison = evaluate(specified.spec(), loop_table(real, (40, 80)))
    assert_finds(comparison, real.truth(), within=2e-3)
    assert (comparison.verdict, comparison.diagnosis.findings[0].key) == ("fail", "soil")
    soil = comparison.diagnosis.parameters[0]
    assert abs(100 * (1 + soil.deviation) - 400) < 200 * soil.uncertainty < 40


@pytest.mark.parametrize(
    ("change", "key", "words"),
    [
        ({"earthing": None}, "earthing", "has 0.7"),
        ({"shield_wires": []}, "shield-wire-unlisted[2]", "two shield wires are missing from the spec"),
    ],
)
def test_what_the_spec_leaves_out_is_named(change, key, words):
    spec, table = case("short-20km")
    comparison = evaluate(spec | change, table)
    assert (comparison.verdict, comparison.diagnosis.findings[0].key) == ("fail", key)
    assert words in comparison.diagnosis.summary


@pytest.mark.parametrize("seed", [0, 1])
def test_a_planted_fault_is_named_through_noise_and_induced_voltage(seed):
    test = campaign(seed, with_fault=True)
    assert evaluate(test.spec, test.table, ACCURACY).diagnosis.findings[0].key.startswith(test.planted)


def test_a_mistyped_loop_fails_the_redundant_one_and_is_named():
    spec, table = case("short-20km")
    comparison = evaluate(spec, table.replace("13.0972", "10.3972"))
    assert (comparison.verdict, comparison.checks[0].passed) == ("fail", False)
    assert "L2-E at 70 Hz is mistyped" in comparison.diagnosis.summary


def test_three_phase_injection_by_volts_amperes_and_watts_gives_the_sequence_values_alone():
    line, rows = replace(FLAT, sections=THIRDS), ["frequency (Hz),far end,loop,V (V),I (A),P (W)"]
    for frequency in (47.5, 52.5):
        for far in ("short", "open"):
            pairs = [read(line, frequency, *loop, far == "short") for loop in SEVEN_LOOPS.values()]
            for name, z in (("positive", np.mean(pairs[:3]) / 2), ("zero", 3 * pairs[-1])):
                rows.append(f"{frequency},{far},{name},{2 * abs(z)},2,{4 * z.real}")
    comparison = evaluate(line.spec(), "\n".join(rows))
    assert comparison.verdict == "pass"
    assert_finds(comparison, line.truth(), "r1 x1 r0 x0 c1 c0")
    assert all(value.not_measured for value in comparison.values if value.group == "matrix")


def test_loops_between_phases_leave_the_zero_sequence_to_the_spec():
    real = replace(FLAT, soil=1000.0)
    comparison = evaluate(FLAT.spec(), loop_table(real, loops=dict(list(SEVEN_LOOPS.items())[:3])))
    x0 = sequence_values(comparison)["x0"]
    assert (comparison.verdict, x0.not_measured, x0.measured) == ("pass", True, pytest.approx(x0.line))
    (item,) = comparison.protection
    figures = {figure.key: figure for figure in item.figures}
    assert (item.source, item.z0_ohm, item.k_l, figures["k_l_size"].measured) == (
        "measured",
        None,
        None,
        None,
    )
    assert item.z1_ohm == pytest.approx((figures["r1"].measured, figures["x1"].measured))
    assert figures["x0"].computed == pytest.approx(FLAT.truth()["x0"] * 20e3, rel=1e-3)
    (first_page,) = headline(comparison)
    assert first_page.header[-1] == "kL = (Z0 − Z1) / 3Z1"
    assert ["not measured" in cell for cell in first_page.rows[0][1:]] == [False, True, True]
    with pytest.raises(InputError, match="determine neither"):
        evaluate(FLAT.spec(), loop_table(FLAT, loops={"L1-E": ((0,), ())}))


def test_the_first_page_gives_a_line_of_two_phases_its_own_earth_fault_factor():
    spec = case("short-20km")[0]
    spec["circuits"][0]["phases"] = spec["circuits"][0]["phases"][:2]
    protection = protection_of(FieldLine(Line.parse(spec), LineUncertainty()), PerUnitBase())
    (first_page,) = headline(evaluated("short-20km").model_copy(update={"protection": protection}))
    z1, z0 = complex(*protection[0].z1_ohm), complex(*protection[0].z0_ohm)
    assert complex(*protection[0].k_l) == pytest.approx((z0 - z1) / (2 * z1))
    assert first_page.header[-1] == "kL = (Z0 − Z1) / 2Z1"


def test_sequence_data_without_capacitance_serves_a_short_line_only():
    truth, ideal = FLAT.truth(), replace(FLAT, near=1e-6, far=1e-6)
    data = {key.removesuffix("1"): f"{truth[key]} ohm/m" for key in ("r1", "x1", "r0", "x0")}
    spec = {
        "name": "x",
        "frequency": "50 Hz",
        "length": "20 km",
        "circuits": [{"name": "x", "sequence": data}],
    }
    comparison = evaluate(spec, loop_table(ideal))
    assert comparison.verdict == "pass"
    assert all(value.low < truth[key] < value.high for key, value in sequence_values(comparison).items())
    with pytest.raises(InputError, match=r"sequence\.b: is missing, and a line this long"):
        evaluate(spec | {"length": "400 km"}, case("transposed-400km")[1].split("30,open")[0])


def test_the_other_circuit_earthed_and_open_give_the_coupling_from_one_circuit_alone():
    real, rows = replace(DOUBLE, soil=300.0), [f"{HEADER},circuit,other circuit"]
    for frequency in (30, 70):
        for name, other in (("L1-L2", "open"), ("L1L2L3-E", "open"), ("L1L2L3-E", "earthed")):
            z = read(real, frequency, *SEVEN_LOOPS[name], near_earthed=(3, 4, 5) * (other == "earthed"))
            rows.append(f"{frequency},short,{name},{z.real},{z.imag},one,{other}")
    assert_finds(evaluate(DOUBLE.spec(), "\n".join(rows)), real.truth(), "r0 x0 r0m x0m", within=5e-3)


def test_the_sheet_expects_what_the_circuit_solver_reads():
    line = replace(DOUBLE, sections=((60, (0, 1, 2, 3, 4, 5)), (90, (1, 2, 0, 5, 3, 4))))
    planned = planned_loops(LoopSheetRequest(line=Line.parse(line.spec())))
    assert len(planned) == 2 * (2 * 14 + 3)
    for loop in planned:
        labels = loop.labels
        go, back = ([line.names.index(n) for n in side if n != "E"] for side in labels["loop"].split("-"))
        other = {
            "near_earthed": (3, 4, 5) * (labels["other circuit"] == "earthed"),
            "sensed": [line.names.index(name) for name in labels["voltage on"]],
        }
        solved = read(line, loop.frequency, go, back, labels["far end"] == "short", **other)
        assert loop.expected == pytest.approx(solved, rel=1e-5), labels
