import re
import subprocess

from scaleline.services.presentation.reports.formats import render_report
from scaleline.services.validation import issuing
from support.programs import require_program
from support.tutorial import follow_tutorial


def only_if_signed(report):
    """Laying out the other two reports would only take time."""
    unread = dict.fromkeys(("html", "pdf", "csv", "json"), b"-")
    return render_report(report) if report.details.authorised_by else unread


def test_the_tutorials_commands_print_what_it_says(scaleline, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    monkeypatch.setattr(issuing, "render_report", only_if_signed)
    statuses = []

    def run(*arguments):
        outcome = scaleline(*arguments)
        statuses.append(outcome.status)
        assert "warning" not in outcome.err
        return outcome.out

    promised = list(follow_tutorial(run))
    assert len(promised) >= 6
    for line, printed in promised:
        assert re.search(".*".join(map(re.escape, line.split("…"))), printed), printed
    assert [status for status in statuses if status] == [1]  # The first build's verdict.

    (report,) = (tmp_path / "tutorial" / "signed").glob("*.pdf")
    text = subprocess.check_output([require_program("pdftotext"), report, "-"], encoding="utf-8")
    assert "Your Name" in text
