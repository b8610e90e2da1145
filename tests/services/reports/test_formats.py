import csv
import io
import json
import re
import subprocess
from dataclasses import replace
from datetime import date
from functools import cache
from html.parser import HTMLParser

import numpy as np
import pytest

from scaleline.schemas.comparison import Comparison, ComparisonSettings
from scaleline.schemas.line import Line
from scaleline.schemas.observation import InstrumentRecord, Provenance
from scaleline.schemas.report import ReportDetails
from scaleline.services.comparison import compare
from scaleline.services.presentation.reports.formats import render_report
from support.cases import example_line
from support.observations import altered, example_design, observe_line, observe_model
from support.programs import require_program
from support.reports import report_of

QUICK = ComparisonSettings(trials=200)
MARKUP = '=<script>alert(1)</script> #read("x") $x^$ *b* {{7*7}}'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.pieces = set(), [], []
        self.feed(html.decode())
        self.text = " ".join(self.pieces)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href", "style")]

    def handle_data(self, data):
        if data.strip() and self.lasttag not in ("style", "title"):
            self.pieces.append(data.strip())


def pdf_pages(pdf):
    command = [require_program("pdftotext"), "-raw", "-", "-"]
    text = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


@cache
def failed_model():
    design = example_design("500kv-flat")
    observation = observe_model(design, {("height", "b"): -0.03}, frequency=np.linspace(1e6, 9e6, 9))
    report = report_of(
        compare(design.line, design, observation, QUICK), design.line, design, supersedes="0a1b"
    )
    return report, render_report(report)


@cache
def measured_field_test():
    """Every text that a user can type is markup of some kind."""
    spec = example_line("500kv-flat").model_dump(mode="json") | {"name": MARKUP}
    spec["circuits"][0]["name"] = "$\\frac$ <i>"
    spec["circuits"][0]["phases"][0]["name"] = "_a]"
    line = Line.parse(spec)
    provenance = Provenance(
        simulated=False,
        procedure=MARKUP,
        measured_on=date(2026, 3, 1),
        instruments=(InstrumentRecord(role="test_set", identity=MARKUP, calibration_due=date(2025, 1, 1)),),
        accuracy_source="assumed",
    )
    comparison = compare(line, None, replace(observe_line(line), provenance=provenance), QUICK)
    report = report_of(comparison, line, details=ReportDetails(authorised_by=MARKUP, remarks="x" * 500))
    return report, render_report(report)


def test_the_verdict_and_its_reason_come_first_and_the_sections_in_order():
    report, files = failed_model()
    wanted = [
        "FAIL",
        report.comparison.reason,
        "Replaces report",
        "The line",
        "The model",
        "Similarity criteria",
    ]
    wanted += ["Set-up and instruments", "Results", "Uncertainty budget", "Diagnosis", "Decision rule"]
    pieces = Page(re.sub(rb'<span class="quantity">(.*?)</span>', rb"\1", files["html"])).pieces
    places = [pieces.index(text) for text in [*wanted, "Authorised by", "Records", "Matrix entries"]]
    assert places == sorted(places)
    assert places[0] < 4


def test_the_html_is_one_file_that_runs_and_fetches_nothing():
    page = Page(failed_model()[1]["html"])
    assert not page.tags & {"script", "link", "iframe", "object", "svg"}
    assert len(page.links) >= 5
    assert all(link.startswith("data:image/svg+xml;base64,") for link in page.links)


def test_the_pdf_says_all_that_the_html_says():
    files = failed_model()[1]
    printed = set(re.findall(r"[\w.]+", " ".join(pdf_pages(files["pdf"]))))
    assert set(re.findall(r"[\w.]+", Page(files["html"]).text)) - printed == set()


def test_the_pdf_sets_a_key_in_the_reason_without_its_backticks():
    report = failed_model()[0]
    comparison = report.comparison.model_copy(update={"reason": "Lower `accuracy.scale` at once."})
    [pdf] = render_report(report.model_copy(update={"comparison": comparison}), ["pdf"]).values()
    assert "Lower accuracy.scale at once." in pdf_pages(pdf)[0]


def test_simulated_data_is_marked_on_every_page_and_row():
    files = failed_model()[1]
    pages = pdf_pages(files["pdf"])
    assert len(pages) > 3
    assert all("SIMULATED" in page and f"Page {k} of {len(pages)}" in page for k, page in enumerate(pages, 1))
    assert Page(files["html"]).pieces[0].startswith("SIMULATED")
    assert {row["data"] for row in csv_rows(files["csv"])} == {"SIMULATED"}
    assert json.loads(files["json"])["data"] == "SIMULATED"


def test_measured_data_is_not_marked_and_an_overdue_calibration_is():
    files = measured_field_test()[1]
    texts = [Page(files["html"]).text, " ".join(pdf_pages(files["pdf"]))]
    assert not any("SIMULATED" in text for text in [*texts, files["csv"].decode(), files["json"].decode()])
    assert all("Overdue since 2025-01-01" in text for text in texts)


def test_users_text_stays_text():
    files = measured_field_test()[1]
    page = Page(files["html"])
    assert not page.tags & {"script", "i"}
    assert page.pieces.count(MARKUP) == 3
    assert "".join(MARKUP.split()) in "".join(pdf_pages(files["pdf"])[0].split())
    assert {row["line_name"] for row in csv_rows(files["csv"])} == {f"'{MARKUP}"}


def test_csv_and_json_hold_every_value_in_full():
    report, files = failed_model()
    rows = {row["key"]: float(row["total"]) for row in csv_rows(files["csv"])}
    assert rows == {value.key: value.total for value in report.comparison.values}
    document = json.loads(files["json"])
    assert Comparison.parse(document["comparison"]) == report.comparison
    assert (document["verdict"], document["supersedes"], document["hashes"]) == (
        "fail",
        "0a1b",
        report.hashes,
    )


def test_the_same_report_gives_the_same_bytes():
    report, files = measured_field_test()
    assert render_report(report) == files


@pytest.mark.parametrize("change", [np.zeros_like, np.negative])
def test_senseless_data_still_gets_its_report(change):
    zero = {"r0": "0.2 ohm/km", "x0": "1 ohm/km", "c0": "8 nF/km"}
    circuit = {"name": "c", "sequence": {"r": "0.03 ohm/km", "x": "0.3 ohm/km", "c": "12 nF/km", **zero}}
    line = Line.parse({"name": "cable", "frequency": "50 Hz", "length": "80 km", "circuits": [circuit]})
    comparison = compare(line, None, altered(observe_line(line, [45, 50]), change), QUICK)
    files = render_report(report_of(comparison, line))
    assert "FAIL" in Page(files["html"]).pieces
    assert not re.search(r"\b(nan|inf)\b", Page(files["html"]).text, re.IGNORECASE)
    assert csv_rows(files["csv"])[0]["report_verdict"] == "fail"
