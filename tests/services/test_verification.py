"""Verifying a report notices each thing that can have changed since it was issued."""

from dataclasses import replace
from functools import cache
from tempfile import TemporaryDirectory
from unittest.mock import patch

import pytest

from scaleline.schemas.errors import InputError
from scaleline.schemas.files import MeasuredFiles
from scaleline.schemas.validation import (
    ValidationRequest,
    ValidationResult,
    Verification,
    VerificationRequest,
)
from scaleline.services.access.sign_in import local_caller
from scaleline.services.jobs.claims import Worker
from scaleline.services.records.reports import get_comparison
from scaleline.services.store.context import SOFTWARE_VERSION
from scaleline.services.validation import from_records, issuing
from scaleline.workers.local import run_here
from support.cases import CASES, example_line
from support.service import new_service, sql


@cache
def issued():
    """The file of a store with two field tests, and the first one's result."""
    readings = {"name": "test.csv", "content": (CASES / "measured" / "500kv-flat-readings.csv").read_bytes()}
    request = {"line": example_line("500kv-flat"), "files": MeasuredFiles.parse({"readings": readings})}
    render = issuing.render_report
    with TemporaryDirectory() as folder, patch.object(issuing, "render_report", lambda r: render(r, ["csv"])):
        with new_service(home=folder) as service:
            first, _ = (
                run_here(Worker(service), local_caller(), "validation", asked, ValidationResult)
                for seed in (3, 4)
                for asked in [ValidationRequest.parse(request | {"seed": seed, "settings": {"trials": 200}})]
            )
        return service.store.file.name, service.store.file.read_bytes(), first


@pytest.fixture
def service(home):
    name, content, _ = issued()
    home.mkdir()
    (home / name).write_bytes(content)
    with new_service() as service:
        yield service


@pytest.fixture
def recomputing(service, monkeypatch):
    """Stands for a later release, which makes this `change` to the comparison that was issued."""
    saved = get_comparison(service, local_caller(), issued()[2].comparison_id)

    def recompute(change):
        def assess(measurement, settings, seed, edition):
            assert (settings, seed, edition) == (saved.settings, 3, saved.comparison.edition)
            return replace(
                assessment, comparison=saved.comparison.model_copy(update=change(saved.comparison))
            )

        assessment = issuing.Assessment(None, saved.settings, saved.comparison)
        monkeypatch.setattr(issuing.Assessment, "of", assess)
        return verify(service)

    return recompute


def verify(service, report_id=None):
    request = VerificationRequest(report_id=report_id or issued()[2].report_id)
    return run_here(Worker(service), local_caller(), "verification", request, Verification)


def shifted(name, share):
    def change(comparison):
        *others, last = comparison.values
        moved = (getattr(last, name) or 0) + share * last.reference
        return {"values": (*others, last.model_copy(update={name: moved}))}

    return change


@pytest.fixture
def allowed(service):
    """For the last value, as a share of its reference."""
    last = get_comparison(service, local_caller(), issued()[2].comparison_id).comparison.values[-1]
    return 1e-7 + 1e-4 * last.uncertainty / abs(last.reference)


@pytest.mark.parametrize("name", ["line", "design", "measured", "uncertainty", "low", "high"])
def test_a_changed_number_is_noticed_although_every_hash_and_the_verdict_hold(recomputing, allowed, name):
    found = recomputing(shifted(name, -1.01 * allowed))
    problem = f"a value differs by {1.01 * allowed:.2g} of its reference"
    assert (found.verified, found.problems) == (False, (problem,))
    assert found.largest_difference == pytest.approx(1.01 * allowed)
    assert found.largest_difference < 3e-6


def test_another_processors_rounding_is_no_change(recomputing, allowed):
    assert recomputing(shifted("measured", 0.99 * allowed)).verified


def test_a_changed_verdict_is_noticed(recomputing):
    assert recomputing(lambda _: {"verdict": "fail"}).problems == ("the verdict is now 'fail', not 'pass'",)


def test_raw_data_that_is_now_refused_is_a_finding_and_no_bad_input(recomputing):
    def refuse(comparison):
        raise InputError("test.csv", "is empty", "fill it")

    found = recomputing(refuse)
    assert found.problems == ("the raw data is now refused: test.csv: is empty; fill it",)
    assert found.largest_difference == 0


def test_an_intact_report_of_an_earlier_edition_is_told_that_its_files_may_have_been_misread(
    recomputing, monkeypatch
):
    monkeypatch.setattr(from_records, "CURRENT_EDITION", from_records.CURRENT_EDITION + 1)
    assert recomputing(lambda _: {}).verified
    assert "may have misread its files" in recomputing(shifted("measured", 0.1)).problems[-1]


@pytest.mark.parametrize("kept", [slice(-1), slice(0)])
def test_values_that_are_no_longer_compared_are_noticed(recomputing, kept):
    found = recomputing(lambda comparison: {"values": comparison.values[kept]})
    assert (found.problems, found.largest_difference) == (
        ("the values compared are no longer the same ones",),
        0,
    )


@pytest.mark.parametrize(
    ("table", "change", "name"),
    [
        ("comparisons", "settings = settings || ' '", "settings"),
        ("comparisons", "document = document || ' '", "comparison"),
        ("report_files", "content = X'00'", "CSV report"),
    ],
)
def test_an_altered_record_is_named_and_spoils_no_other_report(service, recomputing, table, change, name):
    ids = {
        "comparisons": ("id", issued()[2].comparison_id),
        "report_files": ("report_id", issued()[2].report_id),
    }
    column, own = ids[table]
    sql(service, f"DROP TRIGGER {table}_no_update")
    sql(service, f"UPDATE {table} SET {change} WHERE {column} != :own", own=own)
    assert recomputing(lambda _: {}).verified
    sql(service, f"UPDATE {table} SET {change} WHERE {column} = :own", own=own)
    assert recomputing(lambda _: {}).problems == (f"the stored {name} does not match its hash",)


def test_an_untouched_report_is_recomputed_to_the_last_digit(service):
    [(count,)] = sql(service, "SELECT count(DISTINCT key) FROM compared_values")
    assert verify(service) == Verification(
        report_id=issued()[2].report_id,
        verified=True,
        problems=(),
        values_compared=count,
        largest_difference=0,
        issued_with=SOFTWARE_VERSION,
        recomputed_with=SOFTWARE_VERSION,
    )


def test_an_unknown_report_is_bad_input(service):
    with pytest.raises(InputError, match=r"^report_id: there is no report"):
        verify(service, "report_0")
