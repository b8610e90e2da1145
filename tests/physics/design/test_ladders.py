"""Ladders of real parts: at one frequency, over a band, and on a supply. ngspice solves the netlists."""

import json
import re
from functools import cache

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

from scaleline.instruments.simulator.model import SimulatedModel
from scaleline.physics.design.ladder.coils import air_winding
from scaleline.physics.design.ladder.symmetry import Symmetry
from scaleline.physics.design.predictor import model_chain, model_scattering
from scaleline.physics.design.surge import surge_errors
from scaleline.physics.lines.constants import line_constants
from scaleline.physics.lines.rlgc import Rlgc
from scaleline.physics.similarity.scales import to_full_scale, to_model
from scaleline.schemas.design import Design
from scaleline.schemas.errors import InputError
from scaleline.schemas.simulation import Simulation
from scaleline.services.designs import evaluate_again, spice_netlist
from support.cases import CASES, error_of_diagonal, example_line
from support.designs import design_of, deviations
from support.ngspice import ngspice_constants, ngspice_scattering

FLAT = example_line("500kv-flat")
SUPPLY = {"supply": {"voltage": "400 V", "current": "5 A"}}


def ladder(line=FLAT, frequency="50 kHz", **choices):
    return design_of(line, construction="ladder", model_frequency=frequency, **choices)


@cache
def of_kind(kind):
    if kind == "band":
        return ladder(FLAT.model_copy(update={"length": 1e5}), "5 kHz", band=["10 Hz", "2 kHz"])
    return ladder(frequency="50 Hz", laboratory=SUPPLY) if kind == "rated" else ladder()


def edited(design, **build):
    document = design.model_dump(mode="json")
    return Design.parse(document | {"build": document["build"] | build})


@pytest.mark.parametrize("kind", ["plain", "band", "rated"])
def test_predictor_netlist_and_simulator_are_one_circuit(kind):
    design = of_kind(kind)
    # Far enough up for every stray to count.
    frequency, build = 40 * design.model.frequency_hz, design.build
    predicted = model_scattering(build, np.array([frequency]), 50.0)[0]
    simulated = SimulatedModel(build, None).admittance(frequency)
    assert abs(ngspice_scattering(spice_netlist(design), 3, frequency) - predicted).max() < 1e-6
    assert abs(2 * np.linalg.inv(np.eye(6) + 50 * simulated) - np.eye(6) - predicted).max() < 1e-5


@pytest.mark.parametrize("kind", ["plain", "band", "rated"])
def test_every_part_can_be_bought_and_every_stray_counts(kind):
    design = of_kind(kind)
    assert (design.similar, design.warnings) == (True, ())
    assert min(r for part in design.build.parts for r in part.resistors) >= 0.1
    assert min(henries for part in design.build.parts for henries in part.inductors) >= 10e-9
    assert min(farads for shunt in design.build.shunts for farads in shunt.capacitors) >= 1e-12
    strays, at = design.model_dump(mode="json")["build"]["strays"], np.array([design.model.frequency_hz])
    assert {"coupler_inductance", "coupler_leakage", "coupler_capacitance"} <= strays.keys()
    for name, text in strays.items():
        number, unit = text.split()
        other = edited(design, strays=strays | {name: f"{2 * float(number)} {unit}"})
        assert abs(model_chain(other.build, at) / model_chain(design.build, at) - 1).max() > 1e-8, name
        assert spice_netlist(other) != spice_netlist(design), name


def test_a_cut_rail_is_the_circuit_that_is_soldered():
    """Against a netlist with the rail's own nodes, and a transformer at the far end."""
    build = of_kind("rated").build
    plain = [part.model_dump() for part in build.parts if not part.turns]
    design = edited(of_kind("rated"), parts=plain, strays={"rail_capacitance": "20 uF"})
    lines = [".subckt model n0_0 n0_1 n0_2 f0 f1 f2 r0"]
    for k in range(build.stations):
        for row, part in zip("012r", design.build.parts, strict=True):
            start, end = (f"r{j}" if row == "r" else f"n{j}_{row}" for j in (k, k + 1))
            lines.append(f"R{k}{row} {start} m{k}{row} {sum(part.resistors) + part.winding_resistance}")
            lines += [
                f"L{k}{row} m{k}{row} {end} {part.inductors[0]}",
                f"Rc{k}{row} m{k}{row} {end} {part.core_loss}",
            ]
        for j in (k, k + 1):
            lines.append(f"Cr{k}_{j} r{j} r0 10u")
            for number, shunt in enumerate(build.shunts):
                ends = [*(f"n{j}_{'abc'.index(name)}" for name in shunt.conductors), f"r{j}"]
                lines.append(f"C{k}_{j}_{number} {ends[0]} {ends[1]} {sum(shunt.capacitors) / 2}")
    last = build.stations
    for row in range(3):
        lines += [f"E{row} f{row} s{row} n{last}_{row} r{last} 1", f"V{row} s{row} r0 0"]
        lines.append(f"F{row} r{last} n{last}_{row} V{row} 1")
    soldered = ngspice_scattering("\n".join([*lines, ".ends", ""]), 3, 50.0)
    assert abs(soldered - model_scattering(design.build, np.array([50.0]), 50.0)[0]).max() < 1e-6
    assert abs(soldered - model_scattering(build, np.array([50.0]), 50.0)[0]).max() > 0.05


def test_a_station_without_capacitance_to_the_room_keeps_the_rail_in_the_netlist():
    design = edited(of_kind("rated"), odd_stations=[{"station": 2, "strays": {"rail_capacitance": "0 pF"}}])
    predicted = model_scattering(design.build, np.array([2e3]), 50.0)[0]
    assert abs(ngspice_scattering(spice_netlist(design), 3, 2e3) - predicted).max() < 1e-6


def test_a_second_earth_shorts_a_cut_rail_and_does_nothing_to_a_whole_one():
    def change(design):
        rooms = (Simulation.parse({"room": {"far_end_earthed": earthed}}) for earthed in (False, True))
        free, earthed = (
            SimulatedModel(design.build, None, room).admittance(design.model.frequency_hz) for room in rooms
        )
        return error_of_diagonal(earthed, free)

    assert change(of_kind("rated")) > 0.1
    assert change(of_kind("plain")) == 0


def test_like_phases_get_like_parts():
    def of(design, phase):
        own = [
            (p.resistors, p.inductors, p.winding_resistance)
            for p in design.build.parts
            if p.conductors == (phase,)
        ]
        return own, sorted(shunt.capacitors for shunt in design.build.shunts if phase in shunt.conductors)

    for design in (of_kind("plain"), of_kind("band")):
        assert of(design, "a") == of(design, "c") != of(design, "b")
    circuits = tuple(circuit.model_copy(update={"transposed": True}) for circuit in FLAT.circuits)
    transposed = ladder(FLAT.model_copy(update={"circuits": circuits}), "50 Hz")
    assert of(transposed, "a") == of(transposed, "b") == of(transposed, "c")
    assert not transposed.build.couplers


def test_the_phases_of_a_double_circuit_pair_off_across_the_tower():
    symmetry = Symmetry(line_constants(example_line("400kv-double")).impedance)
    assert [np.flatnonzero(links.sum(axis=0)).tolist() for links in symmetry.families(np.eye(6))] == [
        [0, 5],
        [1, 4],
        [2, 3],
    ]


def test_where_strays_rival_the_parts_the_warning_names_what_works():
    (warning,) = ladder(frequency="5 MHz").warnings
    offered = ladder(frequency=re.search(r"A model frequency of (.*) works", warning)[1])
    assert (offered.similar, offered.warnings) == (True, ())
    assert "An impedance scale of" in ladder(impedance_scale=0.01).warnings[-1]


def test_a_ladder_of_the_first_format_keeps_its_numbers():
    saved = Design.parse(json.loads((CASES / "ladders" / "first-format.json").read_text(encoding="utf-8")))
    again = evaluate_again(saved)
    assert [(c.name, c.limit) for c in again.criteria] == [(c.name, c.limit) for c in saved.criteria]
    assert [c.model for c in again.criteria] == pytest.approx(
        [c.model for c in saved.criteria], rel=1e-9, abs=1e-12
    )
    assert (again.bands, again.fingerprint) == (saved.bands, saved.fingerprint)
    assert "couplers as ideal" in again.warnings[0]


@pytest.mark.parametrize("frequency", [10.0, 130.0, 777.0, 2000.0])
def test_the_netlist_follows_the_line_over_the_band(frequency):
    design = of_kind("band")
    line = line_constants(design.line, np.array([frequency]))
    near = to_model(line, design.scales)
    found = ngspice_constants(spice_netlist(design), 3, near.frequency[0], design.model.length_m, near=near)
    found, probes = (
        to_full_scale(found, design.scales),
        np.array([[1, 1, 1], [1, -1, 0], [0, 1, -1], [1, 0, -1]]),
    )
    for name, limit in (("resistance", 0.08), ("inductance", 0.03), ("capacitance", 0.03)):
        model, wanted = (
            np.einsum("ki,ij,kj->k", probes, getattr(one, name)[0], probes) for one in (found, line)
        )
        assert [model[0], model[1:].sum()] == pytest.approx([wanted[0], wanted[1:].sum()], rel=limit)


def test_cells_mend_the_surge_to_earth():
    wide = of_kind("band")
    narrow = ladder(wide.line, "5 kHz", stations=wide.build.stations)
    assert abs(surge_errors(wide)[0].peak) < 0.05
    assert surge_errors(wide)[1].waveform < 0.05 < surge_errors(narrow)[1].waveform


def test_a_band_is_judged_again_after_an_edit():
    design = of_kind("band")
    highest = max((part for part in design.build.parts if part.is_cell), key=lambda part: sum(part.resistors))
    parts = [
        part.model_dump() | ({"resistors": ["1 kohm"]} if part == highest else {})
        for part in design.build.parts
    ]
    assert "worst in the band" in evaluate_again(edited(design, parts=parts)).warnings[0]


@pytest.mark.parametrize(
    "choices",
    [
        {"band": ["2 kHz", "10 Hz"]},
        {"band": ["1 Hz", "5 MHz"]},
        {"band": ["10 Hz", "2 kHz"], "construction": "wires"},
    ],
)
def test_a_wrong_band_is_refused(choices):
    with pytest.raises(InputError) as refusal:
        design_of(FLAT, **{"construction": "ladder"} | choices)
    assert refusal.value.problems[0].field == "band"


def test_a_supply_sets_the_scales():
    design = ladder(frequency="50 Hz", laboratory={"supply": SUPPLY["supply"] | {"line_current": "2500 A"}})
    assert (design.scales.voltage, design.scales.current) == pytest.approx((400 / 500e3, 5 / 2500))
    found = ngspice_constants(spice_netlist(design), 3, 50.0, design.model.length_m)
    sequence, entry = deviations(design, to_full_scale(found, design.scales), line_constants(FLAT))
    assert sequence < 0.01
    assert entry < 0.03


def test_every_part_is_rated_above_its_stress():
    design = of_kind("rated")
    soldered = [line for line in design.bill_of_materials if line.item not in ("Terminal", "Circuit breaker")]
    assert {line.item for line in soldered} == {"Resistor", "Coil", "Coupler", "Capacitor"}
    assert all(
        line.duties and all(0 < duty.stress <= duty.rating for duty in line.duties) for line in soldered
    )
    # By hand: the far end rises by 1/cos(βl), and a fault at the first joint is fed through one section.
    line = Rlgc.from_table(design.equivalent)
    z, y = (m[0].trace() / 2 - m[0].sum() / 6 for m in line.matrices)
    lasting = max(duty.stress for one in soldered for duty in one.duties if duty.name == "voltage")
    assert lasting == pytest.approx(400 / abs(np.cosh(np.sqrt(z * y) * FLAT.length)), rel=0.01)
    section = z * FLAT.length / design.build.stations * design.scales.impedance
    in_a_fault = max(
        duty.stress
        for one in soldered
        if one.item == "Coupler"
        for duty in one.duties
        if duty.name == "current in a fault"
    )
    assert in_a_fault == pytest.approx(231 / abs(231j / 20 + section), rel=0.06)


def test_it_says_when_no_coil_can_reach_the_line():
    for laboratory in ({"inductor_q": 8}, {"largest_coil": "6 cm"}):
        design = ladder(frequency="50 Hz", laboratory=laboratory)
        assert not design.similar
        assert any("No real coil reaches the line's X/R of 11.9" in warning for warning in design.warnings)


@pytest.mark.parametrize(("inductance", "resistance"), [(0.03, 0.8), (0.002, 0.5), (1.0, 40.0)])
def test_an_air_cored_winding_against_wheelers_formula(inductance, resistance):
    """Wheeler, Proc. IRE 16 (1928): 0.8·a²·n²/(6a + 9b + 10c) µH, in inches, good to about 1 %."""
    winding = air_winding(inductance, resistance, current=1.0)
    side = winding.side / 0.0254
    assert 0.8e-6 * (1.5 * side * winding.turns) ** 2 / (28 * side) == pytest.approx(inductance, rel=0.015)
    assert 0.7 * resistance < winding.resistance <= resistance
    assert winding.turns * np.pi * winding.wire**2 / 4 / winding.side**2 == pytest.approx(0.6, rel=0.05)


def test_the_strands_against_the_field_of_the_turns():
    winding, count, omega = air_winding(0.03, 0.8, 5.0), 16, 2 * np.pi * 50
    places = (np.arange(count) + 0.5) / count * winding.side
    a, z = (grid.ravel() for grid in np.meshgrid(winding.side + places, places))
    r, dz = a[:, None], z[:, None] - z
    far, near = (a + r) ** 2 + dz**2, (a - r) ** 2 + dz**2 + np.diag(np.full(a.size, np.inf))
    first, second = ellipk(m := 4 * a * r / far * (1 - np.eye(a.size))), ellipe(m)
    along = (first + (a**2 - r**2 - dz**2) / near * second) / np.sqrt(far)
    across = dz / r * (-first + (a**2 + r**2 + dz**2) / near * second) / np.sqrt(far)
    field = 2e-7 * winding.turns * np.hypot(along.mean(axis=1), across.mean(axis=1))
    strand = winding.thickest_strand(loss_resistance=3000.0)
    per_metre = (
        np.pi * (winding.wire * strand * omega) ** 2 * np.average(field**2, weights=a) / (64 * 1.724e-8)
    )
    assert per_metre * winding.wire_length == pytest.approx((omega * 0.03) ** 2 / 3000, rel=0.03)
