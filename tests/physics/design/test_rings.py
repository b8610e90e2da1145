"""The wire model with real parts, against solvers that share no formula with the predictor."""

import json
import re

import numpy as np
import pytest

from scaleline.physics.design.predictor import model_constants, tapers
from scaleline.physics.design.predictor.ferrite import core_impedance, loaded_stack, tabled_impedance
from scaleline.physics.design.target import Target
from scaleline.physics.design.wires.rings import loads_for_other_cores
from scaleline.physics.extraction.inversion import invert
from scaleline.physics.extraction.terminals import Through
from scaleline.physics.lines.rlgc import Rlgc
from scaleline.schemas.build import Build
from scaleline.schemas.cores import STOCK_CORES, stock_core
from scaleline.schemas.design import Design
from scaleline.schemas.errors import InputError
from scaleline.services.designs import evaluate_again, spice_netlist
from support.cases import CASES, LINES, error_of_diagonal, example_line
from support.designs import design_of, deviations, example_design, in_a_room
from support.nec import nec_admittance
from support.ngspice import ngspice_constants
from support.simulated_truth import cut_plane_design
from support.towers import random_tower

# One pass through a real FT240-43, in MHz and Ω (NanoVNA-Saver, tests/data/ft240-43.s1p).
MEASURED_RING = {
    1.04: 0.16 + 6.7j,
    2.03: 3 + 14.4j,
    3.02: 8.6 + 18.5j,
    5: 15.6 + 21j,
    9.95: 24.7 + 26j,
    20: 37.2 + 32j,
}


def edited(design, **build):
    document = design.model_dump(mode="json")
    return evaluate_again(Design.parse(document | {"build": document["build"] | build}))


@pytest.mark.parametrize("name", LINES)
def test_the_reference_lines_hold_in_any_room(name):
    design = example_design(name)
    usual, far = in_a_room(design), in_a_room(design, floor="2.5 m")
    sequence, entry = deviations(design, usual, Target(design.line, design.scales).constants)
    assert sequence < 0.015
    assert entry < 0.03
    assert max(deviations(design, in_a_room(design, floor="5 cm"), far)) < 0.005
    assert max(deviations(design, in_a_room(design, far_end_earthed=True), usual)) < 0.005


@pytest.mark.parametrize("name", LINES)
def test_only_parts_that_can_be_bought_and_no_windings(name):
    design = example_design(name)
    build, load = design.build, design.build.rings.load
    assert (build.plane, design.warnings) == ("continuous", ())
    assert all(len(part.conductors) == 1 and not part.turns for part in build.parts)
    assert min(value for part in (*build.parts, load) for value in part.resistors) >= 0.1
    assert min(value for part in (*build.parts, load) for value in part.inductors) >= 10e-9
    each = sum(len(part.resistors + part.inductors) for part in (*build.parts, load))
    assert design.parts_to_solder == each * build.stations
    [rings] = (line for line in design.bill_of_materials if line.item == "Ferrite ring")
    assert rings.quantity == build.stations * build.rings.count


def test_wires_tapers_risers_and_earthing_leads_against_nec(monkeypatch):
    """NEC-2 has no ferrite, so the rings are air. Its feed misses some of a riser's charge: 1 % of C here."""
    monkeypatch.setattr(tapers, "wall_inductance", lambda *_: 0)
    places = {"a": (-70, 50, -13, 55), "b": (0, 40, 0, 46), "c": (70, 50, 13, 55)}
    places |= {"s": (-35, 85, -8, 71), "t": (35, 85, 8, 71)}

    def made(narrowed):
        wires = [
            {"name": name, "diameter": "0.6 mm", "material": "ideal", "resistivity": "1e-18 ohm*m"}
            | dict(zip(("x", "height", "bore_x", "bore_height"), (f"{mm} mm" for mm in place), strict=True))
            for name, place in places.items()
        ]
        rings = {"core": stock_core("FT240-43"), "count": 2, "height": "60 mm", "taper": "50 mm"}
        build = Build.parse(
            {
                "construction": "wires",
                "phases": ["a", "b", "c"],
                "stations": 2,
                "span": "0.8 m",
                "wires": wires[:3],
                "shield_wires": wires[3:],
                "plane_resistivity": "1e-20 ohm*m",
                "rings": rings | {"frequency": "30 MHz"},
                "strays": {"core_reactance": "1 uohm", "earthing_lead_inductance": "100 nH"},
            }
        )
        straight = {
            field: tuple(
                w.model_copy(update={"bore_x": w.x, "bore_height": w.height}) for w in getattr(build, field)
            )
            for field in ("wires", "shield_wires")
        }
        return build if narrowed else build.model_copy(update=straight)

    frequency, one = np.array([30e6]), np.eye(6)
    predicted, without_tapers = (
        model_constants(made(narrowed), 0.9, frequency) for narrowed in (True, False)
    )
    waves = 2 * np.linalg.inv(one + 300 * nec_admittance(made(True), 30e6)) - one
    full_wave = invert(Through(frequency, waves[None], 300.0), 0.9, predicted)
    for name in ("inductance", "capacitance"):
        assert error_of_diagonal(getattr(predicted, name), getattr(full_wave, name)) < 0.012
        assert error_of_diagonal(getattr(without_tapers, name), getattr(full_wave, name)) > 0.05


def test_every_stray_is_a_number_with_a_unit_and_counts():
    design = example_design("400kv-double")
    strays = design.model_dump(mode="json")["build"]["strays"]
    assert len(strays) == 9
    for name, text in strays.items():
        number, unit = re.fullmatch(r"([\d.]+) (\w+)", text).groups()
        again = edited(design, strays=strays | {name: f"{1.5 * float(number)} {unit}"})
        assert again.equivalent != design.equivalent, name
        assert spice_netlist(again) != spice_netlist(design), name


def test_an_odd_station_is_in_the_predictor_the_netlist_and_the_simulator():
    design = example_design("400kv-double")
    part = {"name": "series a", "conductors": ["a"], "resistors": ["5 ohm"], "inductors": ["100 nH"]}
    odd = {"station": 2, "parts": [part], "ring_count": 1, "strays": {"support_capacitance": "1 pF"}}
    again = edited(design, odd_stations=[odd])
    predicted = Target(again.line, again.scales).achieved(again.build)
    by_ngspice = ngspice_constants(spice_netlist(again), 6, 5e6, again.model.length_m)
    assert not again.similar
    assert max(deviations(again, by_ngspice, predicted)) < 0.001
    assert max(deviations(again, in_a_room(again), predicted)) < 0.005


def test_a_load_of_no_ohms_shorts_the_loading_turn():
    design = example_design("500kv-flat")
    shorted, nearly = (
        edited(design, odd_stations=[{"station": 1, "load": {"resistors": [ohms]}}])
        for ohms in ("0 ohm", "1 uohm")
    )
    predicted, expected = (Target.of(one).achieved(one.build) for one in (shorted, nearly))
    by_ngspice = ngspice_constants(spice_netlist(shorted), 3, 5e6, shorted.model.length_m)
    assert max(deviations(shorted, predicted, expected)) < 0.005  # But for a resistor's leads.
    assert max(deviations(shorted, by_ngspice, predicted)) < 0.001
    assert max(deviations(shorted, in_a_room(shorted), predicted)) < 0.005


def test_the_stock_ring_is_within_the_makers_spread_of_a_real_one():
    for megahertz, measured in MEASURED_RING.items():
        assert abs(tabled_impedance(stock_core("FT240-43"), 1e6 * megahertz) / measured - 1) < 0.2


@pytest.mark.parametrize("name", STOCK_CORES)
def test_a_cores_network_is_passive_and_follows_its_table(name):
    build, core = example_design("500kv-flat").build, stock_core(name)
    checked = tabled_impedance(core, 1e6)
    strays = build.strays.model_copy(update={"core_resistance": checked.real, "core_reactance": checked.imag})
    rings = build.rings.model_copy(update={"core": core, "frequency": 1e6})
    build = build.model_copy(update={"rings": rings, "strays": strays})
    hertz = np.geomspace(1e3, min(3e7, core.impedance[-1].frequency), 40)
    found = core_impedance(build, 2j * np.pi * hertz)
    assert abs(found / [tabled_impedance(core, f) for f in hertz] - 1).max() < 0.06
    assert core_impedance(build, np.array([2j * np.pi * 1e6])).item() == pytest.approx(checked, rel=1e-6)
    assert core_impedance(build, 1e3 + 2j * np.pi * np.geomspace(1, 1e10, 200)).real.min() > 0


@pytest.mark.parametrize("name", LINES)
def test_the_load_makes_up_for_cores_a_quarter_off_either_way(name):
    design = example_design(name)
    build, wanted = design.build, loaded_stack(design.build, 5e6)
    loads = dict(loads_for_other_cores(wanted, build.rings.count, build.strays, 5e6, design.laboratory))
    for factor in (0.75, 1.25):
        cores = {key: factor * getattr(build.strays, key) for key in ("core_resistance", "core_reactance")}
        other = build.model_copy(update={"strays": build.strays.model_copy(update=cores)})
        mended = other.model_copy(update={"rings": build.rings.model_copy(update={"load": loads[factor]})})
        assert abs(loaded_stack(other, 5e6) / wanted - 1) > 0.03
        assert abs(loaded_stack(mended, 5e6) / wanted - 1) < 0.012


def test_the_laboratorys_own_core_from_a_sweep_of_three_turns():
    hertz = np.linspace(1.04e6, 20e6, 101)
    ring = np.interp(hertz, 1e6 * np.array([*MEASURED_RING]), [*MEASURED_RING.values()])
    loop = 2j * np.pi * hertz * 400e-9

    def touchstone(impedance):
        rows = (
            f"{f} {s.real} {s.imag}" for f, s in zip(hertz, (impedance - 50) / (impedance + 50), strict=True)
        )
        return {"name": "ring.s1p", "content": "\n".join(["# Hz S RI R 50", *rows]).encode()}

    sweep = {"file": touchstone(9 * ring + loop), "empty_loop": touchstone(loop), "turns": 3}
    design = design_of(example_line("500kv-flat"), core_sweep=sweep)
    strays = design.build.strays
    assert design.similar
    assert (strays.core_resistance, strays.core_reactance) == pytest.approx((15.6, 21), rel=0.02)
    assert evaluate_again(Design.model_validate_json(design.model_dump_json())) == design
    with pytest.raises(InputError, match="is known from"):
        design_of(example_line("500kv-flat"), core_sweep=sweep, model_frequency="0.5 MHz")


def test_the_simplest_build_with_margin_stands_between_a_simpler_and_a_finer_one():
    simpler, this, finer = example_design("500kv-flat").alternatives
    assert (simpler.rings, simpler.similar) == (0, False)
    assert (this.wires, finer.wires) == (3, 5)
    assert finer.entry_deviation < this.entry_deviation < 0.025


@pytest.mark.parametrize("kilometres", [20, 50])
def test_a_short_line_whose_stations_need_less_than_the_smallest_resistor(kilometres):
    line = example_line("500kv-flat").model_copy(update={"length": 1e3 * kilometres})
    design = design_of(line, model_frequency=None, model_length="10 m")
    sequence, entry = deviations(design, in_a_room(design), Target(line, design.scales).constants)
    assert (design.similar, sequence < 0.015, entry < 0.03) == (True, True, True)


def test_a_model_too_long_for_a_room_says_so_and_most_couplers_is_still_taken():
    design = design_of(example_line("500kv-flat"), model_frequency="0.5 MHz", laboratory={"most_couplers": 2})
    assert design.similar
    assert "would not fit an ordinary room. At 2 MHz it would be 10 m" in design.warnings[0]


@pytest.mark.parametrize("name", ["flat", "plate"])
def test_a_design_of_the_first_format_evaluates_as_before_and_warns_of_its_cut_plane(name):
    saved = cut_plane_design(name)
    again = evaluate_again(saved)
    before, after = Rlgc.from_table(saved.equivalent), Rlgc.from_table(again.equivalent)
    assert max(deviations(saved, after, before)) < 1e-9
    assert (again.build.plane, again.similar, again.fingerprint) == ("cut", True, saved.fingerprint)
    assert "cut plane" in again.warnings[0]
    assert saved.model_dump(mode="json") == json.loads(
        (CASES / "as-built" / f"{name}-cut-plane.json").read_text()
    )


def test_a_plane_near_a_quarter_wave_is_damped_against_the_floor():
    design = design_of(random_tower(0))
    undamped = design.model_copy(update={"build": design.build.model_copy(update={"plane_damping": None})})
    predicted = Target(design.line, design.scales).achieved(design.build)
    assert max(deviations(design, in_a_room(undamped), predicted)) > 0.02
    assert max(deviations(design, in_a_room(design), predicted)) < 0.005
