"""Prometheus metrics. Those of jobs and benches are read from SQL, so any API process speaks for all."""

from functools import partial

from prometheus_client import CollectorRegistry, Gauge, Histogram, ProcessCollector, generate_latest

from ...schemas.job import UNFINISHED
from ..jobs.health import Workload
from ..jobs.queues import COMPUTE


class Metrics:
    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self.requests = Histogram(
            "scaleline_request_seconds",
            "Time to answer a request.",
            ("method", "route", "status"),
            registry=self._registry,
        )

    def exposition(self, load: Workload) -> bytes:
        return generate_latest(self._registry) + generate_latest(_gauges(load))


def _gauges(load: Workload) -> CollectorRegistry:
    """Made anew each time, so that a queue or bench that is gone leaves no value behind."""
    registry = CollectorRegistry()
    gauge = partial(Gauge, registry=registry)
    jobs = gauge("scaleline_jobs", "Unfinished jobs.", ("queue", "state"))
    for labels, count in ({(COMPUTE, state): 0 for state in UNFINISHED} | load.jobs).items():
        jobs.labels(*labels).set(count)
    waits = gauge("scaleline_oldest_queued_seconds", "Age of the oldest queued job.", ("queue",))
    for queue, seconds in ({COMPUTE: 0.0} | load.longest_wait_seconds).items():
        waits.labels(queue).set(seconds)
    online = gauge("scaleline_bench_online", "1 while a worker serves it.", ("bench",))
    for bench, is_online in load.benches_online.items():
        online.labels(bench).set(is_online)
    alarms = gauge("scaleline_source_may_be_on", "1 until it is known to be off.", ("bench",))
    for bench in sorted({*load.benches_online, *load.sources_that_may_be_on}):
        alarms.labels(bench).set(bench in load.sources_that_may_be_on)
    return registry
