"""An analyser is checked before its readings are believed, and handed back as it was found."""

from dataclasses import replace

import numpy as np
import pytest

from scaleline.instruments.errors import SettingRefused
from scaleline.instruments.operator import Cancelled
from scaleline.schemas.errors import RunError
from support.benches import E4980A, E4990A, ENA, Person, Rig, bench_with, design_of

LEFT_BY_A_COLLEAGUE = {
    "keysight-ena": "SENS:FREQ:STAR 3e5;STOP 6e7;:SENS:SWE:POIN 801;:SOUR:POW -10;:SENS:AVER 1;"
    ":CALC:PAR:COUN 2;:CALC:PAR1:DEF S21;:CALC:PAR2:SEL",
    "keysight-e4990a": "SENS:FREQ:STAR 1e3;STOP 1e5;:SENS:CORR2:OPEN 1;:SOUR:BIAS:STAT 1;:SENS:APER 5",
    "keysight-e4980a": "FREQ 120;:CORR:OPEN:STAT 1;:COMP 1;:BIAS:STAT 1",
}
KEPT_OFF = {"OUTP": False, "SOUR:BIAS:STAT": False, "BIAS:STAT": False, "SOUR:VOLT": 0.005, "VOLT": 0}


def ena_rig(*commands, **changes):
    rig = Rig(bench_with(ENA, changes), design_of(1))
    for command in commands:
        rig.instruments["network_analyser"].respond(command)
    return rig, rig.instruments["network_analyser"]


@pytest.mark.parametrize("stopped", [False, True])
@pytest.mark.parametrize("meter", [E4990A, E4980A], ids=["e4990a", "e4980a"])
def test_analysers_are_handed_back_as_found_but_for_their_sources(meter, stopped):
    rig = Rig(bench_with(ENA, meter), design_of(2, "1 MHz"))
    for role, instrument in rig.instruments.items():
        instrument.respond(LEFT_BY_A_COLLEAGUE[rig.bench.instruments[role].driver])
        assert not instrument.errors
    expected = {
        role: {header: KEPT_OFF.get(header, value) for header, value in instrument.state.items()}
        for role, instrument in rig.instruments.items()
    }
    if meter is E4990A:
        expected["impedance_analyser"]["INIT:CONT"] = False  # It has no output switch, so it is held.
    person = Person(watch=lambda event: setattr(person, "stop", stopped and event.step == 9))
    if stopped:
        with pytest.raises(Cancelled):
            rig.measure(operator=person)
    else:
        assert rig.measure(operator=person).settings["network_analyser"][":TRIG:SOUR"] == "BUS"
    assert {role: instrument.state for role, instrument in rig.instruments.items()} == expected
    assert rig.instruments["network_analyser"].respond("SERV:CHAN1:TRAC:ACT?") == b"+2"


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("SENS:FREQ:STAR 1e7", r"5 MHz lies outside the calibrated span .* 10 MHz to 3 GHz"),
        ("SENS:FREQ:STOP 1e6", "5 MHz lies outside the calibrated span"),
        ("SENS:SWE:TYPE SEGM", "SEGM sweep"),
    ],
)
def test_the_span_is_checked_before_anything_is_wired(command, cause):
    rig, _ = ena_rig(command)
    person = Person()
    with pytest.raises(SettingRefused, match=cause):
        rig.measure(operator=person)
    assert not person.prompts


@pytest.mark.parametrize(
    ("query", "reply", "cause"),
    [
        ("SENS:CORR:TYPE?", "SOLT1,1,0,0,0", "no full calibration"),
        ("SENS:CORR:TYPE?", "ERES,2,1,0,0", "no full calibration"),
        ("SENS:CORR:TYPE?", "SOLT2,1,3,0,0", "no full calibration"),
        ("SENS:CORR:TYPE4?", "NONE,0,0,0,0", "trace 4 has NONE"),
        ("SENS:CORR:EXT:STAT?", "1", "port extension"),
        ("CALC:FSIM:STAT?", "1", "fixture simulator"),
        ("SENS:CORR:IMP?", "+7.50000000000E+001", "75 Ω"),
    ],
)
def test_what_would_change_its_readings_is_named_and_the_output_never_comes_on(query, reply, cause):
    rig, ena = ena_rig()
    ena.handlers[query] = lambda _: reply
    with pytest.raises(SettingRefused, match=cause):
        rig.measure()
    assert ":OUTP 1" not in rig.links["network_analyser"].sent


def test_a_run_killed_at_a_prompt_leaves_the_calibrated_span_for_the_next():
    rig, ena = ena_rig("SENS:FREQ:STAR 3e5;STOP 6e7")
    rig.rack["network_analyser"].sweep(np.array([5e6]), 0.2)
    assert (ena.number("SENS:FREQ:STAR"), ena.number("SENS:FREQ:STOP")) == (3e5, 6e7)


def test_a_query_that_the_firmware_lacks_is_asked_only_once():
    rig, ena = ena_rig()
    del ena.handlers["CALC:FSIM:STAT?"]
    rig.measure()
    assert rig.links["network_analyser"].sent.count(":CALC1:FSIM:STAT?") == 1


def test_a_drive_below_its_lowest_power_is_refused_before_anything_is_wired():
    rig, ena = ena_rig(highest_drive="0.1 V")
    ena.specs = {**ena.specs, "SOUR:POW": replace(ena.specs["SOUR:POW"], lowest=-5)}
    person = Person()
    with pytest.raises(RunError, match="cannot be set to -14 dBm"):
        rig.measure(operator=person)
    assert not person.prompts
    assert ena.number("SOUR:POW") == 0


@pytest.mark.parametrize(("frequency", "taken"), [(123_456.4, True), (1234.4, False)])
def test_rounding_to_whole_hertz_is_borne_only_where_it_does_not_matter(frequency, taken):
    rig, ena = ena_rig()
    ena.changed = lambda header, _: "FREQ" in header and ena.state.update({header: round(ena.number(header))})
    if taken:
        assert rig.rack["network_analyser"].sweep(np.array([frequency]), 0.2)[1].shape == (1, 4)
    else:
        with pytest.raises(SettingRefused, match="reads back"):
            rig.rack["network_analyser"].sweep(np.array([frequency]), 0.2)


def measure_with_frequencies_off_by(share):
    """As through a laboratory's own driver, whose analyser rounds them."""
    rig, _ = ena_rig()
    analyser = rig.rack["network_analyser"]
    sweep = analyser.sweep
    analyser.sweep = lambda frequencies, drive: sweep(frequencies * (1 + share), drive)
    return rig.measure()


def test_a_network_analyser_may_round_a_frequency_but_only_a_little():
    [step] = measure_with_frequencies_off_by(1e-5).steps
    assert step.readings[0].frequency_hz == pytest.approx(5_000_050, abs=1e-3)
    with pytest.raises(SettingRefused, match="swept other frequencies"):
        measure_with_frequencies_off_by(1e-3)


def test_a_drive_that_the_lcr_meter_would_round_to_nothing_is_refused_before_the_first_prompt():
    rig, person = Rig(bench_with(ENA, E4980A, {"highest_drive": "8 mV"}), design_of(2, "1 MHz")), Person()
    with pytest.raises(RunError, match="10 mV or more"):
        rig.measure(operator=person)
    assert not person.prompts
