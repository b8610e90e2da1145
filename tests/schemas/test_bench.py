import pytest
import yaml

from scaleline.schemas.bench import Bench
from scaleline.schemas.errors import InputError
from scaleline.schemas.measurement import MeasurementPlan
from support.cases import EXAMPLES


def bench_file(**changes):
    document = yaml.safe_load((EXAMPLES / "benches" / "oscilloscope.yaml").read_text("utf-8"))
    for key, change in changes.items():
        document[key] = document.get(key, {}) | change if isinstance(change, dict) else change
    return document


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"highest_drive": 3}, "highest_drive: '3' has no unit"),
        ({"generator": {"address": "?*::INSTR"}}, "generator.address: .* is not a VISA address"),
        ({"generator": {"address": "192.0.2.10"}}, "generator.address: .* is not a VISA address"),
        ({"generator": {"address": "TCPIP?*::INSTR"}}, "generator.address: .* is not a VISA address"),
        ({"generator": {"address": "COM3"}}, "generator.address: .*write 'ASRL3::INSTR'"),
        ({"generator": {"address": "TCPIP0::192.0.2.11::inst0"}}, "oscilloscope.address: is another"),
        ({"generator": {"serial": {"baud_rate": 9600}}}, "generator.serial: is for a serial port"),
        ({"generator": {"driver": "manual"}}, "generator.address: a generator that is set by hand"),
        ({"generator": {"identity": "ours"}}, "generator.identity: is asked of the instrument"),
        ({"generator": {"address": None}}, "generator.address: is missing"),
        ({"generator": {"address": "tcpip::192.0.2.11::instr"}}, "oscilloscope.address: is another"),
        ({"generator": {"timeout": "0 s"}}, "generator.timeout: is zero"),
        ({"generator": {"timeout": "1e9 s"}}, "generator.timeout: is more than"),
        ({"generator": {"calibration_due": 2028}}, "generator.calibration_due"),
        ({"generator": {"calibration_due": "01/03/2028"}}, "generator.calibration_due: .*2028-03-01"),
        ({"generator": None}, "generator: is missing"),
        (
            {"oscilloscope": {"voltage_channels": [1, 2]}},
            "oscilloscope.voltage_channels: a channel is used twice",
        ),
        ({"oscilloscope": {"voltage_channels": [2, 5]}}, r"oscilloscope.voltage_channels\[1\]"),
        ({"fixture": {"shunt": None}}, "fixture.shunt: is missing"),
        ({"fixture": {"load": "0 ohm"}}, "fixture.load: is zero"),
        (
            {"network_analyser": {"driver": "keysight-ena", "address": "GPIB0::17::INSTR"}},
            "accuracy.scattering",
        ),
        ({"simulation": True}, "generator.address: a simulated bench opens no address"),
        (
            {"generator": None, "oscilloscope": None, "impedance_analyser": {"driver": "keysight-e4990a"}},
            "an impedance analyser cannot measure an earthed line",
        ),
    ],
)
def test_a_fault_in_a_bench_file_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        Bench.parse(bench_file(**changes))


def test_a_real_bench_must_state_its_accuracy():
    with pytest.raises(InputError, match=r"accuracy.scale: is missing"):
        Bench.parse(bench_file() | {"accuracy": {}})


@pytest.mark.parametrize(
    "address",
    [
        *("TCPIP0::192.0.2.5::hislip0::INSTR", "TCPIP::192.0.2.5", "TCPIP::192.0.2.5::gpib0,7::INSTR"),
        *("TCPIP::[2001:db8::5]::hislip0::INSTR", "VICP::192.0.2.5::INSTR", "PRLGX-TCPIP::192.0.2.5::INTFC"),
        *("USB0::0x2A8D::0x0396::CN00000001::0::INSTR", "USB::6833::1101::A 1::0::RAW", "VXI0::24::INSTR"),
        *("GPIB0::10::INSTR", "GPIB::10", "ASRL3", "ASRL/dev/serial/by-path/pci-0000:00:14.0-usb::INSTR"),
        "TCPIP::192.0.2.5::usb0[2391::1031::MY00000001::0]::INSTR",
    ],
)
def test_ordinary_spellings_are_read(address):
    bench = Bench.parse(
        bench_file(generator={"address": address, "driver": "Keysight 33500B"}, simulation=False)
    )
    assert (bench.generator.driver, bench.simulated) == ("keysight-33500b", False)
    assert Bench.model_validate_json(bench.model_dump_json()) == bench


@pytest.mark.parametrize("key", [*MeasurementPlan.model_fields, "plan"])
def test_a_key_of_the_plan_is_sent_there(key):
    with pytest.raises(InputError, match=f"{key}: unknown key; it belongs to the measurement plan"):
        Bench.parse(bench_file(**{key: True}))
