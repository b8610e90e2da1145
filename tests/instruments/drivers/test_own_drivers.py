"""A laboratory's own driver: how it is found, who may run it, and the trial that it is put through."""

import json
import re
from contextlib import contextmanager
from typing import ClassVar

import pytest

from scaleline.instruments.drivers.registry import driver_for
from scaleline.instruments.errors import SourceLeftOn
from scaleline.instruments.operator import Technician
from scaleline.instruments.rack import by_address, make_rack
from scaleline.instruments.simulator.generator import Simulated33500B
from scaleline.instruments.simulator.rewiring import RewiringOperator
from scaleline.schemas.bench import Bench, Instrument
from scaleline.schemas.errors import InputError
from scaleline.services.bench.measuring import read_bench, try_bench
from scaleline.services.bench.transcripts import record_trial, replay_trial
from support.benches import E4990A, ENA, SWITCH, Rig, bench_with
from support.cases import EXAMPLES, ROOT
from support.served import serving

pytestmark = pytest.mark.usefixtures("hurried")

EXAMPLE = (EXAMPLES / "drivers" / "tektronix_afg.py").read_text("utf-8")
# Leaves a file behind if it is ever run.
TELLTALE = "import pathlib\npathlib.Path(__file__).with_name('was-run').touch()\n"


class SimulatedAFG(Simulated33500B):
    model = "AFG3022C"
    WORDS: ClassVar = {":IMP": ":LOAD", ":SHAP": "", ":FIX": "", ":AMPL": "", ":STAT": ""}

    def respond(self, message):
        return super().respond(re.sub("|".join(self.WORDS), lambda word: self.WORDS[word[0]], message))


@contextmanager
def bench_file(folder, code=EXAMPLE, role="generator"):
    """A real bench's file, beside a driver, with the simulator at its addresses."""
    rig = Rig(bench_with())
    if role == "generator":
        rig.instruments["generator"] = SimulatedAFG(rig.circuit)
    (folder / "Our drivers").mkdir()
    (folder / "Our drivers" / "My_Driver.py").write_text(code, "utf-8")
    with serving(rig.instruments) as addresses:
        document = rig.bench.model_dump(mode="json", exclude={"simulation"})
        for each, address in addresses.items():
            document[each] |= {"address": address, "timeout": "30 s", "visa_library": "@py"}
        document[role]["driver"] = "Our drivers\\My_Driver.py"
        (folder / "bench.json").write_text(json.dumps(document))
        yield folder / "bench.json", RewiringOperator(Technician(), rig.circuit)


def failures(folder, code, role="generator"):
    with bench_file(folder, code, role) as (path, operator):
        checked = try_bench(read_bench(path), 1e6, operator)
    assert checked.trial
    failed = {finding.name: finding.found for finding in checked.trial if not finding.passed}
    assert checked.ready == (not failed)
    return failed


def test_the_example_is_the_one_in_the_manual_and_passes_the_trial(tmp_path):
    assert EXAMPLE.split('"""\n\n', 1)[1] in (ROOT / "docs/how-to/write-a-driver.md").read_text("utf-8")
    assert failures(tmp_path, EXAMPLE) == {}


@pytest.mark.parametrize(
    ("right", "wrong", "check", "found"),
    [
        ('"OUTP1:IMP": "INF",', "", "a quarter of the level", r"1\.\d+ V r.m.s. for 875 mV"),
        (" * 2 * math.sqrt(2)", "", "the level", r"1\.2\d* V r.m.s. for 3.5 V"),
        (": frequency,", ": 1e6,", "at 500 kHz, after reconnecting", "sees a sine of"),
        (": frequency,", ": frequensy,", "the level", r"NameError.*My_Driver.py, line \d+"),
    ],
    ids=["load-left-at-50-ohm", "rms-for-peak-to-peak", "frequency-stuck", "misspelt"],
)
def test_the_trial_finds_a_generator_drivers_mistake(tmp_path, right, wrong, check, found):
    assert re.search(found, failures(tmp_path, EXAMPLE.replace(right, wrong))[check])


def test_the_trial_finds_a_generator_that_stays_on(tmp_path):
    with pytest.raises(SourceLeftOn, match="still on after it was turned off"):
        failures(tmp_path, EXAMPLE.replace('self.put("OUTP1:STAT", False)', "pass"))


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ("clipped=False", "clipping is noticed"),
        ("volts=record.volts * 10", "the level"),
        ("volts=record.volts[::-1] if k else record.volts", "the resistor at 1 MHz"),
        ("interval=record.interval * 2", "the resistor at 1 MHz"),
    ],
)
def test_the_trial_finds_an_oscilloscope_drivers_mistake(tmp_path, change, check):
    code = (
        "from dataclasses import replace\n"
        "from scaleline.instruments.drivers.keysight_infiniivision import InfiniiVision\n"
        "class DRIVER(InfiniiVision):\n"
        "    def acquire(self, *given):\n"
        f"        return [replace(record, {change}) for k, record in enumerate(super().acquire(*given))]\n"
    )
    assert check in failures(tmp_path, code, "oscilloscope")


def test_every_kind_of_instrument_has_its_trial():
    bench = bench_with(SWITCH, E4990A, {"network_analyser": ENA["network_analyser"]})
    checked = try_bench(bench, 1e6, Technician())
    assert checked.ready
    assert {finding.meter for finding in checked.trial} == {
        "oscilloscope",
        "network_analyser",
        "impedance_analyser",
    }


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("def broken(:", "cannot be loaded: .* in line 1"),
        ("\nimport no_such_package", r"ModuleNotFoundError.*My_Driver.py, line 2"),
        ("raise SystemExit", "cannot be loaded"),
        ("", "gives no generator driver.*derived from Generator"),
        (EXAMPLE.replace("def off", "def of").replace("highest_drive", "most"), "lacks highest_drive, off"),
    ],
    ids=["syntax", "import", "exit", "empty", "incomplete"],
)
def test_a_driver_that_cannot_be_used_is_bad_input(tmp_path, code, cause):
    with (
        bench_file(tmp_path, code) as (path, _),
        pytest.raises(InputError, match=f"generator.driver: .*{cause}"),
    ):
        read_bench(path)


def test_whatever_receives_the_benchs_document_never_runs_its_driver_file(tmp_path, monkeypatch, scaleline):
    monkeypatch.chdir(tmp_path)
    with bench_file(tmp_path, TELLTALE + EXAMPLE) as (path, _):
        document = json.loads(path.read_text())
        document["generator"]["driver"] = str(tmp_path / "Our drivers" / "My_Driver.py")
        with pytest.raises(InputError, match="only from the bench file"):
            make_rack(Bench.parse(document), by_address)
        outcome = scaleline("serve", "--port", "0", "--bench", path)
    assert (outcome.status, "scaleline worker" in outcome.err) == (2, True)
    assert not (tmp_path / "Our drivers" / "was-run").exists()


def test_a_transcript_runs_a_driver_file_only_through_the_bench_file(tmp_path):
    with bench_file(tmp_path) as (path, operator):
        recorded = record_trial(read_bench(path), 1e6, operator)
    transcript = type(recorded).model_validate_json(recorded.model_dump_json())
    with pytest.raises(InputError, match="only from the bench file"):
        replay_trial(transcript)
    assert replay_trial(transcript, read_bench(path)) == transcript.readings


def test_an_installed_package_offers_a_driver_by_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "hall_drivers.py").write_text(EXAMPLE, "utf-8")
    (information := tmp_path / "hall_drivers-1.0.dist-info").mkdir()
    (information / "METADATA").write_text("Metadata-Version: 2.1\nName: hall-drivers\nVersion: 1.0\n")
    (information / "entry_points.txt").write_text(
        "[scaleline.drivers]\ntektronix_afg = hall_drivers:TektronixAFG\nbroken = no_such_package:Driver\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert driver_for("generator", Instrument(driver="Tektronix AFG")).__name__ == "TektronixAFG"
    with pytest.raises(InputError, match="did you mean 'tektronix-afg'"):
        driver_for("generator", Instrument(driver="tektronix-af"))
    with pytest.raises(InputError, match="gives no oscilloscope driver"):
        driver_for("oscilloscope", Instrument(driver="tektronix-afg"))
