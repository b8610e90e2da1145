"""Designs against their lines, with ngspice solving the exported netlist."""

import numpy as np
import pytest

from scaleline.physics.design.design import design_for
from scaleline.physics.lines.constants import line_constants
from scaleline.physics.lines.rlgc import Rlgc
from scaleline.physics.similarity.scales import to_full_scale
from scaleline.schemas.design import DesignRequest
from scaleline.schemas.line import Line
from scaleline.services.designs import spice_netlist
from support.cases import LINES, error_of_diagonal, example_line, reference_constants
from support.designs import design_of, example_design
from support.ngspice import ngspice_constants
from support.specs import ZERO_SEQUENCE, sequence_spec
from support.towers import random_tower

MATRICES = ("resistance", "inductance", "capacitance")
# Transposed side by side, stacked and twin towers among them: the hardest to match.
SEEDS = (0, 1, 6, 16, 23, 33, 85)


def as_built(design):
    found = ngspice_constants(
        spice_netlist(design), len(design.build.phases), design.model.frequency_hz, design.model.length_m
    )
    return to_full_scale(found, design.scales)


def sequence_errors(line, found, expected):
    """By Fortescue's transformation."""
    a = np.exp(2j * np.pi / 3)
    phases = np.array([[1, 1, 1], [1, a * a, a], [1, a, a * a]])

    def diagonal(matrix, rows):
        return np.diag(np.linalg.inv(phases) @ matrix[0, rows, rows] @ phases).real

    return np.max([abs(diagonal(found, r) / diagonal(expected, r) - 1) for r in line.circuit_rows.values()])


def assert_stands_for(design, expected, resistive, reactive, entry):
    found, equivalent = as_built(design), Rlgc.from_table(design.equivalent)
    for name in MATRICES:
        matrix, wanted = getattr(found, name), getattr(expected, name)
        assert sequence_errors(design.line, matrix, wanted) < (
            resistive if name == "resistance" else reactive
        )
        assert error_of_diagonal(matrix, wanted) < entry
        assert error_of_diagonal(getattr(equivalent, name), matrix) < 0.001
        assert sequence_errors(design.line, getattr(equivalent, name), matrix) < 0.001
    assert design.similar


@pytest.mark.parametrize(("construction", "frequency"), [("wires", "5 MHz"), ("ladder", "50 kHz")])
@pytest.mark.parametrize("name", LINES)
def test_the_reference_lines_are_matched(name, construction, frequency):
    at_50_hz = reference_constants(name).at(slice(1, 2))
    design = design_of(example_line(name), construction=construction, model_frequency=frequency)
    assert_stands_for(design, at_50_hz, 0.01, 0.01, 0.03)


@pytest.mark.parametrize("seed", [0, 1, 16, 85])
def test_random_towers_as_wires(seed):
    line = random_tower(seed)
    assert_stands_for(design_of(line), line_constants(line), 0.05, 0.03, 0.05)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_towers_as_ladders(seed):
    line = random_tower(seed)
    design = design_of(line, construction="ladder", model_frequency="50 kHz")
    assert_stands_for(design, line_constants(line), 0.01, 0.01, 0.03)


def test_a_ladder_frees_the_velocity_and_impedance_scales():
    line = example_line("500kv-flat")
    choices = {"model_frequency": "50 kHz", "model_length": "2 m", "impedance_scale": 0.1}
    design = design_of(line, construction="ladder", **choices)
    assert (design.scales.velocity, design.scales.impedance) == pytest.approx((0.005, 0.1))
    assert_stands_for(design, line_constants(line), 0.01, 0.01, 0.03)
    assert not design.warnings


def test_a_finer_ladder_has_more_sections_and_keeps_its_error():
    line = example_line("500kv-flat")
    coarse, fine = (
        design_of(line, construction="ladder", model_frequency="50 kHz", ladder_error=error)
        for error in ("5 %", "0.2 %")
    )
    assert fine.build.stations >= 4 * coarse.build.stations
    assert_stands_for(fine, line_constants(line), 0.002, 0.002, 0.006)


@pytest.mark.parametrize("construction", ["wires", "ladder"])
@pytest.mark.parametrize(
    "sequence",
    [
        {"r": "0.028 ohm/km", "x": "0.325 ohm/km", "b": "5.2 uS/km"},
        {
            "r": "0.03 ohm/km",
            "x": "0.3 ohm/km",
            "b": "4 uS/km",
            "r0": "0.3 ohm/km",
            "x0": "1 ohm/km",
            "g": "0.1 uS/km",
        },
    ],
)
def test_a_line_known_by_its_sequence_data(sequence, construction):
    circuit = {"name": "line", "sequence": sequence | ({"b0": "3 uS/km"} if "r0" in sequence else {})}
    line = Line.parse({"name": "data", "frequency": "60 Hz", "length": "400 km", "circuits": [circuit]})
    design, expected = design_of(line, construction=construction), line_constants(line)
    assert_stands_for(design, expected, 0.02, 0.02, 0.02)
    missing = as_built(design).conductance - expected.conductance
    assert abs(missing).max() < 0.003 * expected.admittance.imag.max()


@pytest.mark.parametrize("construction", ["wires", "ladder"])
def test_a_line_without_conductance_to_earth_gets_no_leaks_to_earth(construction):
    line = Line.parse(sequence_spec(g="0.03 uS/km", g0="0 S/m", **ZERO_SEQUENCE))
    assert not any(shunt.leak for shunt in design_of(line, construction=construction).build.shunts)


@pytest.mark.parametrize("name", LINES)
def test_bare_wires_say_how_far_off_the_earth_mode_is(name):
    design = example_design(name, "bare-wires")
    found, line = as_built(design), line_constants(design.line)
    share = found.inductance[0, :3, :3].sum() / line.inductance[0, :3, :3].sum()
    assert not design.similar
    assert not design.build.parts
    assert not design.build.shunts
    assert 0.4 < share < 0.62
    assert "earth mode is not similar" in design.warnings[0]
    assert f"; {100 * share:.0f} % of ωL·l/Z" in design.warnings[0]
    assert error_of_diagonal(Rlgc.from_table(design.equivalent).impedance, found.impedance) < 0.001


def test_bare_wires_say_when_the_positive_sequence_is_off_too():
    design = example_design("500kv-flat", "bare-wires")
    found, line = (one.resistance[0] for one in (as_built(design), line_constants(design.line)))
    share = (3 * found.trace() - found.sum()) / (3 * line.trace() - line.sum())
    assert f"too, with {100 * share:.0f} % of R·l/Z (line, positive sequence)" in design.warnings[0]


def test_designs_are_deterministic():
    line = example_line("400kv-double")
    anew = design_for(DesignRequest.parse({"line": line, "model_frequency": "5 MHz"}))
    assert design_of(line).model_dump_json() == anew.model_dump_json()


def test_the_papers_model_is_ten_metres_long_whichever_is_given():
    line = example_line("500-750kv-plate")
    for design in (
        example_design("500-750kv-plate"),
        design_of(line, model_frequency=None, model_length="10 m"),
    ):
        assert (design.model.frequency_hz, design.model.length_m) == (5e6, 10.0)
        assert (design.scales.length, design.scales.impedance, design.scales.velocity) == (1e-5, 1, 1)
