"""The simulated model's own physics, against closed forms, other solvers and the predictor."""

from itertools import product

import numpy as np
import pytest

from scaleline.instruments.simulator.model import SimulatedModel, bends
from scaleline.instruments.simulator.model.cross_section import StraightWires
from scaleline.instruments.simulator.model.workmanship import Workmanship
from scaleline.physics.arrays import EPSILON_0, MU_0
from scaleline.physics.lines.constants import line_constants
from scaleline.physics.lines.rlgc import Rlgc
from scaleline.physics.lines.sequence import positive_sequence, zero_sequence
from scaleline.physics.similarity.scales import to_full_scale, to_model
from scaleline.schemas.build import Build, Wire
from scaleline.schemas.cores import stock_core
from scaleline.schemas.design import Revision
from scaleline.schemas.errors import InputError
from scaleline.schemas.simulation import Simulation
from support.cases import LINES, error_of_diagonal, example_line, reference_constants
from support.observations import example_design
from support.simulated_truth import cut_plane_design, true_constants

ON_PAPER = {"room": False, "real_windings": False}
S = 2j * np.pi * 5e6


def wire(name, x, height, diameter=1.0, **more):
    sizes = {"x": x, "height": height, "diameter": diameter, **more}
    return {"name": name, "material": "constantan"} | {key: f"{size} mm" for key, size in sizes.items()}


def ringed(load=None, narrowing=0.2, shielded=True, strays=None, count=2, **more):
    """Three phases and a shield wire, 50 mm high about the rings' axis."""

    def threaded(name, x, height, diameter=1.0):
        return wire(
            name, x, height, diameter, bore_x=narrowing * x, bore_height=50 + narrowing * (height - 50)
        )

    spread = 10 / narrowing
    rings = {
        "core": stock_core("FT240-43"),
        "count": count,
        "height": "50 mm",
        "taper": "40 mm",
        "frequency": "5 MHz",
    }
    return Build.parse(
        {
            "construction": "wires",
            "phases": ["a", "b", "c"],
            "stations": 4,
            "span": "4 m",
            "plane_width": "600 mm",
            "wires": [threaded(name, x, 50) for name, x in zip("abc", (-spread, 0, spread), strict=True)],
            "shield_wires": [threaded("s", spread / 2, 50 + spread / 2, 0.3)] * shielded,
            "rings": rings | {"load": load or {}},
            "strays": {"core_resistance": "15 ohm", "core_reactance": "21 ohm"} | (strays or {}),
            **more,
        }
    )


def model(build, seed=None, **simulation):
    return SimulatedModel(build, seed, Simulation.parse(ON_PAPER | simulation))


def straight(places, radius, room=None, resistivity=1e-18):
    count = len(places)
    return StraightWires(np.array([places]), np.full(count, radius), np.full(count, resistivity), 1e-30, room)


def test_straight_wires_have_the_reference_constants():
    expected = reference_constants("measured/nec")
    wires = straight([-0.06 + 0.095j, 0.095j, 0.06 + 0.095j], 5e-4, resistivity=1.1e-6)
    found = np.array([wires.impedance(2j * np.pi * f)[0] for f in expected.frequency])
    # The reference has the plane's loss and no proximity effect.
    assert error_of_diagonal(found.imag, expected.impedance.imag) < 3e-4
    assert error_of_diagonal(found.real, expected.resistance) < 3e-3
    assert error_of_diagonal(wires.capacitance, expected.capacitance) < 1e-4


def test_two_close_wires_have_the_capacitance_and_loss_of_the_exact_solution():
    pair, loop = straight([-0.003 + 1j, 0.003 + 1j], 1e-3, resistivity=1e-11), np.array([1, -1])
    exact = np.pi * EPSILON_0 / np.arccosh(3)
    assert 1 / (loop @ np.linalg.inv(pair.capacitance[0]) @ loop) == pytest.approx(exact, rel=1e-3)
    assert np.pi * EPSILON_0 / np.log(6) < 0.99 * exact
    crowding = (loop @ pair.impedance(S)[0] @ loop).real / (2 * pair.internal_impedance(S)[0].real)
    assert crowding == pytest.approx(3 / np.sqrt(8), rel=6e-3)


def test_a_plane_far_above_the_floor_acts_like_a_wire_a_quarter_as_thick_as_it_is_wide():
    potential = np.linalg.inv(straight([0.05j], 5e-4, room=(0.4, 20.0)).capacitance[0])
    assert potential[1, 1] == pytest.approx(np.log(40 / 0.1) / (2 * np.pi * EPSILON_0), rel=1e-4)
    # By conformal mapping, a charged strip's potential falls by asinh(2h/w) at a height h above its middle.
    assert -potential[0, 1] * 2 * np.pi * EPSILON_0 == pytest.approx(np.arcsinh(0.05 / 0.2), rel=0.02)


def test_a_wire_with_its_risers_has_the_inductance_of_half_a_rectangle():
    a, b, r = 0.1, 3.0, 5e-4
    d = np.hypot(a, b)  # Grover, Inductance Calculations, chapter 8, without the flux inside the wire.
    sides = a * np.log(2 * a * b / (r * (a + d))) + b * np.log(2 * a * b / (r * (b + d)))
    rectangle = MU_0 / np.pi * (sides + 2 * d - 2 * (a + b))
    end = bends.of_an_end((Wire.parse(wire("a", 0, 50)),))
    assert 2 * end.inductance.item() == pytest.approx(
        rectangle / 2 - b * MU_0 / (2 * np.pi) * np.log(a / r), rel=0.02
    )


def test_a_gentle_taper_is_a_row_of_straight_wires():
    wires = ringed(shielded=False).wires
    found, share = bends.of_a_station(wires, 0.0254, 1.0), (np.arange(50) + 0.5) / 50

    def capacitance(inside):
        places = np.array([complex(w.x + inside * (w.bore_x - w.x), w.height) for w in wires])
        return straight(places, 5e-4).capacitance[0]

    rows = [(0.0254, capacitance(1)), *((2 / 50, capacitance(inside)) for inside in share)]
    more_c = sum(length * (c - capacitance(0)) for length, c in rows)
    more_l = sum(
        length * MU_0 * EPSILON_0 * (np.linalg.inv(c) - np.linalg.inv(capacitance(0))) for length, c in rows
    )
    assert np.abs(found.capacitance - more_c).max() < 0.04 * np.abs(more_c).max()
    assert np.abs(found.inductance - more_l).max() < 0.04 * np.abs(more_l).max()


# Per cent off what the design claims, by an independent solver that counts the risers as straight wire.
@pytest.mark.parametrize(
    ("name", "simulation", "expected"),
    [
        ("flat", {}, {}),
        ("flat", {"room": True}, {"R0": 14, "X0": 3}),
        ("flat", {"real_windings": True}, {"C1": 1}),
        ("plate", {}, {}),
        ("plate", {"room": True}, {"R0": 65, "X0": -12}),
        ("plate", {"room": {"floor": "5 cm"}}, {"R0": -52, "X0": -15}),
        ("plate", {"real_windings": True}, {"C1": 42, "C0": 27, "X1": 9, "X0": 3}),
    ],
)
def test_a_cut_plane_works_only_on_paper(name, simulation, expected):
    design = cut_plane_design(name)
    found = true_constants(model(design.build, **simulation), design.model.length_m)
    claimed = to_model(Rlgc.from_table(design.equivalent), design.scales)
    for symbol, part in {"R": "resistance", "X": "inductance", "C": "capacitance"}.items():
        for order, sequence in {"0": zero_sequence, "1": positive_sequence}.items():
            ratio = sequence(getattr(found, part), slice(0, 3)) / sequence(
                getattr(claimed, part), slice(0, 3)
            )
            assert 100 * (ratio.item() - 1) == pytest.approx(
                expected.get(symbol + order, 0), abs=1.5 if expected else 0.4
            )


def test_an_analyser_on_both_ends_bypasses_a_cut_plane():
    build = cut_plane_design("flat").build
    one_end, both = (
        true_constants(model(build, room={"far_end_earthed": far}), 4.0) for far in (False, True)
    )
    assert error_of_diagonal(both.resistance, one_end.resistance) > 0.2


@pytest.mark.parametrize("room", [{"floor": "5 cm"}, {"floor": "2.5 m", "far_end_earthed": True}])
def test_an_uncut_plane_does_not_feel_the_room(room):
    build = ringed({"resistors": ["22 ohm"], "inductors": ["1 uH"]})
    found, usual = (true_constants(model(build, room=where), 4.0) for where in (room, {"floor": "2.5 m"}))
    assert error_of_diagonal(found.impedance, usual.impedance) < 0.003
    assert error_of_diagonal(found.admittance, usual.admittance) < 0.003


def test_a_loading_turn_lies_across_the_rings_of_every_wire():
    def whole_impedance(load):
        build = ringed(
            load, shielded=False, stations=40, strays={"load_turn_inductance": "30 nH"}, span="6 m"
        )
        return 6.0 * true_constants(model(build), 6.0).impedance[0] / 40

    shorted = whole_impedance({"resistors": ["1 mohm"]})
    stack, loaded = 2 * (15 + 21j), 1 / (1 / 3.0 + 1 / (S * 100e-9))
    expected = [1 / (1 / stack + 1 / (S * 30e-9 + load)) for load in (loaded, 0)]
    added = whole_impedance({"resistors": ["1 ohm", "2 ohm"], "inductors": ["100 nH"]}) - shorted
    assert added == pytest.approx(np.full((3, 3), expected[0] - expected[1]), rel=0.01)


def test_an_earthed_shield_wire_carries_part_of_the_return_current():
    bare, shielded = (true_constants(model(ringed(shielded=s)), 4.0) for s in (False, True))
    assert zero_sequence(shielded.inductance, slice(0, 3)) < 0.7 * zero_sequence(bare.inductance, slice(0, 3))
    assert np.all(np.diagonal(shielded.capacitance - bare.capacitance, 0, 1, 2) > 0)


def test_one_odd_station_is_felt_most_at_its_own_end():
    odd = [{"station": 1, "parts": [{"name": "slip", "conductors": ["b"], "resistors": ["100 ohm"]}]}]
    usual, slipped = (np.linalg.inv(model(ringed(odd_stations=o)).admittance(5e6)) for o in ([], odd))
    assert (slipped - usual)[1, 1].real > 60 > 10 > abs((slipped - usual)[4, 4])


def test_errors_are_seeded_within_tolerance_and_differ_from_station_to_station():
    build = ringed()
    heights = np.array([Workmanship(build, seed).places()[:, 0].imag for seed in range(40)]) - 0.05
    assert 0.45e-3 < np.abs(heights).max() <= 0.5e-3 + 1e-12
    assert np.ptp(heights, axis=1).mean() > 0.1e-3
    one, same, other = (model(build, seed).admittance(5e6) for seed in (7, 7, 8))
    assert np.array_equal(one, same)
    assert error_of_diagonal(other, one) > 1e-3
    assert error_of_diagonal(one[:3, :3], one[3:, 3:]) > 1e-4
    assert error_of_diagonal(one, one.T) < 1e-10


def test_a_first_build_has_unchecked_cores_and_strays_within_a_factor_of_two():
    made = [Workmanship(ringed(), seed, first_build=True) for seed in range(60)]
    cores = np.abs([each.cores()[:2].mean() for each in made])
    assert 0.71 < cores.min() < 0.8 < 1.2 < cores.max() < 1.3
    strays = np.array([each.stray("ring_capacitance") for each in made])
    assert 0.5 <= strays.min() < 0.55 < 1.8 < strays.max() <= 2
    lossy = true_constants(model(ringed(strays={"support_capacitance": "1 pF"}), 1, first_build=True), 4.0)
    assert np.trace(lossy.conductance[0]) > 0
    with pytest.raises(InputError, match="first_build: contradicts"):
        Simulation.parse({"first_build": True, "build_errors": False})


def test_a_trims_estimates_of_the_strays_do_not_change_the_hardware():
    design = example_design("500kv-flat")
    revision = {"parent": design.fingerprint, "number": 2, "reason": "trim", "made_on": "2026-01-01"}
    estimated = design.build.strays.model_copy(update={"core_reactance": 30.0})
    trimmed = design.model_copy(
        update={
            "build": design.build.model_copy(update={"strays": estimated}),
            "revision": Revision.parse(revision | {"first_strays": design.build.strays}),
        }
    )
    assert trimmed.hardware == design.hardware == design.build


@pytest.mark.parametrize("name", LINES)
def test_the_example_designs_are_similar_in_any_room(name):
    design, line = example_design(name), line_constants(example_line(name))
    rooms = ({"floor": "2.5 m"}, {"floor": "5 cm"}, {"far_end_earthed": True})
    far, *others = (true_constants(model(design.build, room=room), design.model.length_m) for room in rooms)
    for part in ("resistance", "inductance", "capacitance"):
        found, expected = getattr(to_full_scale(far, design.scales), part), getattr(line, part)
        assert error_of_diagonal(found, expected) < 0.03
        for rows, sequence in product(design.line.circuit_rows.values(), (zero_sequence, positive_sequence)):
            assert sequence(found, rows) == pytest.approx(sequence(expected, rows), rel=0.015, abs=0)
        assert all(error_of_diagonal(getattr(other, part), getattr(far, part)) < 0.005 for other in others)


def test_a_trim_leaves_the_rest_of_a_first_build_as_it_was():
    strays, load = {"ring_capacitance": "0.2 pF"}, {"resistors": ["22 ohm"], "inductors": ["1 uH"]}
    tiny = {
        "parts": [{"name": "added", "conductors": ["a"], "resistors": ["1 uohm"]}],
        "shunts": [{"name": "added", "conductors": ["b"], "capacitors": ["0.000001 pF"]}],
    }
    trimmed = ringed(load | {"resistors": ["1 uohm", "22 ohm"]}, strays=strays, **tiny)
    before, after = (model(build, 3, first_build=True) for build in (ringed(load, strays=strays), trimmed))
    for frequency in (4e6, 5e6):
        assert error_of_diagonal(after.admittance(frequency), before.admittance(frequency)) < 1e-5
