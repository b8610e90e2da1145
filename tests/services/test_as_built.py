"""From a design and only what differs to its next revision."""

import random
from contextlib import suppress

import pytest
import yaml

from scaleline.physics.design.consistency import doubted_windings
from scaleline.schemas.design import Design, Revision
from scaleline.schemas.errors import InputError
from scaleline.services.as_built import read_record, record_as_built
from scaleline.services.as_built.keyed import as_build, changed, differences, keyed
from scaleline.services.designs import evaluate_again
from scaleline.services.files import read_document
from scaleline.services.presentation.reports.build_sheet import build_sheet
from support.cases import CASES, ROOT
from support.designs import example_design


@pytest.fixture
def ladder():
    return example_design("500kv-flat", "ladder")


@pytest.fixture
def wires():
    return example_design("500kv-flat")


def read(design, text):
    return read_record(design, yaml.safe_load(text))


def with_build(design, build):
    return design.model_copy(update={"build": build})


def test_a_revision_names_its_parent_and_changes_only_what_was_written(wires):
    height = wires.build.wires[1].height + 0.02
    built = {"name": "Hall", "note": "From the old reel.", "wires": {"b": {"height": f"{height} m"}}}
    revised = record_as_built(wires, built)
    a, b, c = wires.build.wires
    assert revised.build == wires.build.model_copy(
        update={"wires": (a, b.model_copy(update={"height": height}), c)}
    )
    assert (revised.name, revised.revision.parent, revised.revision.number) == ("Hall", wires.fingerprint, 2)
    assert [change[:15] for change in revised.revision.changes] == ["Wire b, height:", "From the old re"]
    # A higher wire has less capacitance.
    assert revised.equivalent.c_f_per_m[0][1][1] < wires.equivalent.c_f_per_m[0][1][1]
    renamed = record_as_built(revised, {"name": "Cellar"})
    assert (renamed.name, renamed.revision, renamed.fingerprint) == (
        "Cellar",
        revised.revision,
        revised.fingerprint,
    )


def test_a_value_is_spelled_as_on_the_build_sheet(wires):
    name = wires.build.parts[0].name
    built = {
        "wires": {"b": {"diameter": "71 um"}},
        "parts": {name: {"resistors": "220 mohm + 47 mohm + 1200 ohm"}},
        "shunts": {"extra": {"conductors": "a", "capacitors": "500 fF"}},
    }
    record = read_record(wires, built)
    sheet = build_sheet(record_as_built(wires, built).model_copy(update={"revision": None})).replace(
        "\xa0", " "
    )
    for spelling in ("0.071 mm", "0.22 Ω", "47 mΩ", "1.2 kΩ", "0.5 pF"):
        assert spelling in " ".join(record.changes)
        assert spelling in sheet


def test_the_manuals_example_is_taken(wires):
    example = (ROOT / "docs" / "as-built.md").read_text(encoding="utf-8").split("```yaml")[1].split("```")[0]
    revised = record_as_built(wires, yaml.safe_load(example))
    assert ([odd.station for odd in revised.build.odd_stations], revised.similar) == ([1, 3, 4], False)


def test_another_material_brings_its_own_resistivity(wires):
    material, ohm_metres = (
        ("Copper", 1.724e-8) if wires.build.wires[0].material == "nichrome" else ("Nichrome", 1.09e-6)
    )
    record = read(
        wires, f"wires: {{all: {{material: {material}}}, c: {{material: silver, resistivity: 16 nohm*m}}}}"
    )
    assert [wire.resistivity for wire in record.build.wires] == [ohm_metres, ohm_metres, 1.6e-8]


def test_other_inductors_bring_their_own_winding_resistance_unless_it_is_given(ladder):
    name = next(part.name for part in ladder.build.parts if part.inductors)

    def winding(**change):
        return next(
            p for p in read_record(ladder, {"parts": {name: change}}).build.parts if p.name == name
        ).winding_resistance

    assert winding(inductors="none") == 0 < winding(inductors="1 uH") < winding(inductors="1 uH + 2,2 uH")
    assert winding(inductors=["1 uH"], winding_resistance="7 ohm") == 7


def test_a_wound_coil_keeps_its_q(ladder):
    coil = {"inductors": "2 mH", "winding_resistance": "1 ohm", "coil": "ferrite", "core_loss": "50 kohm"}
    name = ladder.build.parts[0].name
    wound = with_build(ladder, read_record(ladder, {"parts": {name: coil}}).build)
    rewound = read_record(wound, {"parts": {name: {"inductors": "3 mH"}}}).build.parts[0]
    assert (rewound.winding_resistance, rewound.core_loss) == (1.5, 75e3)


def test_the_rings_strays_follow_their_core_and_count_and_the_wires_their_height(wires):
    rings, strays = wires.build.rings, wires.build.strays
    other = "ft 240-61" if rings.core.name == "FT240-43" else "ft 240-43"
    swapped = read(wires, f"rings: {{core: {other}}}").build
    # Mix 43 is lossy at 5 MHz, and mix 61 all but free of loss.
    assert (swapped.strays.core_resistance / swapped.strays.core_reactance > 0.3) == other.endswith("43")
    assert swapped.strays.core_reactance != strays.core_reactance
    measured = read(wires, f"{{rings: {{core: {other}}}, strays: {{core_reactance: 9 ohm}}}}").build.strays
    assert (measured.core_resistance, measured.core_reactance) == (swapped.strays.core_resistance, 9)

    longer = (
        read(wires, f"at_station: {{1: {{rings: {{count: {2 * rings.count}}}}}}}").build.at_station(1).strays
    )
    assert longer.load_turn_inductance > strays.load_turn_inductance
    assert longer.core_reactance == strays.core_reactance
    raised = read(wires, f"rings: {{height: {rings.height + 0.03} m}}").build
    assert raised.wires[0].bore_height == pytest.approx(wires.build.wires[0].bore_height + 0.03)


def test_a_trims_first_guesses_are_handed_on_with_what_was_measured_since(wires):
    guessed = wires.build.strays.model_copy(update={"core_reactance": 1.0})
    trim = Revision(parent="0" * 10, number=2, reason="trim", made_on="2026-01-01", first_strays=guessed)
    record = read(wires.model_copy(update={"revision": trim}), "strays: {lead_inductance: 9 nH}")
    assert record.first_strays == guessed.model_copy(update={"lead_inductance": 9e-9})


def test_an_edited_design_may_not_keep_a_winding_resistance_without_inductors(ladder):
    parts = tuple(part.model_copy(update={"inductors": ()}) for part in ladder.build.parts)
    with pytest.raises(InputError, match="winding_resistance: is given for no inductor"):
        evaluate_again(with_build(ladder, ladder.build.model_copy(update={"parts": parts})))


def test_a_station_keeps_what_is_its_own_and_follows_the_others_in_the_rest(ladder):
    name = ladder.build.parts[0].name
    first = read_record(ladder, {"at_station": {"1; 3-4": {"parts": {name: {"resistors": "9 ohm"}}}}})
    assert [odd.station for odd in first.build.odd_stations] == [1, 3, 4]
    assert first.changes[0].startswith(f"Station 1, part {name}, resistors: 9 Ω instead of")
    later = {
        "parts": {name: {"inductors": "3 uH"}},
        "at_station": {
            3: {"parts": {name: "none"}},
            4: {"parts": {name: {"resistors": keyed(ladder.build)["parts"][name]["resistors"]}}},
        },
    }
    second = read_record(with_build(ladder, first.build), later).build
    assert [(odd.station, odd.parts[0].resistors, odd.parts[0].inductors) for odd in second.odd_stations] == [
        (1, (9,), (3e-6,)),
        (3, (), ()),
    ]


def after_an_odd_station(design, own, later):
    return read(with_build(design, read(design, f"at_station: {{2: {own}}}").build), later).build


@pytest.mark.parametrize(
    ("own", "later"),
    [
        ("{parts: {series a: {resistors: 2 ohm}}}", "parts: {series a: none}"),
        ("{parts: {series a: none}}", "parts: {series a: none}"),
        ("{rings: {load: {resistors: 47 ohm}}}", "rings: none"),
        ("{strays: {core_reactance: 19 ohm}}", "rings: {core: FT240-61}"),
        ("{rings: {load: {winding_resistance: 3 ohm}}}", "rings: {load: {inductors: 2 uH}}"),
        ("{rings: {load: {winding_resistance: 3 ohm}}}", "rings: {load: {inductors: none}}"),
    ],
)
def test_a_stations_own_value_goes_with_the_thing_that_had_it(wires, own, later):
    assert after_an_odd_station(wires, own, later) == read(wires, later).build


def test_a_stations_measured_core_stays_while_the_core_does(wires):
    build = after_an_odd_station(wires, "{strays: {core_reactance: 19 ohm}}", "rings: {count: 3}")
    assert build.at_station(2).strays.core_reactance == 19


@pytest.mark.parametrize(
    ("text", "field", "words"),
    [
        ("wires: {B: {height: 6 cm}}", "wires.B", "did you mean 'b'"),
        ("wires: {b: {height: 61}}", "wires.b.height", "has no unit"),
        ("wires: {b: {heigth: 6 cm}}", "wires.b.heigth", "did you mean 'height'"),
        ("wires: {b: {material: silver}}", "wires.b.material", "give its resistivity"),
        ("wires: {b: {resistivity: 9 uohm*m}}", "wires.b.resistivity", "contradicts the material"),
        ("wires: {b: {height: }}", "wires.b.height", "is empty"),
        ("wires: {b: }", "wires.b", "not a set of keys"),
        ("wires: {b: none}", "wires", "do not match the phases"),
        ("at_station: {999: {strays: {}}}", "at_station.999", "there is no station"),
        ("at_station: {2: {span: 3 m}}", "at_station.2.span", "cannot differ"),
        (
            "at_station: {2: {strays: {lead_inductance: 3 m}}}",
            "at_station.2.strays.lead_inductance",
            "not a unit",
        ),
        ("stations: {2: {}}", "stations", "at_station"),
        ("wires: {}", "", "nothing differs"),
        ("[a]", "", "not a set of keys"),
    ],
)
def test_a_slip_is_named_as_it_was_written(wires, text, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        read(wires, text)
    assert refusal.value.problems[0].field == field


@pytest.mark.parametrize(("field", "zero"), [("resistors", "0 ohm"), ("inductors", "0 H")])
def test_a_shorted_branch_of_a_cell_is_not_taken_for_a_missing_one(wires, field, zero):
    cell = {"conductors": ["a"], "parallel": True, "resistors": "1 ohm", "inductors": "1 uH"}
    assert read_record(wires, {"parts": {"cell": cell}}).build.parts[-1].is_cell
    with pytest.raises(InputError, match=f"parts.cell.{field}: are zero, which would short the cell"):
        read_record(wires, {"parts": {"cell": cell | {field: zero}}})


def test_any_value_anywhere_is_taken_or_refused_in_words(wires, ladder):
    def paths(document):
        for key, value in document.items():
            yield (key,)
            yield from ((key, *path) for path in (paths(value) if isinstance(value, dict) else ()))

    draw = random.Random(1)
    values = ["none", "3 mm", "2 uH", 2, 0, True, [], [{}], {}, {"x": 1}, {"name": []}, ""]
    for design in (wires, ladder):
        before = keyed(design.build)
        assert as_build(before) == design.build.model_copy(update={"plane": None})
        for path in draw.choices(list(paths(before)), k=150):
            built = draw.choice(values)
            for key in reversed((*draw.choice([(), ("at_station", 1)]), *path)):
                built = {key: built}
            with suppress(InputError):
                after = keyed(read_record(design, built).build)
                assert as_build(changed(before, differences(before, after))) == as_build(after)


def test_inductors_edited_by_hand_do_not_keep_their_loss_without_a_word(wires):
    def doubts(design, **load):
        rings = design.build.rings
        rings = rings.model_copy(update={"load": rings.load.model_copy(update=load)})
        edited = with_build(design, design.build.model_copy(update={"rings": rings}))
        return [warning for warning in evaluate_again(edited).warnings if "winding_resistance" in warning]

    [doubt] = doubts(wires, inductors=(1e-6,))
    assert "across the rings" in doubt
    assert "935 mΩ is to be expected" in doubt  # A Q of 34 at 5 MHz.
    assert not doubts(wires, inductors=(1e-6,), winding_resistance=0.935)
    assert not doubts(wires, winding_resistance=2.0)
    measured = record_as_built(
        wires, {"rings": {"load": {"inductors": "1 uH", "winding_resistance": "2 ohm"}}}
    )
    assert not any("winding_resistance" in warning for warning in measured.warnings)
    assert not doubts(measured)


def test_a_record_hands_on_the_doubt_about_an_edit_until_it_gives_that_loss(wires):
    def doubts(built):
        return [line for line in record_as_built(edited, built).warnings if "winding_resistance" in line]

    document = wires.model_dump(mode="json")
    document["build"]["rings"]["load"]["inductors"] = ["1 uH"]
    edited = Design.parse(document)
    [doubt] = doubts({"span": "3.9 m"})
    assert "935 mΩ is to be expected" in doubt
    assert doubts({"name": "Hall model"}) == [doubt]
    assert not doubts({"rings": {"load": {"winding_resistance": "2 ohm"}}})
    assert not doubts({"rings": {"load": {"inductors": "1.2 uH"}}})


@pytest.mark.parametrize(
    "path", ["as-built/flat-cut-plane", "as-built/plate-cut-plane", "ladders/first-format"]
)
def test_the_inductors_of_the_first_release_are_not_doubted(path):
    assert not list(doubted_windings(read_document(CASES / f"{path}.json", Design)))
