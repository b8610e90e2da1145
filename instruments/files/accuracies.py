"""The accuracy assumed for a file, which never states its own.

These are standard uncertainties typical of well-calibrated equipment, and for a network analyser the limits
of a data sheet. The comparison widens them where the data's own scatter contradicts them.
"""

import re
from dataclasses import dataclass

from ...schemas.editions import FIRST_EDITION
from ...schemas.observation import Accuracy
from .loop_table import LoopTable
from .network import Network
from .readings import Readings

_HIGHEST_FIELD_TEST = 1e3  # Hz. Test sets work from 15 Hz to 400 Hz, to get clear of the mains.

_CONNECTORS = {"stray_capacitance": "0.1 pF", "lead_inductance": "2 nH", "lead_resistance": "5 mohm"}
_TYPICAL = {
    "a calibrated network analyser": {"analyser": "laboratory", "scattering": "0.03 %", **_CONNECTORS},
    "a compensated impedance analyser": {
        "scale": "0.1 %",
        "scale_phase": "0.05 deg",
        "reading": "0.02 %",
        **_CONNECTORS,
    },
    "a power-frequency field test set": {
        "scale": "0.2 %",
        "scale_phase": "0.03 deg",
        "channel_gain": "0.1 %",
        "channel_phase": "0.03 deg",
        "lead_resistance": "10 mohm",
        "reading": "0.02 %",
    },
    "a calibrated and compensated oscilloscope": {
        "scale": "0.5 %",
        "scale_phase": "0.05 deg",
        "channel_gain": "0.2 %",
        "channel_phase": "0.05 deg",
        "stray_capacitance": "0.3 pF",
        "lead_inductance": "5 nH",
        "lead_resistance": "10 mohm",
        "reading": "0.05 %",
    },
    "a NanoVNA or a like analyser": {"analyser": "nanovna", "scattering": "0.1 %", **_CONNECTORS},
    "a line impedance test set with separate voltage leads": {
        "scale": "0.2 %",
        "scale_phase": "0.04 deg",
        "lead_resistance": "2 mohm",  # Clamps, and the far end's earthing switch.
        "reading": "0.05 %",
    },
}
_FIRST_TYPICAL = _TYPICAL | {
    "a calibrated network analyser": {
        "scale": "0.3 %",
        "channel_gain": "0.1 %",
        "scattering": "0.03 %",
        **_CONNECTORS,
    }
}
# Of class 0.5, with a wattmeter made for low power factors.
_METERS = {"scale": "0.4 %", "scale_phase": "0.06 deg", "lead_resistance": "10 mohm", "reading": "0.1 %"}
_POCKET_ANALYSER = re.compile(r"(nano|lite)[ -]?vna", re.IGNORECASE)


@dataclass(frozen=True)
class Assumed:
    accuracy: Accuracy
    source: str


def assumed_accuracy(files: list[Network | Readings | LoopTable], edition: int) -> Assumed:
    """Files from different instruments carry the errors of both."""
    kinds = list(dict.fromkeys(_equipment(file, edition) for file in files))
    if edition > FIRST_EDITION:
        kinds.sort(key=list(_TYPICAL).index)  # The wider class of analyser comes last, and prevails.
    typical = _FIRST_TYPICAL if edition == FIRST_EDITION else _TYPICAL
    figures = {name: figure for kind in kinds for name, figure in typical[kind].items()}
    return Assumed(Accuracy.parse(figures), f"assumed, as typical of {' and '.join(kinds)}")


def on_a_bench(files: list[Network | Readings | LoopTable], edition: int) -> Assumed:
    """As `assumed_accuracy`; but away from the field, volts, amperes and watts are read on plain meters."""
    if all(isinstance(file, LoopTable) and all(row.unsigned for row in file.rows) for file in files):
        return Assumed(
            Accuracy.parse(_METERS),
            "assumed, as typical of a voltmeter, an ammeter and a wattmeter of class 0.5",
        )
    return assumed_accuracy(files, edition)


def _equipment(file: Network | Readings | LoopTable, edition: int) -> str:
    network_analyser, impedance_analyser, test_set, oscilloscope, pocket_analyser, for_loops = _TYPICAL
    if isinstance(file, Network):
        # Its programs often leave no name in the file, but it measures in one direction only.
        named, one_way = _POCKET_ANALYSER.search(file.origin.instrument or ""), "S12" in file.unmeasured
        if edition > FIRST_EDITION and (named or one_way):
            return pocket_analyser
        highest = file.frequency.max()
        usual = network_analyser if file.parameter == "S" else impedance_analyser
        return test_set if highest <= _HIGHEST_FIELD_TEST and file.kind == "touchstone" else usual
    in_the_field = for_loops if isinstance(file, LoopTable) else test_set
    return in_the_field if max(row.frequency for row in file.rows) <= _HIGHEST_FIELD_TEST else oscilloscope
