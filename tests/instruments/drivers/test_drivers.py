"""Drivers against replies written out by hand in the manuals' formats, apart from the simulator."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scaleline.instruments.drivers.analyser import even_runs
from scaleline.instruments.drivers.oscilloscope import Input
from scaleline.instruments.drivers.registry import driver_for, drivers
from scaleline.instruments.errors import BadData, Clipped, SettingRefused, WrongInstrument
from scaleline.instruments.simulator.registry import SIMULATED
from scaleline.schemas.bench import Instrument, Oscilloscope, Switch
from scaleline.schemas.errors import InputError, RunError
from support.benches import MemoryLink
from support.scripted import Scripted, connected, sine

GENERATOR = "Agilent Technologies,33522B,MY00000001,4.00-1.19-2.00-58-00"
KEYSIGHT = "KEYSIGHT TECHNOLOGIES,DSOX1204G,CN00000001,02.12.2021071625"
RIGOL = "RIGOL TECHNOLOGIES,DS1104Z Plus,DS1ZC000000001,00.04.04.SP4"


def test_every_simulated_instrument_has_a_driver_of_its_role():
    assert all(drivers()[name].role == simulated.role for name, simulated in SIMULATED.items())


def test_a_driver_for_another_role_is_refused_with_those_that_suit():
    with pytest.raises(InputError, match=r"oscilloscope.driver: .* keysight-infiniivision, rigol-dho"):
        driver_for("oscilloscope", Instrument(driver="manual"))


def test_the_generator_sets_the_load_first_and_the_output_last():
    generator = connected("keysight-33500b", GENERATOR)
    generator.drive(5e6, 1.0)
    assert [message for message in generator.link.sent if "?" not in message] == [
        "*CLS",
        "*RST",
        "OUTP1:LOAD INF",
        "SOUR1:FUNC SIN",
        "SOUR1:VOLT:UNIT VPP",
        "SOUR1:VOLT:OFFS 0",
        "SOUR1:FREQ 5000000",
        "SOUR1:VOLT 2.828",
        "OUTP1 1",
    ]


@pytest.mark.parametrize("replies", [{"SOUR1:VOLT?": "+5.656E+00"}, {"OUTP1:LOAD?": "+5.0E+01"}])
def test_a_level_that_reads_back_wrong_never_reaches_the_output(replies):
    generator = connected("keysight-33500b", GENERATOR, replies)
    with pytest.raises(SettingRefused, match="reads back"):
        generator.drive(5e6, 1.0)
    assert "OUTP1 1" not in generator.link.sent


def test_the_band_is_that_of_the_model():
    generator = connected("keysight-33500b", GENERATOR.replace("33522B", "33511B"))
    with pytest.raises(RunError, match="to 20 MHz, not 25 MHz"):
        generator.drive(25e6, 1.0)


def test_another_instrument_is_sent_nothing_but_the_question_who_it_is():
    link = MemoryLink(Scripted("Keysight Technologies,E36313A,MY00000001,2.1", {}))
    with pytest.raises(WrongInstrument, match="E36313A"):
        drivers()["keysight-33500b"](link, Instrument(driver="keysight-33500b")).off()
    assert link.sent == ["*IDN?"]


def test_the_whole_error_queue_is_drained_and_shown():
    generator = connected("keysight-33500b", GENERATOR)
    queue = ['-221,"Settings conflict; amplitude, offset"', '-222,"Data out of range"', '+0,"No error"']
    generator.link.instrument.replies[":SYST:ERR?"] = queue
    with pytest.raises(SettingRefused, match=r"amplitude, offset.* and -222"):
        generator.drive(5e6, 1.0)


@pytest.mark.parametrize("identity", [KEYSIGHT, "AGILENT TECHNOLOGIES,DSO-X 3024A,MY00000001,02.41"])
def test_keysight_words_become_volts(identity):
    replies = {
        ":WAV:PRE?": "+1,+2,+1000,+256,+4.0E-09,-2.0E-06,+0,+1.25E-04,+3.0E-01,+32768",
        ":WAV:DATA?": b"#800002000" + sine(32768, 16000).astype("<u2").tobytes(),
    }
    phasors = connected("keysight-infiniivision", identity, replies).phasors(5e6, [Input(1, 10, 1)], 1)
    assert phasors.values[0] == pytest.approx(2.0, rel=1e-4)


@pytest.mark.parametrize("code", [0, 1, 0x0100, 0xFF00, 0xFFFF])
def test_one_special_code_spoils_a_keysight_record(code):
    codes = sine(32768, 16000)
    codes[500] = code
    replies = {
        ":WAV:PRE?": "1,0,1000,1,4e-9,0,0,1.25e-4,0,32768",
        ":WAV:DATA?": b"#42000" + codes.astype("<u2").tobytes(),
    }
    with pytest.raises(Clipped, match="channel 3 clips"):
        connected("keysight-infiniivision", KEYSIGHT, replies).phasors(5e6, [Input(3, 10, 1)], None)


def test_a_two_channel_oscilloscope_is_refused():
    with pytest.raises(WrongInstrument, match="no channel 4"):
        connected("keysight-infiniivision", KEYSIGHT.replace("1204", "1202"), entry=Oscilloscope)


def test_rigol_is_seen_running_before_its_stop_is_believed():
    replies = {
        ":TRIG:STAT?": ["STOP", "AUTO", "WAIT", "TD", "STOP"],
        ":WAV:PRE?": "0,2,1000,1,4.000000e-09,-2.0e-06,0,4.000000e-02,-5,122",
        ":WAV:DATA?": b"#9000001000" + sine(117, 108).astype(np.uint8).tobytes(),
    }
    scope = connected("rigol-ds1000z", RIGOL, replies)
    assert scope.phasors(5e6, [Input(1, 10, 1)], 1).values[0] == pytest.approx(4.32, rel=2e-3)
    steps = [
        message for message in scope.link.sent if message in (":RUN", ":SING", ":TRIG:STAT?", ":WAV:DATA?")
    ]
    assert steps == [":RUN", *[":TRIG:STAT?"] * 2, ":SING", *[":TRIG:STAT?"] * 3, ":WAV:DATA?"]


@pytest.mark.parametrize("block", [b"#9000000000", b"1,2,3", b"#9999999999"])
def test_an_empty_or_garbled_block_is_refused(block):
    replies = {
        ":TRIG:STAT?": ["RUN", "STOP"] * 3,
        ":WAV:PRE?": "0,2,0,1,4e-9,0,0,0.04,0,127",
        ":WAV:DATA?": block,
    }
    with pytest.raises(BadData):
        connected("rigol-ds1000z", RIGOL, replies).phasors(5e6, [Input(1, 10, 1)], 1)


def test_the_ena_sends_real_and_imaginary_parts_by_turns():
    def block(*values):
        return f"#6{8 * len(values):06}".encode() + np.array(values, "<f8").tobytes()

    replies = {
        ":SENS1:CORR:STAT?": "1",
        **{f":SENS1:CORR:TYPE{trace}?": "SOLT2,1,2,0,0" for trace in range(1, 5)},
        ":SENS1:CORR:IMP?": "+5.00000000000E+001",
        ":SENS1:SWE:TYPE?": "LIN",
        ":SENS1:FREQ:STAR?": ["+1.00000000000E+005", "+1.00000000000E+006", "+1.00000000000E+005"],
        ":SENS1:FREQ:STOP?": ["+3.00000000000E+007", "+2.00000000000E+006", "+3.00000000000E+007"],
        ":SENS1:FREQ:DATA?": block(1e6, 2e6),
        ":CALC1:DATA:SDAT?": [block(k, 0.1, k, 0.2) for k in (0.11, 0.12, 0.21, 0.22)],
    }
    ena = connected("keysight-ena", "Agilent Technologies,E5061B,MY00000001,A.02.21", replies)
    assert ena.sweep(np.array([1e6, 2e6]), 0.2)[1][1].tolist() == [
        0.11 + 0.2j,
        0.12 + 0.2j,
        0.21 + 0.2j,
        0.22 + 0.2j,
    ]
    assert ":SOUR1:POW -7" in ena.link.sent  # 0.2 V behind 50 Ω is −6.99 dBm.


def test_the_e4990a_sends_each_trace_with_zeros_between():
    replies = {":SENS1:FREQ:DATA?": "+5E+06,+5E+06", ":CALC1:DATA:FDAT?": ["+1.5,0,+1.6,0", "-40,0,-41,0"]}
    analyser = connected("keysight-e4990a", "Keysight Technologies,E4990A,MY00000001,A.03.00", replies)
    assert analyser.sweep(np.array([5e6]), 0.5)[1].tolist() == [[1.5 - 40j]]


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ("+9.9E37,+9.9E37,-1", "no data"),
        ("+9.9E37,+9.9E37,+1", "overload"),
        ("+1.2E+00,-4.5E+01,+3", "source"),
    ],
)
def test_the_lcr_meters_status_counts_whatever_the_values(reply, cause):
    meter = connected("keysight-e4980a", "Keysight Technologies,E4980A,MY00000001,A.02.10", {":FETC?": reply})
    with pytest.raises(BadData, match=cause):
        meter.sweep(np.array([1e3]), 1.0)


def test_the_switch_numbers_its_relays_and_finds_one_that_stays_closed():
    states = ["0"] * 32
    states[19] = "1"
    replies = {
        "SYST:CTYP?": '"Agilent Technologies,34931A,0,2.12"',
        "ROUT:MOD:WAIT?": "1",
        "ROUT:CLOS?": ",".join(states),
    }
    switch = connected("keysight-34980a", "Agilent Technologies,34980A,MY1,2.43", replies, Switch, slot=2)
    switch.route([(3, 4)])
    assert switch.link.sent.index("ROUT:OPEN:ALL 2") < switch.link.sent.index("ROUT:CLOS (@2304)")
    with pytest.raises(SettingRefused, match=r"\(@2304\)"):
        switch.route([])


def test_a_multiplexer_is_not_taken_for_a_matrix():
    replies = {"SYST:CTYP?": '"Agilent Technologies,34941A,0,2.12"'}
    with pytest.raises(WrongInstrument, match="34941A"):
        connected("keysight-34980a", "Agilent Technologies,34980A,MY1,2.43", replies, Switch, slot=1)


@given(st.sets(st.integers(1, 40), min_size=1))
def test_any_list_of_frequencies_is_covered_by_even_runs(megahertz):
    frequencies = 1e6 * np.array(sorted(megahertz))
    swept = [np.linspace(run[0], run[-1], len(run)) for run in even_runs(frequencies)]
    assert np.concatenate(swept) == pytest.approx(frequencies)
