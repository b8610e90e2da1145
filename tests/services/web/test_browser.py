"""In Chromium. `watched_page` fails a test on any console error, and on any request to another host."""

import re

import pytest
from playwright.sync_api import expect

from support.cases import CASES, EXAMPLES
from support.pages import TABLET, chromium, watched_page
from support.service import FLAT

expect.set_options(timeout=60_000)

SHOWS_STEP = "step => document.querySelector('#wiring img') && document.body.innerText.includes(step)"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser, site):
    with watched_page(browser, site.url) as page:
        yield page


def sign_in(page, key):
    page.goto(f"/sign-in#key={key}")
    expect(page.get_by_role("heading", name="Lines")).to_be_visible()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def fill(place, values):
    for label, text in values.items():
        place.get_by_label(label, exact=True).fill(text)


def test_the_whole_way_from_a_tower_to_its_report(page, site):
    key = site.key("laboratory", "operator")
    sign_in(page, key)
    assert key not in page.url
    assert page.evaluate("document.cookie") == ""

    follow(page, "New line")
    press(page, "Remove phase 3 of circuit 1")
    expect(page.get_by_label("Phase", exact=True)).to_have_count(2)
    press(page, "Remove phase 2 of circuit 1")
    expect(page.get_by_label("Phase", exact=True)).to_have_count(1)
    page.wait_for_load_state()
    fill(page, {"Conductor": "Drake", "x": "0 m", "Height": "60 ft"})
    drawing = page.get_by_alt_text("The line’s cross-section")
    low = drawing.get_attribute("src")
    fill(page, {"Height": "25 m"})
    expect(drawing).not_to_have_attribute("src", low)
    fill(page, {"Name": "Feeder", "Frequency": "50 Hz", "Length": "300 km", "Soil resistivity": "100 Ω·m"})
    press(page, "Save line")
    expect(page.get_by_role("heading", name="Constants at 50 Hz")).to_be_visible()

    follow(page, "Design a model")
    fill(page, {"Model frequency": "5 MHz"})
    press(page, "Design")
    expect(page.get_by_role("link", name="Open this design")).to_have_count(3)
    expect(page.get_by_role("region", name="Bare wires")).to_contain_text("NOT SIMILAR")
    follow(page, "Open this design: Wires through rings")
    follow(page, "Build sheet")
    expect(page.get_by_role("heading", name="Assembly")).to_be_visible()
    page.go_back()

    follow(page, "Measure")
    page.get_by_label("Guide me").check()
    press(page, "Start measuring")
    work_the_bench(page)

    expect(page.locator(".verdict strong")).to_have_text("PASS")
    expect(page.get_by_text("SIMULATED DATA")).to_be_visible()
    with page.expect_download() as download:
        follow(page, "Download PDF")
    assert download.value.path().read_bytes().startswith(b"%PDF")


def work_the_bench(page):
    """Confirms the first step from the keyboard, and each of the others with a double click."""
    title, confirm = page.get_by_role("heading", level=1), page.get_by_role("button", name="Wired: measure")
    expect(title).to_contain_text("Step 1 of")
    steps = int(re.search(r"of (\d+)", title.inner_text())[1])
    expect(confirm).to_be_focused()
    page.keyboard.press("Enter")
    for step in range(2, steps + 1):
        page.wait_for_function(SHOWS_STEP, arg=f"Step {step} of")
        expect(page.get_by_text("SOURCE OFF")).to_be_visible()
        if step == steps:
            page.reload()
            read, predicted = (float(cell.split()[0]) for cell in page.locator("td.number").all_inner_texts())
            assert read == pytest.approx(predicted, rel=0.05)
        confirm.dblclick()
    expect(title).to_contain_text("All steps are read")
    expect(page.get_by_role("button", name="Redo the last step")).to_be_visible()
    press(page, "Finish")


def test_from_a_failing_first_build_to_a_pass(page, site):
    api = site.api(key := site.key("builders"))
    api.result(designed := api.submit("designs", {"line": FLAT, "model_frequency": "5 MHz", "name": "Hall"}))
    sign_in(page, key)
    page.goto(f"/jobs/{designed}")
    follow(page, "Measure")
    page.get_by_label("first-build").check()
    page.get_by_text("Repeats, drive and sweep").click()
    page.get_by_text("Tolerances of the verdict").click()
    fill(page, {"Seed": "3", "Sequence X": "3 %"})
    press(page, "Start measuring")
    verdict = page.locator(".verdict strong")
    expect(verdict).to_have_text("FAIL")
    failed = page.url

    press(page, "Trim the model")
    expect(page.get_by_role("group", name="Changes")).to_contain_text("At every station")
    follow(page, "Trim sheet")
    expect(page.get_by_text("SIMULATED DATA")).to_be_visible()
    for paper in ("A4", "Letter"):
        margins = dict.fromkeys(("top", "right", "bottom", "left"), "1cm")
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper, margin=margins))) == 1
    page.go_back()

    follow(page, "Changes made: measure")
    expect(page.get_by_label("first-build")).to_be_checked()
    expect(page.get_by_label("Seed")).to_have_value("3")
    expect(page.get_by_label("Sequence X")).to_have_value("3 %")
    press(page, "Start measuring")
    expect(verdict).to_have_text("PASS")
    follow(page, "the model’s story")
    expect(page.get_by_role("heading", level=2)).to_contain_text(["FAILED", "PASSED"])
    page.goto(failed)
    expect(verdict).to_have_text("FAIL")


def test_an_upload_is_described_before_it_is_used(page, site):
    sign_in(page, site.key("field-crew"))
    page.get_by_label("Line spec").set_input_files(EXAMPLES / "500kv-flat.yaml")
    press(page, "Open")
    press(page, "Save line")
    follow(page, "compare it with these constants")
    files = [CASES / "measured" / "500kv-flat-readings.csv", CASES / "measured" / "three-short.s3p"]
    page.get_by_label("Choose files").set_input_files([*files, CASES / "README.md"])
    press(page, "Upload")
    expect(page.get_by_text("README.md: is not recognised")).to_be_visible()
    expect(page.get_by_text("6 rows for phases a, b, c; at 50 Hz")).to_be_visible()
    expect(page.get_by_text("3-port against 50 Ω; 40 frequencies from 500 kHz to 20 MHz")).to_be_visible()

    page.get_by_label("Far ends earthed").select_option(label="three-short.s3p")
    press(page, "Compare")
    expect(page.get_by_label("Far ends open")).to_have_accessible_description(re.compile("is missing"))
    page.get_by_label("Far ends earthed").select_option("")
    page.get_by_label("Or a table of readings").select_option(label="500kv-flat-readings.csv")
    page.get_by_label("Computed data").check()
    press(page, "Compare")
    expect(page.get_by_text("Full scale: field test")).to_be_visible()
    expect(page.get_by_text("SIMULATED DATA")).to_be_visible()


def test_a_fault_appears_beside_its_field_and_nothing_typed_is_lost(page, site):
    sign_in(page, site.key("typists"))
    follow(page, "500 kV single circuit, flat")
    page.wait_for_load_state()
    height = page.get_by_role("group", name="Phase 2 of circuit 1").get_by_label("Height")
    height.fill("27")
    fill(page, {"Name": "Not yet saved"})
    expect(height).to_have_accessible_description(re.compile("'27' has no unit"))

    press(page, "Save line")
    expect(page.get_by_role("main").get_by_role("alert")).to_contain_text("Nothing was saved")
    expect(height).to_be_focused()
    expect(height).to_have_value("27")
    expect(page.get_by_label("Name", exact=True)).to_have_value("Not yet saved")
    field, fault = height.bounding_box(), page.get_by_text("'27' has no unit").bounding_box()
    assert 0 <= fault["y"] - field["y"] - field["height"] < 20

    page.wait_for_load_state()
    height.fill("27 m")
    expect(height).to_have_attribute("aria-invalid", "false")


def test_a_second_group_sees_nothing(page, site, owned):
    sign_in(page, site.key("newcomers"))
    empty = {
        "Lines": "no lines yet",
        "Files": "nothing yet",
        "Results": "no results yet",
        "Jobs": "no jobs yet",
    }
    for place, words in (empty | {"Benches": "Nothing of yours"}).items():
        page.get_by_role("navigation").get_by_role("link", name=place).click()
        expect(page.get_by_role("main")).to_contain_text(words)
        expect(page.locator("main table")).to_have_count(0)
    assert page.request.get(f"/reports/{owned.report}").status == 404

    # A link must not change a session behind its holder's back.
    page.goto(f"/sign-in#key={owned.secret}")
    expect(page.get_by_label("Your key")).to_have_value(owned.secret)
    follow(page, "Go on as before")
    expect(page.get_by_text("no lines yet")).to_be_visible()
    press(page, "Sign out")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_new_prompt_takes_no_click_until_a_double_click_is_over(page, site, owned):
    request = {"design_id": owned.design, "bench": "simulated", "plan": {"guided": True}}
    job = owned.api.submit("validations", request)
    sign_in(page, site.key("laboratory", "operator"))
    owned.api.job_when(job, lambda job: job["prompt"])
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.goto(f"/jobs/{job}")
    confirm = page.get_by_role("button", name="Wired: measure")
    page.clock.run_for(500)
    assert confirm.is_disabled()
    page.clock.resume()
    expect(confirm).to_be_enabled()
    press(page, "Stop")
    expect(page.get_by_text("its readings are kept")).to_be_visible()
    expect(page.get_by_role("button", name="discard")).to_be_hidden()
    page.get_by_text("Discard the run").click()
    press(page, "Yes, discard it")
    expect(page.get_by_text("It was cancelled")).to_be_visible()


def test_the_operator_is_told_when_the_screen_may_be_out_of_date(page, site, owned):
    sign_in(page, owned.secret)
    page.goto(f"/jobs/{owned.waiting}")
    warning = page.get_by_text("No contact with the server")
    expect(warning).to_be_hidden()
    page.context.set_offline(True)
    expect(warning).to_be_visible()
    page.context.set_offline(False)
    expect(warning).to_be_hidden()
    page.offences[:] = [offence for offence in page.offences if "ERR_INTERNET_DISCONNECTED" not in offence]


def test_nothing_overflows_a_tablet(browser, site, owned):
    line, design = f"/lines/{owned.line}", f"/designs/{owned.design}"
    forms = ["/lines/new", "/lines/new?example=132kv-cable", f"{line}/design", f"{design}/measure", "/files"]
    records = [line, design, f"/reports/{owned.report}", f"/jobs/{owned.waiting}"]
    with watched_page(browser, site.url, TABLET) as page:
        sign_in(page, owned.secret)
        for address in (*forms, *records, "/benches", "/jobs", "/reports", "/keys"):
            page.goto(address)
            assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), address
