"""The same behaviour from real processes: embedded on SQLite, and Celery on Redis and PostgreSQL."""

import json
import signal
from contextlib import closing
from types import SimpleNamespace

import pytest

from scaleline.physics.lines.rlgc import Rlgc
from scaleline.schemas.design import DesignRequest
from scaleline.schemas.rlgc import RlgcTable
from scaleline.services.designs import design_model
from support.cases import error_of_diagonal, reference_constants
from support.heavy import ENDLESS_SIMILARITY
from support.pages import Visitor
from support.servers import wait_for
from support.service import FLAT, SINGLE, Installation, sql
from support.wired_bench import wired_bench

ON_THE_BENCH = {"line": SINGLE, "model_frequency": "5 MHz", "bench": "hall", "plan": {"repeats": 2}}


@pytest.fixture(scope="module", params=["embedded", "celery"])
def site(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    postgres = request.getfixturevalue("postgres") if request.param == "celery" else None
    design = design_model(DesignRequest.parse({"line": SINGLE, "model_frequency": "5 MHz"}))
    file = folder / "hall.json"
    with (
        wired_bench(design, file) as bench,
        Installation(folder, postgres, forked=True, lease_seconds=3) as installation,
    ):
        if postgres:
            computer, measurer = installation.start("worker"), installation.start("worker", "--bench", file)
            installation.serve()
        else:
            computer = measurer = installation.serve("--bench", file)
        site = SimpleNamespace(
            installation=installation,
            bench=bench,
            computer=computer,
            measurer=measurer,
            researcher=installation.api("transients"),
            operator=installation.api("laboratory", "operator"),
        )
        wait_for(lambda: hall(site.operator), "the bench's worker")
        yield site


def hall(api):
    return next((bench for bench in api.get("/v1/benches").json() if bench["name"] == "hall"), None)


def released(site):
    job_id = site.researcher.submit("validations", ON_THE_BENCH)
    site.researcher.job_when(job_id, lambda job: job["waiting_for"] == "release")
    site.operator.post(f"/v1/jobs/{job_id}/release").raise_for_status()
    return job_id


def next_prompt(site, job_id):
    """None once the job has succeeded."""
    return site.researcher.job_when(job_id, lambda job: job["prompt"] or job["state"] == "succeeded")[
        "prompt"
    ]


def answer(site, job_id, prompt):
    assert site.bench.source is None
    site.bench.follow(prompt)
    site.operator.post(f"/v1/jobs/{job_id}/answer", json={"prompt_id": prompt["id"]}).raise_for_status()


def test_a_prediction_gives_the_reference_constants_and_is_logged_by_its_id(site):
    job_id = site.researcher.submit("predictions", {"line": FLAT})
    found = Rlgc.from_table(RlgcTable.parse(site.researcher.result(job_id)["constants"]))
    reference = reference_constants("500kv-flat")
    assert (
        error_of_diagonal(found.inductance[0], reference.at(reference.frequency == 50).inductance[0]) < 1e-8
    )

    def logged():
        events = (json.loads(line) for line in site.computer.output.splitlines() if line.endswith("}"))
        return any(event.get("job") == job_id and event["message"] == "done" for event in events)

    wait_for(logged, "the worker's log line")


def test_the_main_job_passes_and_streams_its_progress(site):
    job_id = site.researcher.submit(
        "validations", {"line": FLAT, "model_frequency": "5 MHz", "bench": "simulated"}
    )
    with site.researcher.stream("GET", f"/v1/jobs/{job_id}/events") as stream:
        events = [json.loads(line[5:]) for line in stream.iter_lines() if line.startswith("data:")]
    assert any(event["progress"] for event in events)
    assert events[-1]["state"] == "succeeded"
    result = site.researcher.result(job_id)
    assert (result["verdict"], result["simulated"]) == ("pass", True)
    assert site.researcher.get(f"/v1/reports/{result['report_id']}/pdf").content.startswith(b"%PDF")


def test_a_sweep_returns_one_table_in_order(site):
    soils = ["10 ohm*m", "100 ohm*m", "1000 ohm*m"]
    vary = {"line.earth.resistivity": soils, "line.frequency": ["50 Hz", "60 Hz"]}
    sweep = {
        "kind": "prediction",
        "request": {"line": FLAT},
        "vary": vary,
        "columns": ["circuits[0].zero.l_h_per_m"],
    }
    table = site.researcher.result(site.researcher.submit("sweeps", sweep))
    assert table["columns"] == [*vary, "circuits[0].zero.l_h_per_m[0]", "error"]
    assert [row[:2] for row in table["rows"]] == [[soil, f] for soil in soils for f in ("50 Hz", "60 Hz")]
    # The earth return lies deeper in drier soil, and at a lower frequency.
    at_50, at_60 = ([row[2] for row in table["rows"][start::2]] for start in (0, 1))
    assert at_50 == sorted(at_50)
    assert all(deep > shallow for deep, shallow in zip(at_50, at_60, strict=True))


def test_a_cancel_really_stops_every_computation(site):
    endless = [site.researcher.submit("similarity", ENDLESS_SIMILARITY) for _ in range(2)]
    site.researcher.job_when(endless[0], lambda job: job["state"] == "running")
    for job_id in endless:
        site.researcher.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
    assert site.researcher.result(site.researcher.submit("predictions", {"line": SINGLE}))


def test_helper_processes_answer_as_the_service_would(site):
    many = {"line": FLAT, "frequencies": [50] * 200_000}
    refused = site.researcher.post("/v1/predictions", json=many)
    assert (refused.status_code, refused.json()["detail"]) == (
        422,
        "frequencies: has 200000 entries; keep to 10000",
    )
    assert site.researcher.post("/v1/predictions", content=b"[" + b"0," * 10**6 + b"0]").status_code == 413
    padded = json.dumps({"line": SINGLE}).encode() + b" " * 2**20
    job_id = site.researcher.post("/v1/predictions", content=iter([padded])).json()["id"]
    assert site.researcher.result(job_id)
    study = site.researcher.submit("studies", {"study": "gradient", "line": SINGLE})
    site.researcher.result(study)
    with closing(Visitor(site.installation.url, site.researcher.key)) as visitor:
        assert "Surface gradient" in visitor.read(f"/jobs/{study}").text
        assert "no file was chosen" in visitor.press("/files").text.lower()
        visitor.cookies.clear()
        assert visitor.get("/files").headers["location"] == "/sign-in?next=%2Ffiles"


def test_a_bench_measures_one_job_at_a_time_and_stops_when_asked(site):
    first, second = released(site), released(site)
    prompt = next_prompt(site, first)
    assert site.researcher.job(second)["state"] == "queued"
    assert [job["id"] for job in hall(site.operator)["queue"]] == [first, second]

    site.bench.stall()
    answer(site, first, prompt)
    assert site.operator.post(f"/v1/jobs/{first}/answer", json={"prompt_id": prompt["id"]}).status_code == 409
    assert site.bench.stalled.wait(60)
    assert site.operator.post(f"/v1/jobs/{first}/cancel").json()["state"] == "running"
    site.bench.go_on()
    site.researcher.job_when(first, lambda job: job["state"] == "cancelled")
    next_prompt(site, second)
    assert site.bench.source is None
    site.researcher.post(f"/v1/jobs/{second}/cancel").raise_for_status()
    site.researcher.job_when(second, lambda job: job["state"] == "cancelled")


def test_stop_cuts_a_live_source_and_the_run_goes_on_from_the_same_step(site):
    job_id = released(site)
    answer(site, job_id, next_prompt(site, job_id))
    second = next_prompt(site, job_id)
    site.bench.stall()
    answer(site, job_id, second)
    assert site.bench.stalled.wait(60)
    assert site.operator.post(f"/v1/jobs/{job_id}/stop").json()["stop_requested"]
    site.bench.go_on()
    site.researcher.job_when(job_id, lambda job: job["state"] == "interrupted")
    assert site.bench.source is None
    kept = len(site.researcher.get(f"/v1/jobs/{job_id}/readings").json())
    site.operator.post(f"/v1/jobs/{job_id}/resume").raise_for_status()
    assert next_prompt(site, job_id)["step"] == kept + 1 >= 2
    site.researcher.post(f"/v1/jobs/{job_id}/cancel").raise_for_status()
    site.researcher.job_when(job_id, lambda job: job["state"] == "cancelled")


def test_a_killed_measurement_keeps_its_readings_loses_its_source_and_resumes(site):
    job_id = released(site)
    for _ in range(2):
        answer(site, job_id, next_prompt(site, job_id))
    third = next_prompt(site, job_id)
    site.bench.stall()
    answer(site, job_id, third)
    assert site.bench.stalled.wait(60)
    site.measurer.stop()
    site.bench.go_on()
    assert site.bench.source is not None

    site.installation.wait_ready(site.measurer.start())
    site.researcher.job_when(job_id, lambda job: job["state"] == "interrupted")
    assert len(site.researcher.get(f"/v1/jobs/{job_id}/readings").json()) == 2
    wait_for(lambda: site.bench.source is None, "the next owner to turn the source off")

    site.operator.post(f"/v1/jobs/{job_id}/resume").raise_for_status()
    assert next_prompt(site, job_id)["step"] == third["step"]
    while prompt := next_prompt(site, job_id):
        answer(site, job_id, prompt)
    result = site.researcher.result(job_id)
    # The instruments say that they are simulated, though the bench file does not.
    assert (result["verdict"], result["simulated"]) == ("pass", True)
    assert sql(
        site.installation.service, "SELECT count(*) FROM measurements WHERE job_id = :id", id=job_id
    ) == [(1,)]


def test_closing_the_terminal_turns_the_source_off(site):
    job_id = released(site)
    site.bench.stall()
    answer(site, job_id, next_prompt(site, job_id))
    assert site.bench.stalled.wait(60)
    site.measurer.send(signal.SIGHUP)
    wait_for(lambda: site.bench.source is None, "the source")
    site.bench.go_on()
    assert site.measurer.wait() == 0
    assert sql(site.installation.service, "SELECT state FROM jobs WHERE id = :id", id=job_id) == [
        ("interrupted",)
    ]
