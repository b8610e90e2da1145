"""What the API takes, what it refuses, and how it says so."""

import json
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

from scaleline.services.client import Client
from support.service import FLAT, SINGLE, run_queued, sql

MODEL = {"line": FLAT, "model_frequency": "5 MHz", "bench": "simulated"}


@pytest.fixture(scope="module")
def api(site):
    return site.api("requesters")


def problem_of(response, status):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    problem = response.json()
    assert problem["status"] == status
    assert all(problem[key] for key in ("type", "title", "detail"))
    assert all(error["cause"] and error["remedy"] for error in problem["errors"])
    return problem


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        (MODEL | {"line": FLAT | {"length": 400}}, "line.length", "no unit"),
        (MODEL | {"line": FLAT | {"lenght": "400 km"}}, "line.lenght", "did you mean 'length'"),
        (MODEL | {"model_frequency": "5 km"}, "model_frequency", "not a unit of frequency"),
        (MODEL | {"model_frequency": None}, "model_frequency", "is missing"),
        (MODEL | {"model_length": "7 m"}, "model_length", ""),
        (MODEL | {"bench": "TCPIP::127.0.0.1::5025::SOCKET"}, "bench", "not a configured bench"),
        (MODEL | {"bench": "hal"}, "bench", "did you mean 'hall'"),
        (MODEL | {"bench": None}, "bench", "is missing"),
        (MODEL | {"model_frequency": "100 MHz"}, "laboratory.least_height", "200 mm long is too short"),
        (MODEL | {"plan": {"drive": "100 V"}}, "plan.drive", "at most 3.5 V"),
        (MODEL | {"plan": {"loops": [["a", "q"]]}, "bench": "hall"}, "plan.loops[0]", "'q' is no phase"),
        (MODEL | {"seed": -1}, "seed", "not accepted"),
        (
            MODEL | {"settings": {"tolerances": {"matrix_entry": 0.1}}},
            "settings.tolerances.matrix_entry",
            "no unit",
        ),
        ({"line": FLAT, "files": {"through": {"name": "a.s6p", "content": "AAAA"}}}, "a.s6p", ""),
        (json.dumps(MODEL).replace('"simulated"', '"simulated", "bench": "hall"'), "body", "duplicate"),
        (json.dumps(MODEL | {"seed": float("nan")}), "seed", "NaN"),
        (json.dumps(MODEL | {"bench": "\ud800"}), "body", "Unicode"),
        (json.dumps(MODEL | {"bench": "Prüffeld"}, ensure_ascii=False).encode("cp1252"), "body", "UTF-8"),
        ('{"line": ', "body, line 1", "not valid JSON"),
        ("[" * 5000 + "]" * 5000, "body", "nested"),
        ("", "body", "empty"),
        ("[]", "body", "not a set of keys"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_bad_input_is_named_and_nothing_is_stored(site, api, body, field, words):
    before = sql(site.service, "SELECT count(*) FROM jobs")
    response = api.post("/v1/validations", content=json.dumps(body) if isinstance(body, dict) else body)
    problem = problem_of(response, 422)
    assert problem["errors"][0]["field"] == field
    assert words in problem["detail"]
    assert sql(site.service, "SELECT count(*) FROM jobs") == before


def test_a_long_list_is_refused_by_its_size_or_its_first_fault(api):
    for count, field in ((10_001, "frequencies"), (10_000, "frequencies[0]")):
        problem = problem_of(
            api.post("/v1/predictions", json={"line": FLAT, "frequencies": [50] * count}), 422
        )
        assert [error["field"] for error in problem["errors"]] == [field]
    assert len(api.post("/v1/predictions", json={"line": FLAT, "x" * 500_000: 1}).content) < 2000


def test_routing_errors_are_problems_too(api):
    problem_of(api.get("/v2/jobs"), 404)
    problem_of(api.get("/v1/jobs/%00"), 404)
    assert problem_of(api.get("/v1/jobs", params={"limit": 0}), 422)["errors"][0]["field"] == "limit"
    assert problem_of(api.get("/v1/jobs", params={"cursor": "x"}), 422)["errors"][0]["field"] == "cursor"
    wrong_method = api.delete("/v1/keys")
    problem_of(wrong_method, 405)
    assert wrong_method.headers["allow"] == "GET, POST"


def test_an_upload_is_the_files_own_bytes_and_must_be_understood(api):
    assert (
        "form" in problem_of(api.post("/v1/uploads?name=a.csv", files={"file": b"50,short"}), 422)["detail"]
    )
    problem_of(api.post("/v1/uploads?name=a.csv", content=b"\x80\x04 not a table"), 422)
    assert api.get("/v1/uploads").json()["items"] == []


def test_a_list_of_uploads_leaves_out_what_is_long(site):
    api, rows = site.api("uploaders"), (f"{k} 0.1 0.2" for k in range(1, 5001))
    upload = api.post("/v1/uploads?name=a.s1p", content="\n".join(["# kHz S RI R 50", *rows])).json()
    listing = api.get("/v1/uploads")
    [listed] = listing.json()["items"]
    assert (len(listing.content) < 2000, listed["abridged"]) == (True, True)
    assert (listed["inspection"]["points"], listed["inspection"]["frequency_hz"]) == (5000, [1e3, 5e6])
    assert api.get(f"/v1/uploads/{upload['id']}").json() == upload
    assert (len(upload["inspection"]["frequency_hz"]), upload["abridged"]) == (5000, False)


def test_a_spec_is_checked_without_being_stored(api):
    huge = FLAT | {"earth": {"resistivity": "1e7 ohm*m"}}
    assert api.post("/v1/line-checks", json=FLAT).json()["warnings"] == []
    assert api.post("/v1/line-checks", json=huge).json()["warnings"]
    assert api.get("/v1/lines").json()["items"] == []
    assert len({api.post("/v1/lines", json=FLAT).json()["id"] for _ in range(2)}) == 1


def test_pages_hold_every_job_once_and_search_takes_text_as_text(site):
    api = site.api("pagers")
    names = ["100% line", "1000 line", "a_b", "axb", "o'hare"]
    ids = [api.submit("predictions", {"line": SINGLE | {"name": name}}) for name in names]
    first = api.get("/v1/jobs", params={"limit": 3}).json()
    api.submit("predictions", {"line": SINGLE})
    second = api.get("/v1/jobs", params={"limit": 3, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["items"] + second["items"]] == ids[::-1]
    assert second["next_cursor"] is None
    for text, name in [("0%", "100% line"), ("A_B", "a_b"), ("'", "o'hare")]:
        assert [job["title"] for job in api.get("/v1/jobs", params={"text": text}).json()["items"]] == [name]


def test_every_example_that_names_no_stored_record_runs(site, api):
    submitted = {}
    for path, operations in api.get("/openapi.json").json()["paths"].items():
        if "x-job-result" in operations.get("post", {}) and path != "/v1/validations":
            for example in (
                operations["post"]["requestBody"]["content"]["application/json"].get("examples", {}).values()
            ):
                if not any(key.endswith("_id") for key in example["value"]):
                    submitted[path] = api.submit(path.removeprefix("/v1/"), example["value"])
    run_queued(site.service)
    results = {path: api.result(job_id) for path, job_id in submitted.items()}
    assert len(results) == 6

    design = results["/v1/designs"]
    saved = api.job(submitted["/v1/designs"])["design_id"]
    assert api.get(f"/v1/designs/{saved}").json()["design"] == design
    design["build"]["wires"][0]["height"] = "10 mm"
    edited, readings = api.submit("evaluations", design), api.submit("predicted-readings", {"design": design})
    run_queued(site.service)
    assert (design["similar"], api.result(edited)["similar"]) == (True, False)
    assert api.result(readings)["frequency_hz"] == [5e6]


def test_a_trims_sheet_goes_by_its_job_and_no_other_job_has_one(site, owned):
    with Client(site.url, owned.api.key) as client:
        sheet = client.trim_sheet(owned.ids["trims"])
    assert all(
        words in sheet
        for words in ("Trim sheet", "SIMULATED", owned.api.result(owned.ids["trims"])["summary"])
    )
    problem_of(owned.api.get(f"/v1/trims/{owned.ids['jobs']}/sheet"), 404)


def test_the_reference_page_needs_no_other_host(api):
    page = api.get("/docs").text
    assert "/v1/validations" in page
    assert not re.search(r"<script|(src|href)=\"(https?:)?//", page)
    assert set(re.findall(r'href="#([^"]+)"', page)) <= set(re.findall(r'id="([^"]+)"', page))


def test_metrics_count_queued_jobs_and_requests(site):
    api = site.api("laboratory")
    run_queued(site.service)
    api.submit("predictions", {"line": SINGLE})
    samples = [
        s for family in text_string_to_metric_families(api.get("/metrics").text) for s in family.samples
    ]
    assert [s.value for s in samples if s.labels == {"queue": "compute", "state": "queued"}] == [1]
    accepted = {"method": "POST", "route": "/v1/predictions", "status": "202"}
    assert any(s.value >= 1 for s in samples if s.name.endswith("_count") and s.labels == accepted)
