"""Each generator and oscilloscope, simulated: a whole model, and one reading under every fault."""

from functools import cache

import numpy as np
import pytest

from scaleline.instruments import errors
from scaleline.instruments.operator import Technician
from scaleline.instruments.procedures.conformance import run_conformance
from scaleline.instruments.procedures.trial import run_trial
from scaleline.instruments.rack import make_rack
from scaleline.instruments.simulator.link import SimulatedLink
from scaleline.instruments.simulator.rewiring import RewiringOperator
from scaleline.schemas.errors import InputError
from scaleline.services.bench.measuring import read_bench
from support.benches import NO_RESIDUES, Rig, bench_with, design_of, errors_against_truth
from support.cases import EXAMPLES

pytestmark = pytest.mark.usefixtures("hurried")

GENERATORS = ["rigol-dg", "siglent-sdg"]
OSCILLOSCOPES = ["rigol-dho", "rigol-mso5000", "siglent-sds", "siglent-sds1000x-e", "tektronix"]
RIGHT = None
# Fault, chances that pass first, then the outcome if it strikes once and if it stays.
OSCILLOSCOPE_FAULTS = [
    ("no-reply", 30, RIGHT, errors.NoReply),
    ("clamped-setting", 1, errors.SettingRefused, errors.SettingRefused),
    ("rounded-setting", 1, errors.SettingRefused, errors.SettingRefused),
    ("clipping", 1, RIGHT, errors.Clipped),
    ("no-trigger", 1, RIGHT, errors.NoTrigger),
    ("old-record", 1, RIGHT, errors.BadData),
    ("short-record", 0, RIGHT, RIGHT),
]
GENERATOR_FAULTS = [
    ("no-reply", 7, RIGHT, errors.SourceLeftOn),
    ("clamped-setting", 1, errors.SettingRefused, errors.SettingRefused),
    ("rounded-setting", 1, errors.SettingRefused, errors.SettingRefused),
]


def role_of(name):
    return "generator" if name in GENERATORS else "oscilloscope"


def rig_with(name, *faults, design=None):
    planted = [dict(zip(("kind", "after", "times"), fault, strict=True)) for fault in faults]
    faults = [fault | {"instrument": role_of(name)} for fault in planted]
    return Rig(bench_with({role_of(name): {"driver": name, "timeout": "1 s"}}, faults=faults), design)


def ratios(rig):
    reading = run_trial(rig.bench, rig.rack, 5e6, RewiringOperator(Technician(), rig.circuit))["oscilloscope"]
    shunt, *probes = (complex(*value) for value in reading.values)
    return np.array(probes) / shunt


@cache
def ratios_without_faults():
    """As the Keysight instruments read them, whose codes are scaled in another way."""
    return ratios(Rig(bench_with()))


@pytest.mark.parametrize(
    ("generator", "oscilloscope"), list(zip(GENERATORS * 3, OSCILLOSCOPES, strict=False))
)
def test_a_model_is_measured_rightly(generator, oscilloscope):
    instruments = {"generator": {"driver": generator}, "oscilloscope": {"driver": oscilloscope}}
    rig = Rig(bench_with(instruments, NO_RESIDUES), design_of(1))
    run = rig.measure()
    assert max(errors_against_truth(run, rig.design)) < 0.002
    assert not run.warnings
    assert not rig.live_sources


@pytest.mark.parametrize("name", GENERATORS + OSCILLOSCOPES)
def test_it_passes_the_trial_at_a_low_frequency_too(name):
    rig = rig_with(name)
    findings = run_conformance(rig.bench, rig.rack, 2e3, RewiringOperator(Technician(), rig.circuit))
    assert [finding for finding in findings if not finding.passed] == []


@pytest.mark.parametrize("name", GENERATORS)
def test_a_sweep_goes_on_at_the_level_that_the_generator_can_still_give(name):
    rig = Rig(bench_with({"generator": {"driver": name}, "highest_drive": "7 V"}))
    reading = run_trial(rig.bench, rig.rack, 25e6, RewiringOperator(Technician(), rig.circuit))[
        "oscilloscope"
    ]
    assert reading.drive_v == pytest.approx(10 / 8**0.5)


@pytest.mark.parametrize("times", [1, None], ids=["once", "for-good"])
@pytest.mark.parametrize(
    ("name", "fault"),
    [
        *((name, fault) for name in OSCILLOSCOPES for fault in OSCILLOSCOPE_FAULTS),
        *((name, fault) for name in GENERATORS for fault in GENERATOR_FAULTS),
    ],
    ids=lambda value: value if isinstance(value, str) else value[0],
)
def test_a_fault_gives_the_right_value_or_a_named_error(name, fault, times):
    kind, after, once, for_good = fault
    rig = rig_with(name, (kind, after, times))
    if (outcome := once if times else for_good) is RIGHT:
        # A lower drive brings other ranges, whose gains only a whole measurement calibrates.
        assert ratios(rig) == pytest.approx(ratios_without_faults(), rel=0.02 if kind == "clipping" else 1e-3)
    else:
        with pytest.raises(outcome):
            ratios(rig)
    assert rig.instruments[role_of(name)].chances[kind] > after, "the fault never struck"
    assert not rig.live_sources or outcome is errors.SourceLeftOn


@pytest.mark.parametrize("name", GENERATORS + OSCILLOSCOPES)
def test_late_split_and_dropped_replies_give_the_right_value(name):
    rig = rig_with(name, ("late-reply", 3, 1), ("dropped-connection", 9, 1), ("split-block", 0, 4))
    waits = {role_of(name): 0.25}
    rig.rack = make_rack(
        rig.bench,
        lambda role, _: SimulatedLink(rig.instruments[role], waits.get(role, 30)),
    )
    assert ratios(rig) == pytest.approx(ratios_without_faults(), rel=1e-3)
    assert rig.instruments[role_of(name)].chances["dropped-connection"] > 9


def test_a_generator_at_another_frequency_is_named_although_the_ratios_would_look_sound():
    rig = Rig(bench_with(), design_of(1))
    rig.circuit.errors.clock_rate = 1.004
    with pytest.raises(errors.WrongFrequency, match="sees a sine of"):
        rig.measure()


def test_a_probe_that_a_rigol_does_not_know_is_refused_in_the_bench_file(tmp_path):
    text = (EXAMPLES / "benches" / "oscilloscope.yaml").read_text("utf-8")
    text = text.replace("driver: keysight-infiniivision", "driver: rigol-dho")
    (tmp_path / "bench.yaml").write_text(text.replace("attenuation: 10", "attenuation: 25", 1), "utf-8")
    with pytest.raises(InputError, match=r"fixture.current_probe.attenuation: is 25"):
        read_bench(tmp_path / "bench.yaml")
