from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from scaleline.schemas.bench import Bench
from scaleline.services.bench.measuring import simulated_bench
from scaleline.services.jobs.benches import offer_benches
from support.cases import CASES
from support.service import FLAT, SINGLE, Api, new_key, new_service, run_queued, serving


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """A service in this process, whose jobs run only when a test says so. Its real bench has no worker."""
    with ExitStack() as stack:
        service = stack.enter_context(new_service(home=tmp_path_factory.mktemp("api"), max_body_bytes=2**20))
        url = stack.enter_context(serving(service))
        hall = simulated_bench().model_dump(exclude={"simulation"}) | {"name": "hall"}
        for port, role in enumerate(("generator", "oscilloscope"), 1):
            hall[role]["address"] = f"TCPIP::127.0.0.1::{port}::SOCKET"
        offer_benches(service, [Bench.parse(hall)])
        yield SimpleNamespace(
            service=service,
            url=url,
            api=lambda *holder: stack.enter_context(Api(url, new_key(service, *holder))),
        )


@pytest.fixture(scope="session")
def owned(site):
    """One record of every kind, all of the group `owners`, by the collection that it is in."""
    api = site.api("owners", "admin")
    table = (CASES / "measured" / "500kv-flat-readings.csv").read_bytes()
    upload = api.post("/v1/uploads", params={"name": "field.csv"}, content=table).json()
    validation = api.submit("validations", {"line": FLAT, "uploads": {"readings": upload["id"]}})
    waiting = api.submit("validations", {"line": SINGLE, "model_frequency": "5 MHz", "bench": "hall"})
    measured = api.submit("validations", {"line": SINGLE, "model_frequency": "5 MHz", "bench": "simulated"})
    run_queued(site.service)
    trim = api.submit("trims", {"report_id": api.result(measured)["report_id"]})
    run_queued(site.service)
    result = api.result(validation)
    ids = {f"{noun}s": result[f"{noun}_id"] for noun in ("line", "measurement", "comparison", "report")}
    ids |= {"jobs": waiting, "designs": api.job(waiting)["design_id"], "uploads": upload["id"], "trims": trim}
    return SimpleNamespace(api=api, ids=ids | {"keys": api.get("/v1/me").json()["key_id"]})
