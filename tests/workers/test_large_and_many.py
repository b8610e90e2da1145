"""Large documents, searching among many jobs, and a store without room, on both databases."""

import json
import lzma
import sqlite3
import threading
from contextlib import closing

import pytest
from sqlalchemy import event

from scaleline.schemas.errors import InputError
from scaleline.schemas.job import Accepted, JobSearch
from scaleline.schemas.prediction import PredictionRequest
from scaleline.services.access.sign_in import local_caller
from scaleline.services.job_kinds import submit
from scaleline.services.jobs import lookup, text_search
from scaleline.services.jobs.claims import Worker, claim_next
from scaleline.services.jobs.source_alarms import list_alarms
from scaleline.services.jobs.sweeper import keep_sweeping
from scaleline.services.store import pieces
from support.cases import CASES
from support.pages import Visitor
from support.service import SINGLE, Api, new_key, new_service, run_queued, serving, sql

CALLER = local_caller()


def send(service, name="One phase", key=None):
    request = PredictionRequest.parse({"line": SINGLE | {"name": name}})
    return submit(service, CALLER, "prediction", request, key).id


def test_a_request_and_a_result_in_pieces_read_as_whole_ones_do(database, monkeypatch):
    with new_service(**database) as service:
        small = send(service, "Ω" * 99)
        run_queued(service)
        monkeypatch.setattr(pieces, "PIECE_BYTES", 301)
        large, again = (send(service, "Ω" * 99, "once") for _ in range(2))
        run_queued(service)
        assert large == again
        assert max(sql(service, "SELECT length(content) FROM document_pieces")) == (301,)
        streamed = list(lookup.job_json(service, CALLER, large))
        job = lookup.get_job(service, CALLER, large)
        assert len(streamed) > 3
        assert json.loads(b"".join(streamed)) == job.model_dump(mode="json")
        assert job.result == lookup.get_job(service, CALLER, small).result


def test_pieces_that_no_job_came_to_refer_to_are_removed_once_they_are_old(database, monkeypatch):
    def references():
        return {row[0] for row in sql(service, "SELECT reference FROM document_pieces")}

    def sweep_on(day):
        monkeypatch.setattr(pieces, "_today", lambda: day)
        keep_sweeping(service, stopping)

    (stopping := threading.Event()).set()
    monkeypatch.setattr(pieces, "PIECE_BYTES", 301)
    with new_service(**database) as service:
        sweep_on(100)
        job_id = send(service, key="once")
        run_queued(service)
        kept, abandoned = references(), pieces.put_away(service.store, "x" * 999)
        sweep_on(101)
        assert (len(kept), references()) == (2, kept | {abandoned})
        # A second attempt must not come to rest on pieces that are about to go.
        second_attempt = pieces.put_away(service.store, "x" * 999)
        sweep_on(102)
        assert references() == kept | {second_attempt}
        assert pieces.whole(service.store, second_attempt) == b"x" * 999
        assert send(service, key="once") == job_id
        with pytest.raises(InputError, match="a different request"):
            send(service, "Another", key="once")


def test_a_jobs_page_does_not_read_its_result(home):
    with (
        new_service() as service,
        serving(service) as url,
        closing(Visitor(url, new_key(service))) as visitor,
    ):
        job_id = send(service)
        claim_next(Worker(service)).succeed(Accepted(id="x" * 3 * 2**20))
        assert len(visitor.get(f"/jobs/{job_id}/result.json").json()["id"]) == 3 * 2**20
        sql(service, "DELETE FROM document_pieces")
        assert "Download the result" in visitor.read(f"/jobs/{job_id}").text


def test_the_index_finds_what_reading_every_job_finds(database, monkeypatch):
    names = [
        "100% line",
        "1000 line",
        "a_b-c",
        "axb-c",
        "back\\slash",
        'say "when"',
        "Überlandleitung",
        "東京電力線",
        "o'hare",
    ]
    with new_service(**database) as service:
        ids = [send(service, name) for name in names]
        texts = [
            "0% l",
            "A_B",
            "k\\s",
            '"when',
            "berLAND",
            "Über",
            "京電力",
            "東京",
            "o'h",
            "nowhere",
            "e a",
            ids[2][-9:],
            "command",
        ]

        def found():
            pages = (lookup.list_jobs(service, CALLER, JobSearch(text=text)) for text in texts)
            return [[job.id for job in page.items] for page in pages]

        by_index = found()
        assert list(map(len, by_index)) == [1] * 9 + [0, 0, 1, len(names)]
        monkeypatch.setattr(text_search, "_MOST_CANDIDATES", -1)
        assert found() == by_index


def test_a_search_that_finds_nothing_does_not_read_the_jobs(home):
    with new_service() as service:
        send(service)
        others = ", ".join(name for (name,) in sql(service, "SELECT name FROM pragma_table_info('jobs')")[1:])
        steps = []
        event.listen(
            service.store.engine,
            "checkout",
            lambda db, *_: db.set_progress_handler(lambda: steps.append(1), 1),
        )
        for _ in range(10):
            sql(service, f"INSERT INTO jobs SELECT hex(randomblob(9)), {others} FROM jobs")
        steps.clear()
        assert lookup.list_jobs(service, CALLER, JobSearch(text="nowhere")).items == ()
        assert len(steps) < 1024


def test_health_says_no_while_the_store_has_no_room(home):
    with new_service() as service, serving(service) as url, Api(url, new_key(service)) as api:
        assert api.get("/health").status_code == 200

        def fill_the_disk(connection, *_):
            connection.execute("PRAGMA max_page_count = 1")

        event.listen(service.store.engine, "checkout", fill_the_disk)
        sql(service, "DELETE FROM write_probes")
        while api.post("/v1/predictions", json={"line": SINGLE}).status_code == 202:
            pass
        assert api.get("/health").status_code == 503
        event.remove(service.store.engine, "checkout", fill_the_disk)
        service.store.engine.dispose()
        assert api.get("/health").status_code == 200


@pytest.mark.parametrize(("state", "alarms"), [("cancelled", 1), ("succeeded", 0)])
def test_a_released_store_keeps_its_large_results_and_its_doubts(home, state, alarms):
    home.mkdir()
    (home / "scaleline.db").write_bytes(
        lzma.decompress((CASES / "stores" / "format-0001.db.xz").read_bytes())
    )
    result = {"numbers": list(range(300_000))}
    with closing(sqlite3.connect(home / "scaleline.db")) as db, db:
        db.execute("UPDATE job_results SET document = ?", [json.dumps(result)])
        db.execute("UPDATE jobs SET kind = 'source-off', state = ? WHERE state = 'interrupted'", [state])
    with new_service() as service:
        [job] = lookup.list_jobs(service, CALLER, JobSearch(text="one phase", kind="validation")).items
        assert lookup.get_job(service, CALLER, job.id).result == result
        assert max(sql(service, "SELECT length(document) FROM job_results")) < (100,)
        assert len(list_alarms(service)) == alarms
