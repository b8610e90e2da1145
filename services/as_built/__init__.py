"""Recording what was built: a design and only what differs from it give the next revision."""

from dataclasses import dataclass
from datetime import datetime

from ...physics.design.consistency import check_consistent
from ...schemas.build import Build
from ...schemas.design import Design, Revision
from ...schemas.errors import InputError, faults_within
from ...schemas.revisions import AsBuiltRemarks
from ...schemas.stations import Strays
from ..designs import evaluate_again
from .derived import carried_over, with_changes
from .keyed import AT_STATION, Keyed, keyed, keys_of, named_as_typed
from .stations import odd_station, station_changes
from .wording import changes_in_words


@dataclass(frozen=True)
class BuildRecord:
    """A build as it was made, with each difference from its design in words."""

    build: Build
    changes: tuple[str, ...]
    remarks: AsBuiltRemarks
    first_strays: Strays | None


def record_as_built(design: Design, built: object) -> Design:
    """The next revision of `design`, evaluated. With only a new name, it is the same revision renamed.

    Args:
        design: What was to be built.
        built: Plain data as in an as-built file; docs/as-built.md lists its keys.
    """
    record = read_record(design, built)
    update: Keyed = {"name": record.remarks.name or design.name}
    if record.changes:
        revision = Revision(
            parent=design.fingerprint,
            number=design.revision.number + 1 if design.revision else 2,
            reason="as built",
            made_on=datetime.now().astimezone().date(),
            changes=(*record.changes, *filter(None, [record.remarks.note])),
            first_strays=record.first_strays,
            restrung=design.restrung,
        )
        update |= {"build": record.build, "revision": revision}
    return evaluate_again(design.model_copy(update=update), parent=design)


def read_record(design: Design, built: object) -> BuildRecord:
    """Quick: it checks what was written, and evaluates nothing."""
    typed = keys_of(built, "")
    remarks = AsBuiltRemarks.parse(
        {key: typed.pop(key) for key in AsBuiltRemarks.model_fields if key in typed}
    )
    typed = keys_of(typed["build"], "build") if typed.keys() == {"build"} else typed
    at_stations = typed.pop(AT_STATION, {})
    for key in ("stations", "odd_stations", "station"):
        if isinstance(typed.get(key), dict | list):
            raise InputError(key, "does not list stations", f"write '{AT_STATION}:', then each by its number")

    before = design.build.model_copy(update={"odd_stations": ()})
    usual = with_changes(design, before, typed)
    try:
        check_consistent(usual)
    except InputError as error:
        raise named_as_typed(error.problems, keyed(usual)) from None
    changes = list(changes_in_words(keyed(before), keyed(usual)))
    stations = {
        odd.station: carried_over(design, design.build.at_station(odd.station), before, usual)
        for odd in design.build.odd_stations
        if odd.station <= usual.stations
    }
    for number, field, own in station_changes(at_stations, usual.stations):
        earlier = stations.get(number, usual)
        with faults_within(field):
            stations[number] = with_changes(design, earlier, own)
        changes += changes_in_words(keyed(earlier), keyed(stations[number]), (f"station {number}",))

    if not changes and remarks.name in (None, design.name):
        raise InputError("", "nothing differs from the design", "measure the design as it is")
    odd = filter(None, (odd_station(number, usual, stations[number]) for number in sorted(stations)))
    # The next trim starts again from the strays as first guessed, so they take the changes too.
    if guessed := design.revision and design.revision.first_strays:
        guessed = with_changes(design, before.model_copy(update={"strays": guessed}), typed).strays
    return BuildRecord(
        usual.model_copy(update={"odd_stations": tuple(odd)}), tuple(changes), remarks, guessed
    )
