"""Use cases: say what a file is, turn files into an observation of a line, write a blank table."""

from collections.abc import Mapping
from itertools import combinations
from pathlib import Path

import numpy as np

from ...instruments.files import template, terminals
from ...instruments.files.accuracies import Assumed, assumed_accuracy, on_a_bench
from ...instruments.files.loop_hookups import circuits_of, customary_phases, loops_of, short_and_open_of
from ...instruments.files.loop_names import FAMILIES
from ...instruments.files.loop_table import LoopTable
from ...instruments.files.network import Network
from ...instruments.files.readings import Readings
from ...instruments.files.recognise import about_file, read_file
from ...instruments.files.summary import summarise
from ...instruments.files.waveform import Waveform
from ...physics.design.ladder.symmetry import Symmetry
from ...physics.extraction.terminals import Loop, Observation, ShortOpen, Terminals
from ...physics.field.readings import LoopObservation
from ...physics.lines.rlgc import Rlgc
from ...schemas.design import Design
from ...schemas.editions import CURRENT_EDITION, FIRST_EDITION
from ...schemas.errors import InputError
from ...schemas.files import MeasuredFile, MeasuredFiles
from ...schemas.inspection import Inspection, TemplateRequest
from ...schemas.line import Line
from ...schemas.numbers import counted
from ...schemas.observation import Accuracy, InstrumentRecord, Provenance
from ..files import read_bytes, read_document
from .scope_records import RecordedReadings, load_records, read_records

_PROCEDURES = {
    "loops": "a test set's loops, fed and read at the near end",
    "short": "near ends, with the far ends earthed and open",
    "through": "both ends, as a 2n-port",
    "readings": "typed readings, with the far ends earthed and open",
    "records": "an oscilloscope's saved records, with the far ends earthed and open",
}


def inspect_file(name: str, content: bytes) -> Inspection:
    """A file that can be read but not extracted from is described all the same, with a warning."""
    return summarise(read_file(name, content))


def blank_readings(request: TemplateRequest) -> bytes:
    """The table as CSV or xlsx. Without frequencies, that column is left to be filled in too."""
    rows = template.blank_rows(request.phases, request.frequencies or [None], request.loops)
    return template.as_workbook(rows, template.notes_on(rows)) if request.workbook else template.as_csv(rows)


def load_files(
    short: Path | None = None,
    open: Path | None = None,
    through: Path | None = None,
    readings: Path | None = None,
    accuracy: Path | None = None,
    simulated: bool = False,
    records: Path | None = None,
    port_order: str | None = None,
) -> MeasuredFiles:
    """The files at these paths. `accuracy` and the manifest of `records` are YAML, JSON or TOML documents."""
    paths = {"short": short, "open": open, "through": through, "readings": readings}
    files = {
        role: {"name": path.name[-200:], "content": read_bytes(path)} for role, path in paths.items() if path
    }
    stated = read_document(accuracy, Accuracy) if accuracy else None
    options = {"port_order": port_order, "accuracy": stated, "simulated": simulated}
    return MeasuredFiles.parse({**files, "records": records and load_records(records), **options})


def observe_files(
    files: MeasuredFiles,
    phases: tuple[str, ...] | None = None,
    edition: int = CURRENT_EDITION,
    design: Design | None = None,
) -> Observation:
    """A table's phases are put in the order of `phases`; ports are in it by `files.port_order`.

    What the reader has to say about the files is in `provenance.notes`.
    """
    return observe_with_names(files, phases, edition, design)[0]


def observe_with_names(
    files: MeasuredFiles,
    phases: tuple[str, ...] | None = None,
    edition: int = CURRENT_EDITION,
    design: Design | None = None,
) -> tuple[Observation, tuple[str, ...]]:
    """With its phases' names. Without `phases`, a table keeps its own and ports are numbered.

    A `design` tells which circuit a loop's phases are in, and whether they are all alike.
    """
    if files.records:
        recorded = read_records(files.records, phases)
        return _from_records(files, recorded, edition), recorded.readings.phases
    notes: list[str] = []
    contents = {role: _read(role, file, notes, edition) for role, file in files.given.items()}
    loops: tuple[Loop, ...] = ()
    if files.readings and isinstance(table := contents["readings"], Readings):
        with about_file(files.readings.name, notes) as warnings:
            table = table.in_order(phases) if phases else table
            found, loops = terminals.from_readings(table, warnings)
        phases = table.phases
    elif files.readings and isinstance(table := contents["readings"], LoopTable):
        phases = phases or customary_phases(table) or FAMILIES[0]
        with about_file(files.readings.name, notes) as warnings:
            read = loops_of(table, circuits_of(design.line) if design else {"line": phases}, warnings)
            found = short_and_open_of(read, len(phases), warnings, bool(design and _has_like_phases(design)))
    else:
        networks = {role: one for role, one in contents.items() if isinstance(one, Network)}
        found = _from_networks(files, networks, notes, edition)
        phases = _port_names(found, phases, next(iter(files.given.values())))
    accuracy = _stated(files) or on_a_bench([*contents.values()], edition)
    provenance = _provenance(files, contents, accuracy.source, notes)
    observation = Observation(
        found,
        accuracy.accuracy,
        provenance,
        loops=loops,
        accuracy_assumed=not files.accuracy,
        edition=edition,
    )
    return observation, phases


def _stated(files: MeasuredFiles) -> Assumed | None:
    return files.accuracy and Assumed(files.accuracy, "stated by the user")


def _has_like_phases(design: Design) -> bool:
    constants = Rlgc.from_table(design.equivalent)
    symmetry, one = Symmetry([matrix[0] for matrix in constants.matrices]), np.eye(len(design.build.phases))
    return len(symmetry.families([*one, *(first - second for first, second in combinations(one, 2))])) == 2


def _from_records(files: MeasuredFiles, recorded: RecordedReadings, edition: int) -> Observation:
    readings, notes = recorded.readings, list(recorded.readings.warnings)
    found, loops = terminals.from_readings(readings, notes)
    assumed = _stated(files) or recorded.assumed
    return Observation(
        found,
        assumed.accuracy,
        _provenance(files, {"records": readings}, assumed.source, notes),
        channels=recorded.channels,
        loops=loops,
        accuracy_assumed=not files.accuracy,
        edition=edition,
    )


def observe_field_test(
    files: MeasuredFiles, line: Line, edition: int = CURRENT_EDITION
) -> Observation | LoopObservation:
    """Of the line itself. A table of loops is kept as it is, since the spec supplies whatever it lacks."""
    notes: list[str] = []
    if not (
        files.readings and isinstance(table := _read("readings", files.readings, notes, edition), LoopTable)
    ):
        return observe_files(files, line.phase_names, edition)
    with about_file(files.readings.name, notes) as warnings:
        loops = loops_of(table, circuits_of(line), warnings)
    accuracy = _stated(files) or assumed_accuracy([table], edition)
    provenance = _provenance(files, {"loops": table}, accuracy.source, notes)
    return LoopObservation(loops, accuracy.accuracy, provenance, not files.accuracy, edition)


def _read(role: str, file: MeasuredFile, notes: list[str], edition: int) -> Network | Readings | LoopTable:
    contents = read_file(file.name, file.content, edition)
    if isinstance(contents, Waveform):
        raise InputError(
            file.name,
            "is an oscilloscope record, which does not say how the line and the shunt were connected",
            "name it in a manifest, which `scaleline template --out records.yaml` writes, "
            "and give that as records",
        )
    if isinstance(contents, Readings | LoopTable) and role != "readings":
        raise InputError(file.name, "is a table of readings", f"give it as readings, not as {role}")
    if isinstance(contents, Network) and role == "readings":
        raise InputError(
            file.name,
            "is an analyser's sweep, with no 'far end' and 'driven' columns",
            "give it as short, open or through",
        )
    notes += [f"{file.name}: {warning}" for warning in contents.warnings]
    return contents


def _from_networks(
    files: MeasuredFiles, networks: dict[str, Network], notes: list[str], edition: int
) -> Terminals:
    if files.through:
        # The first edition knew one order, and never asked.
        order = "near-first" if edition == FIRST_EDITION else files.port_order
        with about_file(files.through.name, notes) as warnings:
            return terminals.through(networks["through"], warnings, order)
    sweeps = []
    for role, file in files.given.items():
        with about_file(file.name, notes) as warnings:
            sweeps.append(terminals.near_ends(networks[role], file.name, warnings))
    return terminals.short_and_open(sweeps[0], sweeps[1], files.port_order)


def _port_names(found: Terminals, phases: tuple[str, ...] | None, file: MeasuredFile) -> tuple[str, ...]:
    count = found.short.shape[-1] if isinstance(found, ShortOpen) else found.scattering.shape[-1] // 2
    if phases and len(phases) != count:
        raise InputError(
            file.name,
            f"describes {counted(count, 'conductor')}, but the line has {len(phases)}",
            "measure every phase, with the ports in the line's order",
        )
    return phases or tuple(str(port + 1) for port in range(count))


def _provenance(
    files: MeasuredFiles,
    contents: Mapping[str, Network | Readings | LoopTable],
    accuracy_source: str,
    notes: list[str],
) -> Provenance:
    origins = [file.origin for file in contents.values()]
    given = [file.name for file in files.given.values()]
    names = " and ".join(given) if len(given) <= 2 else f"{len(given)} files"
    names += f"; port order {files.port_order}" if files.port_order else ""
    return Provenance(
        simulated=files.simulated or any(origin.simulated for origin in origins),
        procedure=f"{_PROCEDURES[next(iter(contents))]} ({names})",
        measured_on=max((origin.saved_on for origin in origins if origin.saved_on), default=None),
        instruments=tuple(
            InstrumentRecord(role="oscilloscope" if files.records else "analyser", identity=identity)
            for identity in dict.fromkeys(origin.instrument for origin in origins)
            if identity
        ),
        accuracy_source=accuracy_source,
        notes=tuple(notes),
    )
