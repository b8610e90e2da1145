"""Under every fault: the right value or a named error, never a wrong number, and the source off."""

import pytest

from scaleline.instruments import errors
from scaleline.instruments.rack import make_rack
from scaleline.instruments.simulator.link import SimulatedLink
from scaleline.schemas.simulation import Fault
from support.benches import (
    E4980A,
    E4990A,
    ENA,
    RIGOL,
    SWITCH,
    Rig,
    bench_with,
    design_of,
    errors_against_truth,
)
from support.simulated_truth import NO_STRAYS

pytestmark = pytest.mark.usefixtures("hurried")

RIGHT = None
# Which bench, and the instrument at fault.
PLACES = {
    "generator": ((), "generator"),
    "keysight": ((), "oscilloscope"),
    "rigol": ((RIGOL,), "oscilloscope"),
    "switch": ((SWITCH,), "switch"),
    "ena": ((ENA,), "network_analyser"),
    "e4990a": ((ENA, E4990A), "impedance_analyser"),
    "e4980a": ((ENA, E4980A), "impedance_analyser"),
}
# Place, fault, chances that pass first, then the outcome if it strikes once and if it stays.
CASES = [
    ("generator", "no-reply", 60, RIGHT, errors.SourceLeftOn),
    ("generator", "clamped-setting", 3, errors.SettingRefused, errors.SettingRefused),
    ("generator", "rounded-setting", 3, errors.SettingRefused, errors.SettingRefused),
    ("keysight", "no-reply", 500, RIGHT, errors.NoReply),
    ("keysight", "clamped-setting", 20, errors.SettingRefused, errors.SettingRefused),
    ("keysight", "rounded-setting", 4, errors.SettingRefused, errors.SettingRefused),
    ("keysight", "clipping", 30, RIGHT, errors.Clipped),
    ("keysight", "no-trigger", 20, RIGHT, errors.NoTrigger),
    ("keysight", "old-record", 0, RIGHT, errors.BadData),
    ("keysight", "old-record", 33, RIGHT, errors.BadData),
    ("keysight", "short-record", 10, RIGHT, RIGHT),
    ("keysight", "skew", 0, RIGHT, RIGHT),
    ("keysight", "skew", 5, RIGHT, RIGHT),
    ("keysight", "skew", 22, RIGHT, errors.WiringError),
    ("keysight", "skew", 42, RIGHT, errors.WiringError),
    ("rigol", "clipping", 3, RIGHT, errors.Clipped),
    ("rigol", "no-trigger", 2, RIGHT, errors.NoTrigger),
    ("rigol", "old-record", 4, RIGHT, errors.BadData),
    ("rigol", "short-record", 0, RIGHT, RIGHT),
    ("switch", "no-reply", 12, RIGHT, errors.NoReply),
    ("switch", "relays-left-closed", 0, RIGHT, RIGHT),
    ("switch", "relay-stuck-open", 0, RIGHT, errors.WiringError),
    ("switch", "relay-stuck-open", 1, RIGHT, errors.WiringError),
    ("switch", "relay-stuck-open", 6, RIGHT, errors.WiringError),
    ("ena", "uncalibrated", 0, errors.SettingRefused, errors.SettingRefused),
    ("ena", "uncalibrated", 5, errors.SettingRefused, errors.SettingRefused),
    ("ena", "one-port-calibration", 0, errors.SettingRefused, errors.SettingRefused),
    ("ena", "one-port-calibration", 12, errors.SettingRefused, errors.SettingRefused),
    ("ena", "port-extension", 0, errors.SettingRefused, errors.SettingRefused),
    ("ena", "port-extension", 4, errors.SettingRefused, errors.SettingRefused),
    ("ena", "fixture-simulator", 0, errors.SettingRefused, errors.SettingRefused),
    ("ena", "narrow-calibration", 0, errors.SettingRefused, errors.SettingRefused),
    ("ena", "overload", 5, errors.SettingRefused, errors.SettingRefused),
    ("ena", "no-trigger", 3, RIGHT, errors.NoReply),
    ("ena", "old-record", 2, RIGHT, errors.BadData),
    ("ena", "short-record", 2, RIGHT, errors.BadData),
    ("ena", "clamped-setting", 4, errors.SettingRefused, errors.SettingRefused),
    ("e4990a", "overload", 13, RIGHT, errors.BadData),
    ("e4990a", "old-record", 7, errors.SettingRefused, errors.SettingRefused),
    ("e4990a", "short-record", 7, RIGHT, errors.BadData),
    ("e4980a", "overload", 7, RIGHT, errors.BadData),
    ("e4980a", "source-overload", 7, RIGHT, errors.BadData),
    ("e4980a", "level-control", 7, RIGHT, errors.BadData),
    ("e4980a", "old-record", 7, RIGHT, errors.BadData),
    ("e4980a", "rounded-setting", 2, errors.SettingRefused, errors.SettingRefused),
]
LINK_FAULTS = {"late-reply", "split-block", "dropped-connection"}


def faulty_rig(place, kind, after, times):
    changes, role = PLACES[place]
    design = design_of(1 if place == "rigol" else 2, "1 MHz" if place == "e4980a" else "5 MHz")
    fault = {"kind": kind, "instrument": role, "after": after, "times": times}
    return Rig(bench_with(NO_STRAYS, *changes, faults=[fault]), design)


def assert_outcome(rig, outcome):
    [fault] = rig.bench.simulation.faults
    if outcome is RIGHT:
        run = rig.measure()
        assert max(errors_against_truth(run, rig.design)) < 0.005
        assert not run.warnings
    else:
        with pytest.raises(outcome):
            rig.measure()
    assert rig.instruments[fault.instrument].chances[fault.kind] > fault.after, "the fault never struck"
    assert not rig.live_sources or outcome is errors.SourceLeftOn


def test_every_kind_of_fault_is_tried():
    assert {case[1] for case in CASES} | LINK_FAULTS == set(
        Fault.model_json_schema()["properties"]["kind"]["enum"]
    )


@pytest.mark.parametrize("times", [1, None], ids=["once", "for-good"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: "-".join(map(str, case[:3])))
def test_a_faulty_instrument(case, times):
    assert_outcome(faulty_rig(*case[:3], times), case[3] if times else case[4])


@pytest.mark.parametrize(
    ("place", "kind", "after", "times", "outcome"),
    [
        ("keysight", "split-block", 0, 30, RIGHT),
        ("ena", "split-block", 0, None, RIGHT),
        ("keysight", "late-reply", 300, 1, RIGHT),
        ("generator", "late-reply", 60, 1, RIGHT),
        ("keysight", "dropped-connection", 301, 1, RIGHT),
        ("generator", "dropped-connection", 60, 1, RIGHT),
        ("keysight", "dropped-connection", 300, None, errors.NoReply),
        ("ena", "late-reply", 30, 3, errors.NoReply),
    ],
)
def test_a_faulty_connection(place, kind, after, times, outcome):
    rig = faulty_rig(place, kind, after, times)
    # Only the instrument at fault is waited for briefly.
    waits = {PLACES[place][1]: 0.5}
    rig.rack = make_rack(
        rig.bench,
        lambda role, _: SimulatedLink(rig.instruments[role], waits.get(role, 30)),
    )
    assert_outcome(rig, outcome)


def test_a_source_out_of_reach_is_reported_with_the_first_error():
    with pytest.raises(errors.SourceLeftOn, match=r"no reply.*may still be on.*switch it off by hand"):
        faulty_rig("generator", "no-reply", 14, None).measure()
