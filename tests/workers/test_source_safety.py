"""No source is forgotten, whether the bench's agent has the store or only the HTTP API."""

import io
import json
import signal
import threading
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest

from scaleline import notebook
from scaleline.schemas.access import KeyRequest
from scaleline.schemas.design import DesignRequest
from scaleline.schemas.errors import RunError
from scaleline.services.access.keys import create_key
from scaleline.services.access.sign_in import local_caller
from scaleline.services.bench.measuring import read_bench
from scaleline.services.client import connection
from scaleline.services.designs import design_model
from scaleline.services.jobs.benches import offer_benches
from scaleline.services.jobs.claims import Worker, claim_next
from scaleline.services.jobs.sweeper import expire_leases
from scaleline.workers import bench_agent as agent_module
from scaleline.workers.bench_agent import StoredBenchQueue, bench_agent
from scaleline.workers.bench_lock import bench_lock
from scaleline.workers.remote_bench import RemoteBenchQueue
from support.pages import Visitor
from support.relay import relay_to
from support.servers import wait_for
from support.service import SINGLE, Api, bench_key, new_key, new_service, run_queued, serving, sql
from support.wired_bench import wired_bench

both_ways = pytest.mark.parametrize("way", ["store", "http"])


@pytest.fixture(scope="module")
def hall(tmp_path_factory):
    """A service whose leases outlast every test, and a bench. Its generator and the API can be cut off."""
    folder = tmp_path_factory.mktemp("hall")
    design = design_model(DesignRequest.parse({"line": SINGLE, "model_frequency": "5 MHz"}))
    with ExitStack() as stack:
        wired = stack.enter_context(wired_bench(design, file := folder / "hall.json"))
        document = json.loads(file.read_text())
        port = document["generator"]["address"].split("::")[2]
        cable = stack.enter_context(relay_to(port))
        address = document["generator"]["address"].replace(f"::{port}::", f"::{cable.port}::")
        document["generator"] |= {"address": address, "timeout": "5 s"}
        file.write_text(json.dumps(document))
        service = stack.enter_context(new_service(home=folder / "home", lease_seconds=600))
        url = stack.enter_context(serving(service))
        offer_benches(service, [bench := read_bench(file)])
        yield SimpleNamespace(
            **{"service": service, "url": url, "file": file, "bench": bench, "wired": wired, "cable": cable},
            network=stack.enter_context(relay_to(url.rpartition(":")[2])),
            operator=stack.enter_context(Api(url, new_key(service, role="operator"))),
            researcher=stack.enter_context(Api(url, new_key(service, "transients"))),
            request={"design": design.model_dump(mode="json"), "bench": "hall", "plan": {"repeats": 2}},
        )


@pytest.fixture(autouse=True)
def tidy_hall(hall, monkeypatch):
    for pause in ("_LOOK_SECONDS", "_RETRY_SECONDS", "_GRACE_SECONDS"):
        monkeypatch.setattr(agent_module, pause, 0.05)
    yield
    for restore in (hall.cable.mend, hall.network.mend, hall.wired.go_on):
        restore()
    sql(hall.service, "UPDATE jobs SET state = 'cancelled', held_bench = NULL, lease_until = NULL")
    sql(hall.service, "DELETE FROM source_alarms")


@contextmanager
def agent(hall, way):
    """Gives the event that stops it."""
    stopping = threading.Event()
    with connection(f"http://127.0.0.1:{hall.network.port}", bench_key(hall.service, "hall")) as http:
        queues = {
            "store": StoredBenchQueue(Worker(hall.service, hall.bench, stopping), "hall"),
            "http": RemoteBenchQueue(http, hall.bench, hall.file.with_name("unsent"), stopping),
        }
        with bench_agent(hall.bench, queues[way], stopping):
            try:
                yield stopping
            finally:
                hall.wired.go_on()


def queued(hall):
    job_id = hall.operator.submit("validations", hall.request)
    run_queued(hall.service)
    return job_id


def held_with_the_source_on(hall, job_id):
    prompt = hall.operator.job_when(job_id, lambda job: job["prompt"])["prompt"]
    hall.wired.stall()
    hall.wired.follow(prompt)
    hall.operator.post(f"/v1/jobs/{job_id}/answer", json={"prompt_id": prompt["id"]}).raise_for_status()
    assert hall.wired.stalled.wait(60)


def left_by_a_dead_worker(hall):
    job_id = queued(hall)
    assert claim_next(Worker(hall.service, hall.bench)).job.id == job_id
    hall.wired.instruments["generator"].respond("OUTP 1")
    return job_id


def lose_leases(hall):
    sql(hall.service, "UPDATE jobs SET lease_until = 0 WHERE lease_until IS NOT NULL")
    expire_leases(hall.service)


def alarms(hall):
    return hall.researcher.get("/v1/source-alarms").json()


@both_ways
def test_a_new_agent_turns_the_source_off_without_waiting_for_the_lease(hall, way):
    job_id = left_by_a_dead_worker(hall)
    with agent(hall, way):
        hall.operator.job_when(job_id, lambda job: job["state"] == "interrupted")
        assert hall.wired.source is None
        wait_for(lambda: not alarms(hall), "the confirmation")


def test_it_does_so_even_if_the_service_cannot_be_reached(hall):
    left_by_a_dead_worker(hall)
    hall.network.cut()
    with agent(hall, "http"):
        wait_for(lambda: hall.wired.source is None, "the source")


def test_it_leaves_alone_a_measurement_that_is_alive_on_this_pc(hall, monkeypatch):
    monkeypatch.setattr("scaleline.workers.bench_lock._WAIT_SECONDS", 0)
    job_id, looked = left_by_a_dead_worker(hall), threading.Event()
    monkeypatch.setattr(StoredBenchQueue, "alarm", lambda queue: looked.set())
    with bench_lock(hall.bench), agent(hall, "store"):
        assert looked.wait(60)
    assert (hall.operator.job(job_id)["state"], hall.wired.source is not None) == ("running", True)


@both_ways
def test_a_silent_generator_blocks_the_bench_until_it_confirms(hall, way):
    first, second = queued(hall), queued(hall)
    with agent(hall, way):
        held_with_the_source_on(hall, first)
        hall.cable.cut()
        hall.operator.post(f"/v1/jobs/{first}/cancel").raise_for_status()
        hall.wired.go_on()
        wait_for(lambda: any(alarm["last_tried_at"] for alarm in alarms(hall)), "a second try")
        hall.operator.post(f"/v1/jobs/{first}/cancel").raise_for_status()
        assert hall.wired.source is not None
        assert (hall.operator.job(second)["state"], len(alarms(hall))) == ("queued", 1)
        hall.cable.mend()
        hall.operator.job_when(second, lambda job: job["prompt"])
        assert (hall.wired.source, alarms(hall)) == (None, [])


def test_the_alarm_is_shown_everywhere_and_only_an_operator_ends_it(hall):
    left_by_a_dead_worker(hall)
    waiting = queued(hall)
    lose_leases(hall)
    [alarm] = alarms(hall)
    assert claim_next(Worker(hall.service, hall.bench)) is None
    assert hall.researcher.get("/v1/benches").json()[1]["source_may_be_on"]
    assert 'scaleline_source_may_be_on{bench="hall"} 1.0' in hall.operator.get("/metrics").text
    stranger, operator = Visitor(hall.url, hall.researcher.key), Visitor(hall.url, hall.operator.key)
    for address in ("/", "/files", "/jobs", "/reports", "/benches", "/jobs/none"):
        page = stranger.get(address).text
        assert ("source of hall may be ON" in page, "switched it off" in page) == (True, False), address
    benches = operator.get("/benches").text
    assert (benches.count("FREE"), "I have switched it off by hand" in benches) == (1, True)

    by_hand = f"/v1/source-alarms/{alarm['id']}/switched-off"
    with Api(hall.url, new_key(hall.service, "transients", "admin")) as another_groups_admin:
        assert [api.post(by_hand).status_code for api in (hall.researcher, another_groups_admin)] == [403] * 2
    assert [hall.operator.post(by_hand).status_code for _ in range(2)] == [200, 404]
    assert 'scaleline_source_may_be_on{bench="hall"} 0.0' in hall.operator.get("/metrics").text
    recorded = sql(hall.service, "SELECT actor FROM audit_events WHERE action = 'source.off-by-hand'")
    assert recorded == [("operator of laboratory",)]
    assert claim_next(Worker(hall.service, hall.bench)).job.id == waiting


def test_a_command_refuses_a_bench_whose_source_it_cannot_turn_off(hall, scaleline, monkeypatch):
    monkeypatch.setenv("SCALELINE_HOME", str(hall.service.settings.home))
    job_id = left_by_a_dead_worker(hall)
    lose_leases(hall)
    hall.cable.cut()
    refused = scaleline("validate", "--resume", job_id, "--bench", hall.file)
    assert (refused.status, "bench switched-off 'hall'" in " ".join(refused.err.split())) == (3, True)
    assert "MAY BE ON" in scaleline("jobs", "list").err
    assert [scaleline("bench", "switched-off", "hall").status for _ in range(2)] == [0, 2]


@both_ways
def test_an_agent_that_must_end_does_not_wait_for_a_hung_instrument(hall, way):
    job_id = queued(hall)
    with agent(hall, way) as stopping:
        held_with_the_source_on(hall, job_id)
        stopping.set()
        wait_for(lambda: hall.wired.source is None, "the source", 30)
    assert hall.operator.job(job_id)["state"] == "interrupted"
    assert hall.operator.get(f"/v1/jobs/{job_id}/readings").json() == []


def test_a_notebook_that_is_terminated_turns_the_source_off_before_the_signal_takes_effect(hall, monkeypatch):
    def terminate():
        if hall.wired.stalled.wait(60):
            signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)

    source_when_ended = []
    before = signal.signal(
        signal.SIGTERM, lambda *_: (source_when_ended.append(hall.wired.source), hall.wired.go_on())
    )
    monkeypatch.setattr("sys.stdin", io.StringIO("\n"))
    hall.wired.stall()
    threading.Thread(target=terminate, daemon=True).start()
    try:
        with pytest.raises(RunError, match="--resume"):
            notebook.validate(hall.request["design"], hall.file)
    finally:
        signal.signal(signal.SIGTERM, before)
    assert source_when_ended == [None]


def test_a_step_read_during_an_outage_outlasts_the_lease_and_the_worker(hall, monkeypatch):
    # So that progress is due after every reading, as it is with slow instruments.
    monkeypatch.setattr("scaleline.services.validation.measuring._TELL_SECONDS", 0)
    job_id, unsent = queued(hall), hall.file.with_name("unsent")
    with agent(hall, "http"):
        held_with_the_source_on(hall, job_id)
        hall.network.cut()
        hall.wired.go_on()
        wait_for(lambda: list(unsent.glob("*.json")) and hall.wired.source is None, "the step")
    lose_leases(hall)
    assert hall.operator.get(f"/v1/jobs/{job_id}/readings").json() == []
    hall.network.mend()
    hall.operator.post(f"/v1/jobs/{job_id}/resume").raise_for_status()
    with agent(hall, "http"):
        assert hall.operator.job_when(job_id, lambda job: job["prompt"])["prompt"]["step"] == 2
    assert list(unsent.iterdir()) == []


def test_a_benchs_key_is_good_for_its_own_bench_and_nothing_else(hall):
    job_id = left_by_a_dead_worker(hall)
    call = {"job_id": job_id, "attempt": 2}
    with (
        Api(hall.url, bench_key(hall.service, "hall")) as own,
        Api(hall.url, bench_key(hall.service, "annex")) as other,
    ):
        for path in ("/v1/me", "/v1/jobs", f"/v1/jobs/{job_id}", "/v1/designs", "/v1/keys", "/metrics"):
            assert own.get(path).status_code == 403, path
        assert Visitor(hall.url).send_form("/sign-in", {"key": own.key}).status_code == 403
        answers = [api.post("/v1/bench-work/renew", json=call) for api in (own, other, hall.operator)]
        assert [answer.status_code for answer in answers] == [200, 409, 403]
        assert own.post("/v1/bench-work/renew", json=call | {"attempt": 1}).status_code == 409
        other.post("/v1/bench-work/take-over").raise_for_status()
        assert hall.operator.job(job_id)["state"] == "running"
        with pytest.raises(RunError, match="for the bench 'annex', not 'hall'"):
            RemoteBenchQueue(other, hall.bench, hall.file.parent, threading.Event()).offer()
    group_admin = local_caller().model_copy(update={"group": "transients"})
    with pytest.raises(RunError, match="only the group 'laboratory'"):
        create_key(hall.service, group_admin, KeyRequest(name="mine", bench="hall"))
