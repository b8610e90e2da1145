"""The main job from the command line."""

import csv
import io
import json
import re
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from support.cases import CASES, EXAMPLES
from support.service import SINGLE

FLAT = EXAMPLES / "500kv-flat.yaml"
FIELD_TEST = CASES / "measured" / "500kv-flat-readings.csv"
AT_5_MHZ = ("--model-frequency", "5 MHz")
SIMULATED_BENCH = (EXAMPLES / "benches" / "simulated.yaml").read_text(encoding="utf-8")


def rows(home, statement):
    with closing(sqlite3.connect(home / "scaleline.db")) as db:
        return db.execute(statement).fetchall()


def test_the_demo_passes_and_says_that_it_is_simulated(scaleline, home):
    outcome = scaleline("demo")
    assert outcome.status == 0, outcome.out + outcome.err
    assert "Measuring" in outcome.err
    assert all(words in outcome.out for words in ("10 m model at 5 MHz", "PASS", "SIMULATED"))
    report = Path(re.search(r"^Report: (.*)$", outcome.out, re.MULTILINE)[1])
    assert "SIMULATED" in report.read_text(encoding="utf-8")
    assert rows(home, "SELECT simulated, source FROM measurements") == [(1, "bench")]
    assert rows(
        home, "SELECT count(*) FROM compared_values WHERE value_group = 'sequence' AND verdict = 'pass'"
    ) == [(12,)]


@pytest.mark.parametrize("line", ["500kv-flat", "400kv-double"])
def test_the_other_lines_pass_on_their_merits(scaleline, tmp_path, line):
    options = ("--bench", "simulated", "--seed", 7, "--out", tmp_path / "out", "--json")
    outcome = scaleline("validate", EXAMPLES / f"{line}.yaml", *AT_5_MHZ, *options)
    result = outcome.json
    assert (outcome.status, result["verdict"], result["simulated"], result["seed"]) == (0, "pass", True, 7)
    for value in result["values"]:
        limit = 0.05 if value["group"] == "sequence" and value["key"][0] in "xc" else 0.10
        assert 0 < abs(value["measured"] - value["line"]) < limit * abs(value["reference"])
    report = Path(result["report"])
    assert set((tmp_path / "out").iterdir()) == {
        report.with_suffix(end) for end in (".html", ".pdf", ".csv", ".json")
    }


def test_a_conductor_at_a_third_of_its_height_fails(scaleline, tmp_path):
    bench = tmp_path / "bench.yaml"
    bench.write_text(SIMULATED_BENCH.replace("simulation: true", "simulation: {heights: {b: 33.3 %}}"))
    outcome = scaleline("validate", FLAT, *AT_5_MHZ, "--bench", bench, "--json")
    assert (outcome.status, outcome.json["verdict"]) == (1, "fail")
    assert "conductor b" in outcome.json["diagnosis"].lower()


def test_a_field_test_is_judged_by_the_users_tolerances_and_its_own_length(scaleline):
    outcome = scaleline(
        "validate", FLAT, "--readings", FIELD_TEST, "--length", "400 km", "--tolerance", "x=4%", "--json"
    )
    result = outcome.json
    assert (result["model"], result["simulated"]) == (None, False)
    assert max(abs(value["total"]) for value in result["values"]) < 1e-4
    assert {value["tolerance"] for value in result["values"] if value["key"].startswith("x1")} == {0.04}

    shorter = scaleline("validate", FLAT, "--readings", FIELD_TEST, "--length", "320 km", "--json")
    assert (shorter.status, shorter.json["verdict"]) == (1, "fail")
    assert "320 km was measured" in shorter.err
    with Path(shorter.json["report"]).with_suffix(".csv").open(encoding="utf-8-sig") as table:
        totals = {row["key"]: float(row["total"]) for row in csv.DictReader(table)}
    assert totals["x1[line]"] == pytest.approx(400 / 320 - 1, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((FLAT, "--bench", "simulated"), "model_frequency: is missing"),
        ((FLAT, "--model-frequency", "5", "--bench", "simulated"), "no unit"),
        ((FLAT, *AT_5_MHZ), "bench: is missing"),
        ((*AT_5_MHZ, "--bench", "simulated"), "line: is missing"),
        ((FLAT, *AT_5_MHZ, "--bench", "hall.yaml"), "hall.yaml: cannot be read"),
        ((FLAT, *AT_5_MHZ, "--bench", "simulated", "--readings", FIELD_TEST), "not both"),
        ((FLAT, *AT_5_MHZ, "--bench", "simulated", "--seed", "-1"), "seed"),
        ((FLAT, *AT_5_MHZ, "--bench", "simulated", "--tolerance", "x=5"), "no unit"),
        ((FLAT, *AT_5_MHZ, "--bench", "simulated", "--out", FLAT / "reports"), "--out"),
        ((FLAT, "--short", CASES / "measured" / "three-short.s3p"), "open: is missing"),
        ((FLAT, "--through", CASES / "measured" / "six-through.s12p"), "the line has 3"),
        ((FLAT, "--through", CASES / "measured" / "three-through.s6p"), "nothing was measured at"),
        (("--resume", "job_0", "--bench", "simulated"), "there is no job"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_exits_with_2_and_stores_nothing(scaleline, home, arguments, words):
    outcome = scaleline("validate", *arguments, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
    if home.exists():
        assert not [
            table
            for table in ("jobs", "lines", "designs", "audit_events")
            if rows(home, f"SELECT 1 FROM {table}")
        ]


def test_an_interrupted_measurement_goes_on_from_its_readings(scaleline, home, tmp_path, monkeypatch):
    spec, plan, design = tmp_path / "line.json", tmp_path / "plan.yaml", tmp_path / "design.json"
    spec.write_text(json.dumps(SINGLE))
    plan.write_text("guided: true")
    assert scaleline("design", spec, *AT_5_MHZ, "--out", design).status == 0

    class Keyboard(io.StringIO):
        def readline(self):
            """When the typing is over, somebody kills the command."""
            return super().readline() or signal.raise_signal(signal.SIGTERM)

        def isatty(self):
            return True

    def typing(enters, *arguments):
        monkeypatch.setattr("sys.stdin", Keyboard("\n" * enters))
        return scaleline("validate", *arguments, "--bench", "simulated", "--json")

    stopped = typing(3, "--design", design, "--plan", plan)
    assert stopped.status == 3
    assert rows(home, "SELECT state, (SELECT count(*) FROM journal_entries) FROM jobs") == [
        ("interrupted", 3)
    ]
    job_id = re.search(r"--resume (\w+)", stopped.err)[1]

    resumed = typing(50, "--resume", job_id)
    assert (resumed.status, "Step 3 of" in resumed.err, "Step 4 of" in resumed.err) == (0, False, True)
    assert "b to go back" in resumed.err.partition("All steps are read")[2]
    assert typing(50, "--resume", job_id).status == 2
    assert scaleline("report", "verify", resumed.json["report_id"]).status == 0
