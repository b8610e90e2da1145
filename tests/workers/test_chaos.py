"""Every job that got a 202 finishes, with exactly one result, whatever is killed meanwhile."""

import signal
from contextlib import suppress

import httpx
import pytest

from scaleline.schemas.design import DesignRequest
from scaleline.services.designs import design_model
from scaleline.workers.celery_app import CeleryDispatcher
from support.relay import certificate, relay_to
from support.servers import wait_for
from support.service import FLAT, SINGLE, Installation, bench_key, sql
from support.wired_bench import wired_bench

JOBS = 200
# Generous, as one job may be unlucky in every one of these failures.
SETTINGS = {"lease_seconds": 2, "max_attempts": 8}


class Submitter:
    """Each job asks for a frequency of its own, so that a result cannot pass for another job's."""

    def __init__(self, installation):
        self.api, self.service, self.accepted = installation.api(), installation.service, []

    def submit(self, count):
        for _ in range(count):
            self.accepted.append(wait_for(self._try_next, "a 202"))

    def _try_next(self):
        number = len(self.accepted)
        body = {"line": FLAT, "sweep": {"start": f"{number + 1} Hz", "stop": "1 MHz", "points": 10}}
        with suppress(httpx.TransportError):
            response = self.api.post("/v1/predictions", json=body, headers={"Idempotency-Key": str(number)})
            assert response.status_code in (202, 503), response.text
            return response.json().get("id")

    def kill_mid_job(self, process):
        """Freezes it to look, so that it dies with a job in hand."""
        in_hand = "SELECT 1 FROM jobs WHERE state = 'running' AND worker LIKE :worker"

        def caught():
            if not sql(self.service, "SELECT 1 FROM jobs WHERE state = 'queued'"):
                self.submit(1)
            process.send(signal.SIGSTOP)
            held = sql(self.service, in_hand, worker=f"%:{process.id}")
            process.send(signal.SIGKILL if held else signal.SIGCONT)
            return held

        wait_for(caught, "a job in hand")
        process.stop()

    def check(self, measured):
        self.submit(JOBS - len(self.accepted))
        for number, job_id in enumerate(self.accepted):
            assert self.api.result(job_id)["constants"]["frequency_hz"][0] == pytest.approx(number + 1)
        for counted in ("SELECT id FROM jobs", "SELECT job_id FROM job_results"):
            assert sorted(row[0] for row in sql(self.service, counted)) == sorted({*self.accepted, measured})


class RemoteBench:
    """A bench whose worker has nothing but an HTTPS address and the bench's key."""

    def __init__(self, installation):
        model = {"line": SINGLE, "model_frequency": "5 MHz"}
        folder, self._request = installation.folder, model | {"bench": "hall", "plan": {"repeats": 2}}
        design = design_model(DesignRequest.parse(model))
        self._wired = installation.enter_context(wired_bench(design, file := folder / "hall.json"))
        tls = certificate(folder)
        proxy = installation.enter_context(relay_to(installation.url.rpartition(":")[2], tls))
        own = {"SCALELINE_API_KEY": bench_key(installation.service, "hall"), "SSL_CERT_FILE": str(tls[0])}
        own["SCALELINE_HOME"] = str(folder / "bench-pc")
        installation.start("worker", "--bench", file, "--server", f"https://127.0.0.1:{proxy.port}", own=own)
        self._api, self.job_id = installation.api(role="operator"), None

    def hold_in_second_step(self):
        """With the source on."""
        wait_for(lambda: "hall" in self._api.get("/v1/benches").text, "the bench's worker")
        self.job_id = self._api.submit("validations", self._request)
        self._answer(self._next_prompt())
        second = self._next_prompt()
        self._wired.stall()
        self._answer(second)
        assert self._wired.stalled.wait(60)

    def go_on_alone(self):
        self._wired.go_on()
        wait_for(lambda: self._wired.source is None, "the worker to turn the source off by itself")

    def check(self):
        while prompt := self._next_prompt():
            self._answer(prompt)
        assert self._api.result(self.job_id)["verdict"] == "pass"
        assert self._api.get("/v1/source-alarms").json() == []

    def _next_prompt(self):
        """None once the job has succeeded. It is resumed if an outage outlasted its lease."""

        def look():
            job = self._api.job(self.job_id)
            assert job["state"] not in ("failed", "cancelled"), job
            if job["state"] == "interrupted":
                self._api.post(f"/v1/jobs/{self.job_id}/resume").raise_for_status()
            return (job["prompt"] or job["state"] == "succeeded") and job

        return wait_for(look, "a prompt")["prompt"]

    def _answer(self, prompt):
        self._wired.follow(prompt)
        self._api.post(f"/v1/jobs/{self.job_id}/answer", json={"prompt_id": prompt["id"]})


def test_nothing_is_lost_when_worker_broker_database_and_api_all_fail(tmp_path, postgres):
    with Installation(tmp_path, postgres, forked=True, **SETTINGS) as installation:
        victim, bench = installation.start("worker"), RemoteBench(installation)
        server, jobs = installation.serve(), Submitter(installation)
        jobs.submit(50)
        jobs.kill_mid_job(victim)
        jobs.submit(20)

        installation.redis.stop()
        jobs.submit(20)
        installation.redis.start()
        survivor = victim.start()
        jobs.api.result(jobs.accepted[0])
        survivor.wait_until(lambda: survivor.output.count("ready for the queue") == 2, "the worker")
        jobs.submit(30)

        installation.redis.stop()
        postgres.stop()
        assert httpx.get(f"{installation.url}/health").status_code == 503
        assert httpx.get(f"{installation.url}/health/live").status_code == 200
        postgres.start()
        installation.redis.start()
        jobs.submit(30)

        bench.hold_in_second_step()
        server.stop()
        bench.go_on_alone()
        CeleryDispatcher(installation.service.settings).publish("compute", jobs.accepted * 2)
        installation.wait_ready(server.start())
        bench.check()
        jobs.check(bench.job_id)
        assert survivor.running


def test_nothing_is_lost_when_the_embedded_server_is_killed(tmp_path):
    with Installation(tmp_path, forked=True, **SETTINGS) as installation:
        bench = RemoteBench(installation)
        server, jobs = installation.serve(), Submitter(installation)
        bench.hold_in_second_step()
        jobs.submit(JOBS // 2)
        jobs.kill_mid_job(server)
        bench.go_on_alone()
        installation.wait_ready(server.start())
        bench.check()
        jobs.check(bench.job_id)
        assert server.stop(signal.SIGTERM) == 0
