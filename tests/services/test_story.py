"""Designs' ancestry and status, and which runs a trim may learn from."""

import lzma

import pytest

from scaleline.schemas.design import Design
from scaleline.schemas.records import Paging, VoidRequest
from scaleline.schemas.validation import ValidationResult
from scaleline.services.access.sign_in import local_caller
from scaleline.services.job_kinds import KINDS
from scaleline.services.presentation.tables.story import progress_table
from scaleline.services.records import story
from scaleline.services.records.measurements import get_measurement
from scaleline.services.validation import issuing
from scaleline.workers.local_client import LocalClient
from support.cases import CASES
from support.designs import design_of
from support.service import SINGLE, new_service


@pytest.fixture
def service(monkeypatch):
    monkeypatch.setattr(issuing, "render_report", lambda report: {"json": b"{}"})
    with new_service() as service:
        yield service


def run(client, kind, result, **request):
    return client.run(KINDS[kind].route, KINDS[kind].parse(request), result)


def test_a_story_has_the_designs_own_line_of_descent_and_each_run_under_its_revision(service):
    client, first = LocalClient(service), design_of(SINGLE)

    def built(design, **changes):
        return run(client, "as-built", Design, design=design, built=changes)

    def measured(design, seed=0, repeats=1):
        request = {"design": design, "bench": "simulated", "seed": seed, "plan": {"repeats": repeats}}
        return run(client, "validation", ValidationResult, **request)

    span = first.build.span
    too_long, cousin = (
        built(first, span=f"{1.1 * span} m", name="Hall"),
        built(first, span=f"{1.01 * span} m"),
    )
    mended = built(too_long, span=f"{span} m")
    assert mended.fingerprint == first.fingerprint
    failed, other_build, void = measured(too_long), measured(too_long, seed=1), measured(too_long, repeats=2)
    client.void_run(void.measurement_id, VoidRequest(reason="A loose probe"))
    passed = measured(mended)

    told = client.model_story(failed.design_id).chapters
    assert [(one.design.revision, one.design.origin, one.design.parent) for one in told] == [
        (1, "design", None),
        (2, "as built", first.fingerprint),
        (3, "as built", too_long.fingerprint),
    ]
    assert [(one.design.status, one.design.similar) for one in told[1:]] == [
        ("failed", False),
        ("passed", True),
    ]
    assert [[run.report_id for run in one.runs] for one in told] == [
        [],
        [failed.report_id, other_build.report_id, void.report_id],
        [passed.report_id],
    ]
    assert told[2].design.name.startswith("One phase: Hall (wires")
    assert [one.design.status for one in client.model_story(cousin.fingerprint).chapters][1:] == ["built"]

    branched = progress_table(
        client.model_story(client.model_story(cousin.fingerprint).chapters[0].design.id)
    )
    assert [too_long.fingerprint in title for title in branched.header[1:]] == [True, True, False]

    def earlier(result):
        latest = get_measurement(service, local_caller(), result.measurement_id)
        return story.earlier_measurements(service, local_caller(), latest)

    assert (earlier(passed), earlier(failed), earlier(other_build)) == ([failed.measurement_id], [], [])


def test_a_design_of_the_first_release_is_listed_in_full_and_goes_on_as_the_same_model(home):
    home.mkdir()
    (home / "scaleline.db").write_bytes(
        lzma.decompress((CASES / "stores" / "format-0001.db.xz").read_bytes())
    )
    with new_service() as service:
        client = LocalClient(service)
        old = client.list_designs(Paging()).items[-1]
        assert (old.label, old.similar, old.status, old.revision) == (
            old.name.partition(": ")[2],
            True,
            "passed",
            1,
        )
        revised = run(client, "as-built", Design, design_id=old.id, built={"stand_off_capacitance": "0.3 pF"})
        told = client.model_story(revised.fingerprint).chapters
        assert [(one.design.id == old.id, len(one.runs)) for one in told] == [(True, 1), (False, 0)]
