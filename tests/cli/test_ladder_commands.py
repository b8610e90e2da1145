"""Ladders from the command line: over a band, on a supply, and from a nameplate."""

import json
import re

import numpy as np
import pytest

from scaleline.physics.lines.rlgc import Rlgc
from support.cases import EXAMPLES
from support.measured import as_through, touchstone

FLAT, TRAINER = EXAMPLES / "500kv-flat.yaml", EXAMPLES / "ladders" / "trainer.yaml"
LINE = f"line: {TRAINER.with_name('trainer-line.yaml')}\n"


def from_nameplate(scaleline, tmp_path, plate):
    (path := tmp_path / "plate.yaml").write_text(f"{LINE}nameplate: {{{plate}}}", encoding="utf-8")
    return scaleline("design", path, "--json")


def test_a_rated_ladder_has_ratings_and_no_metres(scaleline, tmp_path):
    options = ("--construction", "ladder", "--model-frequency", "50Hz", "--supply", "400V", "5A")
    outcome = scaleline("design", FLAT, *options, "--sheet", tmp_path / "sheet.html")
    assert "become 4 sections at 50 Hz" in " ".join(outcome.out.split())
    assert "per length" not in outcome.out
    sheet = (tmp_path / "sheet.html").read_text(encoding="utf-8")
    assert all(words in sheet for words in ("linear up to", "first winding", "V a.c.", "near end only"))
    assert "--construction ladder" in scaleline("design", FLAT, *options[2:]).err


def test_a_ladder_is_extracted_per_section_whatever_length_is_given(scaleline, tmp_path):
    design, file = tmp_path / "trainer.json", tmp_path / "trainer.s6p"
    scaleline("design", TRAINER, "--out", design)
    # Four sections, each with 108 mH of its own and 48 mH in common, and 1 µF.
    j_omega = 2j * np.pi * 50
    line = Rlgc(
        np.array([50.0]),
        (2 * np.eye(3) + j_omega * (0.06 * np.eye(3) + 0.048))[None],
        j_omega * 1e-6 * np.eye(3)[None],
    )
    file.write_text(touchstone(line.frequency, as_through(line, 4).scattering))
    plain, with_length = (
        scaleline("extract", "--design", design, "--through", file, *length)
        for length in ((), ("--length", "1 m"))
    )
    assert (plain.out, plain.err) == (with_length.out, with_length.err)
    assert not re.search("fΩ|-0 ", plain.out)
    shown = " ".join(plain.out.split())
    assert all(
        words in shown for words in ("4 sections, 3 conductors", "per section", "108 mH", "48 mH", "1 µF")
    )
    found = scaleline("extract", "--design", design, "--through", file, "--json").json
    assert found["l_h_per_m"][0][0][1] * found["length_m"] / found["sections"] == pytest.approx(0.048)


def test_the_example_trainer_by_hand(scaleline):
    design = json.loads(scaleline("design", TRAINER, "--json").out)
    assert (design["similar"], design["scales"]["impedance"], design["name"]) == (
        True,
        1,
        "Trainer in room 12",
    )
    (own, mutual, _), length = design["equivalent"]["l_h_per_m"][0][0], 300e3
    # Four pi sections are not quite a line.
    assert ((own - mutual) * length, mutual * length) == pytest.approx((4 * 0.060, 4 * 0.048), rel=0.005)
    assert "bill_of_materials" not in design
    assert any("stands for the line in every criterion from" in note for note in design["notes"])


def test_a_nameplate_with_gaps_says_what_is_assumed_and_keeps_it(scaleline, tmp_path):
    outcome = from_nameplate(scaleline, tmp_path, "sections: 2, values_for: whole, reactance: 7.5 ohm")
    design = json.loads(outcome.out)
    assert (design["similar"], design["scales"]["impedance"]) == (False, pytest.approx(7.5 / 75))
    assert all(
        f"gives no {gap}" in " ".join(design["warnings"]) for gap in ("resistance", "capacitance", "earth")
    )
    (saved := tmp_path / "saved.json").write_text(outcome.out, encoding="utf-8")
    assert json.loads(scaleline("design", saved, "--json").out) == design


@pytest.mark.parametrize(
    ("plate", "words"),
    [
        ("sections: 2, resistance: 2 ohm", "nameplate.inductance: is missing"),
        ("sections: 2, L: 60 mH", "did you mean 'inductance'"),
        ("sections: 2, inductance: 60 mH, reactance: 19 ohm", "says the same"),
        ("sections: 2, impedance_scale: '1:0'", "is no ratio"),
        ("sections: 2, impedance_scale: 2, voltage_scale: 0.001, current_scale: 0.001", "contradicts"),
    ],
)
def test_a_wrong_nameplate_is_refused(scaleline, tmp_path, plate, words):
    outcome = from_nameplate(scaleline, tmp_path, plate)
    assert outcome.status == 2
    assert words in " ".join(outcome.err.split())


@pytest.mark.parametrize("command", ["validate --bench simulated --design", "constants"])
def test_a_nameplate_in_the_wrong_place_is_sent_to_design(scaleline, command):
    refused = scaleline(*command.split(), EXAMPLES / "ladders" / "trainer.yaml")
    (error,) = refused.err.splitlines()
    assert ("this is a nameplate" in error, "'scaleline design" in error, refused.status) == (True, True, 2)
