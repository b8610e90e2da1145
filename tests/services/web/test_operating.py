"""The benches' queues and the operator's screen."""

import pytest

from scaleline.schemas.errors import RunError
from scaleline.schemas.job import Progress
from scaleline.schemas.measurement import Status
from scaleline.services.jobs.endings import ended
from scaleline.services.store.tables import jobs
from support.pages import job_of
from support.servers import wait_for


@pytest.fixture(scope="module")
def operator(site):
    return site.visitor(site.key("laboratory", "operator"))


def start(owned, typed):
    return job_of(owned.visitor.send_form(f"/designs/{owned.design}/measure", typed))


def test_only_the_benchs_operators_release_a_remote_job(owned, operator):
    job = start(owned, {"bench": "hall"})
    owned.api.job_when(job, lambda job: job["waiting_for"] == "release")
    release = f"/jobs/{job}/release"
    assert release not in owned.visitor.get("/benches").text
    assert owned.visitor.press(release).status_code == 403
    assert release in operator.get("/benches").text
    operator.press(release)
    assert owned.api.job(job)["released_by"] == "operator of laboratory"
    assert "Waiting for its turn" in operator.read(f"/jobs/{job}").text
    assert operator.get(f"/designs/{owned.design}").status_code == 404


def test_the_form_can_ask_for_further_steps(owned, operator):
    job = start(owned, {"plan.guided": "on", "plan.both_ends": "true", "plan.others_earthed": "false"})
    assert owned.api.job_when(job, lambda job: job["prompt"])["prompt"]["steps"] == 6 + 2  # One phase.
    owned.api.post(f"/v1/jobs/{job}/cancel")
    owned.api.job_when(job, lambda job: job["state"] == "cancelled")


def test_a_prompt_is_answered_once_and_stop_keeps_the_readings_until_they_are_discarded(owned, operator):
    job = start(owned, {"plan.guided": "on"})
    screen = f"/jobs/{job}"

    def prompt_of(step):
        owned.api.job_when(job, lambda job: job["prompt"] and job["prompt"]["step"] == step)
        return operator.read(screen).values() | {"answer": "done"}

    first = prompt_of(1)
    assert "prompt_id" not in owned.visitor.read(screen).values()
    assert "<mark" not in operator.get(screen).text
    operator.post(f"{screen}/answer", data=first)
    second = prompt_of(2)
    assert operator.post(f"{screen}/answer", data=first).headers["location"] == screen
    assert owned.api.job(job)["prompt"]["id"] == second["prompt_id"]

    def stop():
        assert f"{screen}/cancel" not in operator.get(screen).text
        operator.press(f"{screen}/stop")
        wait_for(lambda: "its readings are kept" in operator.read(screen).text, "the measurement to stop")

    stop()
    assert len(owned.api.get(f"/v1/jobs/{job}/readings").json()) == 1
    assert owned.api.post(f"/v1/jobs/{job}/stop").json()["state"] == "interrupted"
    operator.press(f"{screen}/resume")
    operator.post(f"{screen}/answer", data=prompt_of(2) | {"answer": "redo"})
    prompt_of(1)
    stop()
    operator.press(f"{screen}/cancel")
    assert owned.api.job(job)["state"] == "cancelled"


def test_a_failed_check_says_what_is_wrong_and_cannot_be_confirmed_as_done(owned, operator):
    job, answered = start(owned, {"bench": "careless", "plan.guided": "on"}), []

    def has_new_prompt(job):
        return job["prompt"] and job["prompt"]["id"] not in answered

    while not (prompt := owned.api.job_when(job, has_new_prompt)["prompt"])["problem"]:
        operator.press(f"/jobs/{job}/answer", {"prompt_id": prompt["id"], "answer": "done"})
        answered.append(prompt["id"])
    screen = operator.read(f"/jobs/{job}")
    operator.press(f"/jobs/{job}/cancel")
    assert f"The check failed: {prompt['problem']}" in screen.text
    assert [button["value"] for button in screen.all("button") if "value" in button] == [
        *prompt["choices"],
        "redo",
    ]
    assert prompt["choices"][0] == "retry"


def test_only_a_prompt_lets_the_screen_say_that_the_source_is_off(site, owned, operator):
    job = start(owned, {"bench": "hall"})
    owned.api.job_when(job, lambda job: job["waiting_for"] == "release")

    def screen_with(**columns):
        with site.service.store.write() as db:
            db.execute(jobs.update().where(jobs.c.id == job).values(columns))
        text = operator.read(f"/jobs/{job}").text
        assert "SOURCE OFF" not in text
        return text

    for source_on, words in ((True, "SOURCE ON"), (False, "HANDS OFF")):
        status = Status(step=2, steps=9, title="Far ends open", source_on=source_on)
        progress = Progress(stage="Measuring", fraction=0.3, measurement=status).model_dump_json()
        assert words in screen_with(state="running", waiting_for=None, progress=progress)

    interrupted = screen_with(**ended("interrupted", RunError("the generator does not answer", "check it")))
    assert "The generator does not answer" in interrupted
    assert "Resume from the stored readings" in interrupted
    operator.press(f"/jobs/{job}/resume")
    assert owned.api.job(job)["state"] == "queued"
