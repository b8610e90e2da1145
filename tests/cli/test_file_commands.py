"""`inspect`, `extract` and `template`."""

import csv
import io

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from scaleline.physics.lines.rlgc import Rlgc
from scaleline.physics.lines.telegrapher import chain_matrix, loop_impedance, short_and_open
from scaleline.schemas.design import DesignRequest
from scaleline.schemas.rlgc import RlgcTable
from scaleline.services.designs import design_model
from support.cases import EXAMPLES, error_of_diagonal, example_line, reference_constants
from support.measured import FIELD_TEST, MEASURED, as_short_open, cable, error_of, swept, touchstone

PAIR = ("--short", MEASURED / "three-short.s3p", "--open", MEASURED / "three-open.s3p")


def constants(document):
    return Rlgc.from_table(RlgcTable.parse({key: document[key] for key in RlgcTable.model_fields}))


def at_50_hz(name):
    line = reference_constants(name)
    return Rlgc(np.array([50.0]), line.impedance[line.frequency == 50], line.admittance[line.frequency == 50])


@pytest.mark.parametrize(
    ("name", "files", "limit"),
    [
        ("three", PAIR, 1e-9),
        ("three", ("--through", MEASURED / "three-through.s6p"), 1e-9),
        ("six", ("--short", MEASURED / "six-short.s6p", "--open", MEASURED / "six-open.s6p"), 1e-9),
        ("six", ("--through", MEASURED / "six-through.s12p"), 1e-9),
        ("nec", ("--through", MEASURED / "nec-through.s6p"), 0.06),
    ],
)
def test_the_reference_sweeps_at_every_frequency(scaleline, name, files, limit):
    document = scaleline("extract", "--length", "10 m", *files, "--json").json
    found, expected = constants(document), reference_constants(f"measured/{name}")
    assert found.frequency.tolist() == expected.frequency.tolist()
    for part in ("resistance", "inductance", "capacitance", "admittance"):
        assert error_of_diagonal(getattr(found, part), getattr(expected, part)) < limit
    assert document["simulated"]


def test_the_field_test(scaleline):
    outcome = scaleline("extract", "--length", "400 km", "--readings", FIELD_TEST, "--json")
    assert (outcome.json["phases"], outcome.err) == (["a", "b", "c"], "")
    assert error_of(constants(outcome.json), at_50_hz("500kv-flat")) < 1e-6
    assert outcome.json["textbook"]["l_h_per_m"][0][0][0] == pytest.approx(1.768e-6, rel=1e-3)


def test_people_see_the_textbook_value_beside_the_exact_one(scaleline):
    shown = scaleline("extract", "--length", "400 km", "--readings", FIELD_TEST).out
    assert "a, a 116.7 mΩ 150 mΩ 1.609 mH 1.768 mH" in " ".join(shown.split())
    swept_model = scaleline("extract", "--length", "10 m", *PAIR, "--at", "7.4 MHz")
    assert "SIMULATED" in swept_model.out
    assert "At 7.5 MHz" in swept_model.out
    assert "ill-conditioned at 7.5 MHz" in swept_model.err


def test_impedance_analyser_exports_with_a_velocity_factor(scaleline, tmp_path):
    line = cable(75e6)
    ends, arguments = as_short_open(line, 10), ["extract", "--length", "10 m", "--json"]
    for end, z in (("short", ends.short.item()), ("open", ends.open.item())):
        (tmp_path / end).write_text(f"Frequency (MHz),R (Ohm),X (Ohm)\n75,{z.real},{z.imag}")
        arguments += [f"--{end}", tmp_path / end]
    refused = scaleline(*arguments)
    assert (refused.status, refused.out) == (2, "")
    assert "velocity factor" in refused.err
    assert error_of(constants(scaleline(*arguments, "--velocity-factor", "0,66").json), line) < 1e-9


def test_a_design_counts_the_half_waves_and_gives_names_and_length(scaleline, tmp_path):
    design = tmp_path / "design.json"
    request = DesignRequest(line=example_line("500kv-flat"), model_frequency="5 MHz", construction="ladder")
    design.write_text(design_model(request).model_dump_json())
    line = at_50_hz("500kv-flat")
    # The model at 1:100 000 and twenty times its frequency, with 4 % too much inductance and resistance.
    built = swept(Rlgc(np.array([5e6]), line.impedance * 1.04e5, line.admittance * 1e5), 100e6)
    ends, arguments = as_short_open(built, 4), ["extract", "--json"]
    for end, impedance in (("short", ends.short), ("open", ends.open)):
        (tmp_path / end).write_text(touchstone([100e6], impedance, "# Hz Z RI R 1"))
        arguments += [f"--{end}", tmp_path / end]
    assert scaleline(*arguments, "--length", "4 m").status == 2
    document = scaleline(*arguments, "--design", design).json
    assert (document["phases"], document["length_m"]) == (["a", "b", "c"], 4)
    assert error_of(constants(document), built) < 1e-9


def fill_in(rows, line, length, loop_error):
    """What a test set that feeds 2 A at 30° would read."""
    chain = chain_matrix(line.impedance, line.admittance, length)[0]
    impedances = dict(zip(("short", "open"), short_and_open(chain), strict=True))
    names, current = [heading[1:-4] for heading in rows[0][5::2]], 2 * np.exp(1j * np.radians(30))
    for row in rows[1:]:
        if row[1] == "joined":
            go, back = map(names.index, row[2].split("-"))
            read = {go: loop_impedance(chain, go, back) * (loop_error if row[2] == "a-B" else 1)}
        else:
            read = dict(enumerate(impedances[row[1]][:, names.index(row[2])]))
        row[3:5] = 2, 30
        for phase, impedance in read.items():
            row[5 + 2 * phase : 7 + 2 * phase] = (
                abs(impedance * current),
                np.angle(impedance * current, deg=True),
            )
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_double_circuit_s_template_reads_back_once_filled_in(scaleline, tmp_path, suffix):
    blank, filled, line = tmp_path / f"blank.{suffix}", tmp_path / "filled.csv", at_50_hz("400kv-double")
    assert scaleline("template", EXAMPLES / "400kv-double.yaml", "--loops", "--out", blank).status == 0
    assert "no readings" in scaleline("inspect", blank).err
    if suffix == "csv":
        rows = list(csv.reader(io.StringIO(blank.read_text())))
    else:
        rows = [row for row in CalamineWorkbook.from_path(blank).get_sheet_by_index(0).to_python() if row[1]]
    filled.write_text(fill_in(rows, line, 300e3, loop_error=1.1))
    document = scaleline("extract", "--length", "300 km", "--readings", filled, "--json").json
    assert document["phases"] == ["a", "b", "c", "A", "B", "C"]
    assert error_of(constants(document), line) < 1e-9
    assert len(document["loops"]) == 15
    assert [warning[:12] for warning in document["warnings"]] == ["the loop a-B"]


def test_a_template_never_replaces_a_file_or_holds_a_formula(scaleline, tmp_path):
    (tmp_path / "mine.csv").write_text("readings")
    assert scaleline("template", "--out", tmp_path / "mine.csv").status == 2
    assert (tmp_path / "mine.csv").read_text() == "readings"
    printed = scaleline("template", "--phases", "=1+1,b", "--frequency", "5 MHz").out
    assert printed.splitlines()[1].startswith("5000000,short,'=1+1,")
    (tmp_path / "filled.csv").write_text(printed.replace(",,,,,,", ",1,0,2,0,3,0"))
    assert scaleline("inspect", tmp_path / "filled.csv", "--json").json["phases"] == ["=1+1", "b"]


def test_inspect(scaleline, tmp_path):
    found = scaleline("inspect", MEASURED / "six-through.s12p", "--json").json
    assert (found["kind"], found["ports"], found["points"]) == ("touchstone", 12, len(found["frequency_hz"]))
    assert "S1,12" in scaleline("inspect", MEASURED / "six-through.s12p").out
    assert "6 rows for phases a, b, c; at 50 Hz" in scaleline("inspect", FIELD_TEST).out
    (tmp_path / "scope.csv").write_text(
        "TIME,CH1\n" + "".join(f"{k}e-3,{np.sin(k / 5)}\n" for k in range(200))
    )
    assert "Sine of 31.83 Hz" in scaleline("inspect", tmp_path / "scope.csv").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("inspect", "absent.s2p"), "absent.s2p: cannot be read"),
        (("extract", *PAIR), "length: is missing"),
        (("extract", "--length", "10", *PAIR), "has no unit"),
        (("extract", "--length", "10 m", *PAIR[:2]), "open: is missing"),
        (("extract", "--length", "10 m", *PAIR, "--velocity-factor", "66"), "velocity_factor"),
        (("extract", "--length", "10 m", "--short", PAIR[3], "--open", PAIR[1]), "swapped"),
        (("template", "--phases", "a,a"), "has a name twice"),
        (("template", "--phases", "a,a", "--out", "absent/records.yaml"), "phases: has a name twice"),
    ],
)
def test_bad_input(scaleline, arguments, message):
    outcome = scaleline(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
