"""Use cases: load an oscilloscope's records by their manifest, read them, and write a blank manifest."""

import json
import re
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from ...instruments.files.accuracies import Assumed
from ...instruments.files.acquisitions import Acquisition, read_acquisition
from ...instruments.files.origin import Origin
from ...instruments.files.readings import Readings
from ...instruments.files.recognise import about_file, read_file
from ...instruments.files.scope_readings import assumed_for_records, channel_of_each_phase, scope_readings
from ...instruments.files.waveform import Waveform
from ...schemas.errors import InputError
from ...schemas.files import MeasuredFile, ScopeRecords
from ...schemas.inspection import TemplateRequest
from ...schemas.scope_manifest import ScopeManifest
from ...schemas.units import FREQUENCY
from ..files import read_bytes, read_document

_PROBES = 3  # Beside the shunt's channel, on an oscilloscope with four.


@dataclass(frozen=True)
class RecordedReadings:
    """`channels` numbers the voltage channel of each of the readings' phases."""

    readings: Readings
    channels: tuple[int, ...]
    assumed: Assumed


def load_records(path: Path) -> ScopeRecords:
    """The manifest at `path`, with the files that it names from its own folder."""
    manifest = read_document(path, ScopeManifest)
    files = [
        MeasuredFile(name=name, content=read_bytes(path.parent / name.replace("\\", "/")))
        for step in manifest.steps
        for name in step.file
    ]
    return ScopeRecords.of(manifest, files)


def read_records(records: ScopeRecords, phases: tuple[str, ...] | None) -> RecordedReadings:
    """In the order of `phases`, or else in that in which the manifest first names them."""
    waveforms = {file.name: _waveform(file) for file in records.files}
    notes = [f"{name}: {warning}" for name, found in waveforms.items() for warning in found.warnings]
    acquisitions: list[Acquisition] = []
    for step in records.complete_steps:
        with about_file(" and ".join(step.file), notes) as warnings:
            acquisitions.append(read_acquisition(step, waveforms, records.channels, warnings))
    origins = [found.origin for found in waveforms.values()]
    origin = Origin(
        next(filter(None, (one.instrument for one in origins)), None),
        max(filter(None, (one.saved_on for one in origins)), default=None),
        any(one.simulated for one in origins),
    )
    readings = scope_readings(records, acquisitions, origin, notes)
    channels = channel_of_each_phase(acquisitions, readings.phases)
    assumed = assumed_for_records(records, acquisitions, readings)
    if phases is None:
        return RecordedReadings(readings, channels, assumed)
    ordered = tuple(channels[k] for k in readings.order_of(phases))
    return RecordedReadings(readings.in_order(phases), ordered, assumed)


def blank_manifest(request: TemplateRequest) -> bytes:
    """YAML for a four-channel oscilloscope. What only the laboratory knows is left empty, to be filled in."""
    names = [name if re.fullmatch(r"[A-Za-z]\d*", name) else json.dumps(name) for name in request.phases]
    groups = [names[first : first + _PROBES] for first in range(0, len(names), _PROBES)]
    probes = ["{" + ", ".join(f"{name}: CH{k}" for k, name in enumerate(group, 2)) + "}" for group in groups]
    steps = []
    for frequency in request.frequencies or [None]:
        at = [f"frequency: {FREQUENCY.format(frequency)}"] if frequency else []
        steps.append(["far_end: load", *at])
        for far_end in ("short", "open"):
            for index, voltages in enumerate(probes):
                moved = [f"voltages: {voltages}"] if index else []
                steps += [[f"far_end: {far_end}", f"driven: {name}", *moved, *at] for name in names]
        for go, back in combinations(range(len(names)), 2) if request.loops else ():
            pair = json.dumps(f"{request.phases[go]}-{request.phases[back]}")
            steps.append(["far_end: joined", f"driven: {pair}", f"voltages: {{{names[go]}: CH2}}", *at])
    return "\n".join(
        [
            "# Name the file that the oscilloscope saved for each step, from this folder.",
            "shunt:               # In series with the driven phase, such as 100 ohm.",
            "current: CH1         # Across the shunt; or 'source', from its generator's side to earth.",
            f"voltages: {probes[0]}",
            "probe_capacitance:   # Of each voltage probe, such as 12 pF.",
            "load:                # The resistor that feed and probes are all put on for the load step.",
            "steps:",
            *(f"  - {{{', '.join([f'file: {k}.csv', *step])}}}" for k, step in enumerate(steps, 1)),
            "",
        ]
    ).encode()


def _waveform(file: MeasuredFile) -> Waveform:
    contents = read_file(file.name, file.content)
    if not isinstance(contents, Waveform):
        raise InputError(file.name, "is not an oscilloscope's record", "save the waveforms as CSV")
    return contents
