"""Recording a trial of a bench, and replaying it through today's drivers."""

from datetime import UTC, datetime

import numpy as np

from ...instruments.operator import Operator, Technician
from ...instruments.procedures.trial import run_trial
from ...instruments.rack import make_rack
from ...instruments.transcript import Diverged, RecordingLink, ReplayLink
from ...schemas.bench import Bench, Instrument
from ...schemas.connection import Role
from ...schemas.measurement import Meter, Reading
from ...schemas.transcript import Transcript
from ...schemas.units import Si
from .measuring import access_to


def record_trial(bench: Bench, frequency: float, operator: Operator) -> Transcript:
    """One reading of a standard with each meter. The transcript holds serial numbers but no address."""
    links: dict[Role, RecordingLink] = {}
    connect, rewirer = access_to(bench, None, 0, Technician() if bench.simulated else operator)

    def recorded(role: Role, instrument: Instrument) -> RecordingLink:
        return links.setdefault(role, RecordingLink(connect(role, instrument)))

    rack = make_rack(bench, recorded)
    readings = run_trial(bench, rack, frequency, rewirer)
    return Transcript(
        recorded_on=datetime.now(UTC).astimezone().date(),
        simulated=bench.simulated or rack.simulated,
        bench=_without_addresses(bench),
        frequency=Si(frequency),
        events={role: tuple(link.events) for role, link in links.items()},
        readings=readings,
    )


def replay_trial(transcript: Transcript, bench: Bench | None = None) -> dict[Meter, Reading]:
    """Raises `Diverged` unless the drivers send the same commands and find the same readings.

    A transcript cannot have a driver file run. That takes `bench`, as read from the file that names it.
    """
    bench = bench or transcript.bench
    links = {
        role: ReplayLink(role.replace("_", " "), transcript.events.get(role, ()))
        for role in bench.instruments
    }
    readings: dict[Meter, Reading] = {}
    try:
        readings = run_trial(
            bench, make_rack(bench, lambda role, _: links[role]), transcript.frequency, Technician()
        )
    finally:
        for link in links.values():
            link.confirm_faithful(finished=bool(readings))
    for meter, reading in readings.items():
        recorded = transcript.readings[meter].values if meter in transcript.readings else ()
        if len(recorded) != len(reading.values) or not np.allclose(reading.values, recorded, rtol=1e-6):
            raise Diverged(
                f"the {meter.replace('_', ' ')}'s driver makes another reading of the same replies"
            )
    return readings


def _without_addresses(bench: Bench) -> Bench:
    """A real bench must have addresses, so each becomes one that is reserved for documentation (RFC 5737)."""
    hidden = {
        role: instrument.model_copy(
            update={"address": f"TCPIP::192.0.2.{host}::INSTR", "visa_library": None, "serial": None}
        )
        for host, (role, instrument) in enumerate(bench.instruments.items(), 1)
        if instrument.address
    }
    return bench.model_copy(update={str(role): instrument for role, instrument in hidden.items()})
