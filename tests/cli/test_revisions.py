"""`built`, `trim`, `story` and voiding, as a laboratory uses them in turn."""

import json
import re
from pathlib import Path

import pytest

import scaleline.notebook as notebook
from scaleline.cli.report_names import report_id_of
from scaleline.schemas.errors import InputError
from scaleline.services.validation import issuing
from support.cases import CASES, EXAMPLES
from support.designs import example_design

FIRST_BUILD = ("--bench", EXAMPLES / "benches" / "simulated-first-build.yaml", "--seed", "3")


@pytest.fixture(autouse=True)
def quick_reports(monkeypatch):
    monkeypatch.setattr(
        issuing, "render_report", lambda report: dict.fromkeys(("html", "pdf", "csv", "json"), b"-")
    )


def test_a_first_build_is_recorded_measured_trimmed_and_passes(scaleline, tmp_path):
    design, typed, built, trimmed = (tmp_path / name for name in ("a.json", "b.yaml", "b.json", "c.json"))
    design.write_text(example_design("500kv-flat").model_dump_json())
    typed.write_text("name: Hall\nstrays: {lead_inductance: 6}\n")
    refused = scaleline("built", design, typed, "--out", built)
    assert (refused.status, "error: strays.lead_inductance: '6' has no unit" in refused.err) == (2, True)
    typed.write_text("name: Hall\nstrays: {lead_inductance: 6 nH}\n")
    assert "6 nH instead of 5 nH" in scaleline("built", design, typed, "--out", built).out
    on_the_sheet = example_design("500kv-flat").fingerprint
    assert scaleline("built", on_the_sheet.upper(), typed, "--json").json == json.loads(
        built.read_text("utf-8")
    )

    failed = scaleline(
        "validate", "--design", built, *FIRST_BUILD, "--out", tmp_path / "first", "--json"
    ).json
    trim = scaleline("trim", tmp_path / "first", "--out", trimmed, "--json").json
    assert (failed["verdict"], trim["outcome"], trim["simulated"]) == ("fail", "trim", True)
    assert json.loads(trimmed.read_text("utf-8")) == trim["design"]
    assert "SIMULATED" in trim["design"]["revision"]["changes"][-1]
    assert trim["changes"][0]["text"] in Path(trim["sheet"]).read_text("utf-8")

    passed = scaleline("validate", "--design", trimmed, *FIRST_BUILD, "--json").json
    assert passed["verdict"] == "pass"
    assert re.search(r"validation: .*Hall \(wires.*revision 3", scaleline("jobs", "list").out)
    left = scaleline("trim", passed["report"], "--out", tmp_path / "d.json", "--json").json
    assert (left["outcome"], left["changes"], left["design_id"]) == ("passes", [], passed["design_id"])
    assert (tmp_path / "d.json").read_bytes() == trimmed.read_bytes()
    tightened = notebook.trim(passed["report"], tighten=True)
    assert (tightened.measurements, tightened.design.name) == (2, "Hall")
    assert tightened.summary in repr(tightened)
    assert notebook.built(tightened.design, {"name": "Cellar"}).name == "Cellar"

    assert scaleline("report", "void", failed["report_id"], "--reason", "A loose probe").status == 0
    assert "the run is void (A loose probe)" in scaleline("trim", failed["report_id"]).err
    assert "run is void: A loose probe" in scaleline("report", "save", failed["report_id"]).err
    told = scaleline("story", passed["report_id"]).out
    order = [
        "Designed",
        "Recorded as built",
        "VOID (A loose probe)",
        "Trimmed",
        "now void",
        "PASS (SIMULATED)",
    ]
    assert sorted(order, key=told.index) == order
    scaleline("report", "restore", failed["report_id"])
    scaleline("report", "void", passed["report_id"], "--reason", "Another model")
    chapters = scaleline("story", passed["report_id"], "--json").json["chapters"]
    assert chapters[2]["warnings"] == []


def test_a_field_test_has_no_model_to_trim(scaleline):
    readings = CASES / "measured" / "500kv-flat-readings.csv"
    report = scaleline("validate", EXAMPLES / "500kv-flat.yaml", "--readings", readings, "--json").json[
        "report"
    ]
    refused = scaleline("trim", report)
    assert (refused.status, "is a field test" in refused.err) == (2, True)


def test_a_report_is_found_by_its_file_even_when_renamed_and_by_its_folder(tmp_path):
    older, newer = (f"report_1k3x9d2m7q0c5vhw8{last}" for last in "ab")
    with pytest.raises(InputError, match="holds no report"):
        report_id_of(str(tmp_path))
    with pytest.raises(InputError, match="no file or folder"):
        report_id_of(str(tmp_path / "mistyped.html"))
    for name in (f"{older}.pdf", f"{newer}.html", f"trim-of-report_{'z' * 18}.html"):
        (tmp_path / name).touch()
    (tmp_path / "for the customer.json").write_text(json.dumps({"supersedes": older, "id": newer}))
    given = (older, tmp_path / f"{older}.pdf", tmp_path, tmp_path / "for the customer.json")
    assert [report_id_of(str(one)) for one in given] == [older, older, newer, newer]
