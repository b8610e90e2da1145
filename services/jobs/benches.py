"""The benches that callers may name. Only a process beside a bench can add it, from its own bench file."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, Update, func, select

from ...schemas.access import HOST_GROUP, Caller, GroupRequest
from ...schemas.base import suggest
from ...schemas.bench import Bench
from ...schemas.errors import InputError
from ...schemas.job import UNFINISHED, BenchState
from ...schemas.validation import SIMULATED_BENCH
from ..access.audit import audit
from ..access.keys import ensure_group
from ..access.roles import SERVICE
from ..bench.measuring import simulated_bench
from ..runtime.refusals import Forbidden
from ..store.columns import Clock
from ..store.context import Service
from ..store.database import insert_once
from ..store.tables import benches, jobs, source_alarms
from .lookup import status_of, visible_jobs
from .queues import bench_queue

_LONGEST_QUEUE_SHOWN = 200
_SERVED = select(benches).where(benches.c.served_until.is_not(None))


def offer_benches(service: Service, offered: Sequence[Bench], group: str = HOST_GROUP) -> None:
    """Let callers name these benches, and the operators of `group` run them."""
    names = [SIMULATED_BENCH, *(bench.name.casefold() for bench in offered if bench != simulated_bench())]
    if taken := [bench.name for bench in offered if names.count(bench.name.casefold()) > 1]:
        raise InputError("name", f"'{taken[0]}' is another bench's name too", "give each bench its own")
    try:
        GroupRequest.parse({"name": group})
    except InputError:
        raise InputError(
            "group", f"'{group}' cannot name a group", "use a-z, 0-9, '.', '_' and '-'"
        ) from None
    with service.store.write() as db:
        for bench in offered:
            ensure_group(db, SERVICE, group)
            insert_once(db, benches, **_columns(bench, group))
            db.execute(_served(service, bench.name).values(_columns(bench, group)))
            audit(db, SERVICE, "bench.serve", bench.name, group)


def note_bench(db: Connection, bench: Bench) -> None:
    """A local command's bench: it shares the lock of a served one of that name, but is offered to nobody."""
    insert_once(db, benches, **_columns(bench, HOST_GROUP))


def keep_online(service: Service, name: str) -> None:
    """Show the bench as online for another lease."""
    with service.store.write() as db:
        db.execute(_served(service, name))


def served_bench(service: Service, name: str) -> Row[Any]:
    """The row of the bench that a worker offers under this `name`. Raises `InputError` if none does."""
    found = {row.name: row for row in service.store.rows(_SERVED)}
    if name not in found and name == SIMULATED_BENCH:
        raise InputError(
            "plan.guided",
            "no worker serves the simulated bench",
            "start 'scaleline worker --bench simulated'",
        )
    if name not in found:
        raise InputError(
            "bench",
            f"'{name}' is not a configured bench",
            suggest(name, list({SIMULATED_BENCH: None} | found)),
        )
    return found[name]


def runs_bench(caller: Caller, bench: Row[Any]) -> bool:
    """Whether the `caller` is an operator of the group that owns the `bench`."""
    return caller.holds("operator") and caller.group == bench.group_name


def require_operator(db: Connection, caller: Caller, name: str | None) -> None:
    """Raises `Forbidden` unless the `caller` runs the bench of this `name`, if there is one."""
    bench = db.execute(select(benches).where(benches.c.name == name)).first()
    if bench and not runs_bench(caller, bench):
        raise Forbidden(
            f"'{bench.name}' is run by the group '{bench.group_name}'", "ask one of its operators"
        )


def list_benches(service: Service, caller: Caller) -> tuple[BenchState, ...]:
    """The built-in simulated bench comes first. Addresses are never shown."""
    built_in = BenchState(
        name=SIMULATED_BENCH,
        group=HOST_GROUP,
        simulated=True,
        online=True,
        busy=False,
        unfinished_jobs=0,
        queue=(),
    )
    rows = _SERVED.add_columns((benches.c.served_until > Clock()).label("online")).order_by(benches.c.name)
    with service.store.read() as db:
        served = {bench.name: _state(db, caller, bench) for bench in db.execute(rows).all()}
    return tuple(({SIMULATED_BENCH: built_in} | served).values())


def _state(db: Connection, caller: Caller, bench: Row[Any]) -> BenchState:
    in_queue = jobs.c.queue == bench_queue(bench.name)
    counts = select(func.count(), func.count(jobs.c.held_bench)).where(in_queue, jobs.c.state.in_(UNFINISHED))
    unfinished, holders = db.execute(counts).one()
    shown = (
        visible_jobs(caller)
        .where(in_queue, jobs.c.state.in_((*UNFINISHED, "interrupted")))
        .order_by(jobs.c.held_bench.is_(None), jobs.c.state, jobs.c.turn, jobs.c.id)
        .limit(_LONGEST_QUEUE_SHOWN)
    )
    may_be_on = db.scalar(select(source_alarms.c.id).where(source_alarms.c.bench == bench.name)) is not None
    return BenchState(
        name=bench.name,
        group=bench.group_name,
        simulated=bench.simulated,
        online=bench.online,
        busy=holders > 0 or may_be_on,
        source_may_be_on=may_be_on,
        unfinished_jobs=unfinished,
        queue=tuple(status_of(job, caller) for job in db.execute(shown)),
    )


def _columns(bench: Bench, group: str) -> dict[str, Any]:
    return {
        "name": bench.name,
        "group_name": group,
        "simulated": bench.simulated,
        "document": bench.model_dump_json(),
    }


def _served(service: Service, name: str) -> Update:
    until = Clock() + service.settings.lease_seconds
    return benches.update().where(benches.c.name == name).values(served_until=until)
