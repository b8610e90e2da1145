"""The drivers through pyvisa: over VXI-11, a raw socket and a serial port, and where software is missing."""

import os
import select
import threading
from importlib.util import find_spec

import pytest

from scaleline.instruments.errors import CannotOpen, NoReply, NoTrigger
from scaleline.instruments.rack import make_rack
from scaleline.instruments.transport import VisaLink
from scaleline.schemas.connection import SerialSettings
from support.benches import ENA, NO_RESIDUES, Rig, bench_with, design_of, errors_against_truth
from support.served import serving
from support.vxi11 import CLEAR, READ, serving_vxi11

pytestmark = pytest.mark.usefixtures("hurried")


def rig_missing_triggers(times):
    fault = {"kind": "no-trigger", "instrument": "oscilloscope", "after": 3, "times": times}
    return Rig(bench_with(NO_RESIDUES, faults=[fault]), design_of(1))


def reach(rig, role, address):
    """A new job's rack, with that instrument behind pyvisa."""
    links = rig.links | {role: VisaLink(address, 30, "@py")}
    rig.rack = make_rack(rig.bench, lambda role, _: links[role])


def assert_measures(rig):
    assert max(errors_against_truth(rig.measure(), rig.design)) < 0.002


def test_the_simulated_infiniivision_stays_deaf_until_it_is_cleared():
    scope = Rig(bench_with()).instruments["oscilloscope"]
    scope.respond(":TRIG:SWE NORM;:DIG CHAN1")
    assert [scope.respond(message) for message in ("*OPC?", "*RST", ":STOP", "*IDN?")] == [None] * 4
    scope.device_clear()
    assert scope.respond("*OPC?") == b"1"


def test_over_vxi11_a_missed_trigger_hangs_neither_this_job_nor_the_next():
    rig = rig_missing_triggers(times=4)
    scope = rig.instruments["oscilloscope"]
    with serving_vxi11(scope) as (address, calls):
        reach(rig, "oscilloscope", address)
        with pytest.raises(NoTrigger, match="3 times"):
            rig.measure()
        assert not scope.blocked
        assert not rig.live_sources
        scope.blocked = True  # As a killed job leaves it.
        reach(rig, "oscilloscope", address)
        assert_measures(rig)
    assert CLEAR in calls
    assert scope.chances["no-trigger"] > 7


def test_over_a_raw_socket_nothing_is_sent_that_could_block():
    rig = rig_missing_triggers(times=4)
    scope = rig.instruments["oscilloscope"]
    scope.handlers["DIG"] = lambda _: setattr(scope, "blocked", True)
    with serving({"oscilloscope": scope}) as addresses:
        reach(rig, "oscilloscope", addresses["oscilloscope"])
        with pytest.raises(NoTrigger, match="3 times"):
            rig.measure()
        reach(rig, "oscilloscope", addresses["oscilloscope"].lower())
        assert_measures(rig)


def test_an_oscilloscope_that_a_raw_socket_finds_deaf_is_explained():
    rig = Rig(bench_with())
    rig.instruments["oscilloscope"].blocked, rig.links["oscilloscope"].clears = True, False
    with pytest.raises(NoReply, match=r"waiting for a trigger.*INSTR address"):
        rig.rack["oscilloscope"].connect()


def test_an_analyser_whose_sweep_never_ends_is_cleared_over_vxi11():
    fault = {"kind": "no-trigger", "instrument": "network_analyser", "after": 1, "times": 1}
    rig = Rig(bench_with(ENA, NO_RESIDUES, faults=[fault]), design_of(1))
    with serving_vxi11(rig.instruments["network_analyser"]) as (address, calls):
        reach(rig, "network_analyser", address)
        assert_measures(rig)
    assert calls.count(CLEAR) == 2


def test_a_block_is_fetched_in_one_request_and_its_second_line_feed_shifts_nothing():
    rig = Rig(bench_with({"oscilloscope": {"driver": "siglent-sds"}}))
    scope, data = rig.instruments["oscilloscope"], b"\n" * 30_000
    scope.handlers["WAV:DATA?"] = lambda _: b"#9000030000" + data + b"\n"
    with serving_vxi11(scope) as (address, calls):
        reach(rig, "oscilloscope", address)
        driver = rig.rack["oscilloscope"]
        driver.connect()
        calls.clear()
        assert driver.block(":WAV:DATA?") == data
        assert calls.count(READ) == 1
        assert driver.query("*OPC?") == "1"
        driver.close()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_serial_port_is_set_as_the_bench_file_says():
    import termios

    rig, (theirs, ours), done = Rig(bench_with()), os.openpty(), threading.Event()

    def answer():
        unread = b""
        while not done.is_set():
            if select.select([theirs], [], [], 0.01)[0]:
                *lines, unread = (unread + os.read(theirs, 4096)).split(b"\n")
                replies = [rig.instruments["generator"].respond(line.decode()) for line in lines]
                os.write(theirs, b"".join(reply + b"\r\n" for reply in replies if reply))

    thread = threading.Thread(target=answer)
    thread.start()
    try:
        settings = SerialSettings.parse({"baud_rate": 57600, "stop_bits": 2, "flow_control": "XON XOFF"})
        link = VisaLink(f"ASRL{os.ttyname(ours)}::INSTR", 30, "@py", settings)
        generator = make_rack(rig.bench, lambda *_: link)["generator"]
        generator.drive(1e6, 1.0)
        inputs, _, control, _, speed, *_ = termios.tcgetattr(ours)
        generator.close()
    finally:
        done.set()
        thread.join()
        os.close(theirs)
        os.close(ours)
    assert rig.circuit.source == pytest.approx((1e6, 1.414))
    assert (speed, bool(control & termios.CSTOPB), bool(inputs & termios.IXON)) == (
        termios.B57600,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("address", "packages", "message"),
    [
        ("USB0::0x0000::0x0000::NONE::INSTR", ["usb"], r"needs PyUSB.*scaleline\[usb\]"),
        ("GPIB0::10::INSTR", ["gpib_ctypes", "gpib"], r"needs gpib-ctypes.*scaleline\[gpib\]"),
        ("VICP::127.0.0.1::INSTR", ["pyvicp"], "needs PyVICP"),
        ("VXI0::1::INSTR", [], "install a vendor's VISA library"),
    ],
)
def test_a_missing_back_end_is_named(address, packages, message):
    if any(map(find_spec, packages)):
        pytest.skip("the back end is installed, and would look for an instrument")
    with pytest.raises(CannotOpen, match=message):
        VisaLink(address, 1, "@py").open()


def test_a_missing_visa_library_is_named(tmp_path):
    with pytest.raises(CannotOpen, match=r"libvisa.so' cannot be loaded.*visa_library"):
        VisaLink("GPIB0::10::INSTR", 1, str(tmp_path / "libvisa.so")).open()
