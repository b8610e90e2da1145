"""Designs, studies and reports, as a browser without scripts uses them."""

import json
import re
from io import BytesIO
from zipfile import ZipFile

import pytest

from scaleline.schemas.line import Line
from scaleline.schemas.prediction import PredictionRequest
from scaleline.services.lines import predict_line
from scaleline.services.presentation.tables.constants import sequence_tables, series_tables, shunt_tables
from support.cases import reference_constants
from support.pages import Html, faults, job_of
from support.service import FLAT, SINGLE


@pytest.fixture(scope="module")
def group(site):
    """A researcher's browser and API client, and the address of their line of one phase."""
    key = site.key("students")
    api = site.api(key)
    return site.visitor(key), api, f"/lines/{api.post('/v1/lines', json=SINGLE).json()['id']}"


def test_the_constants_are_shown_in_the_units_of_their_headings():
    prediction = predict_line(PredictionRequest(line=Line.parse(FLAT)))
    reference = reference_constants("500kv-flat")
    at = list(reference.frequency).index(50)
    z, y = reference.impedance[at] * 1e3, reference.admittance[at] * 1e9
    z0, y0 = z.sum() / 3, y.sum() / 3
    zero_sequence = [float(cell) for cell in next(sequence_tables(prediction)).rows[1][1:]]
    assert zero_sequence == pytest.approx(
        [z0.real, z0.imag, y0.imag, z0.imag / 0.314159, y0.imag / 0.314159], 1e-4
    )
    matrices = [*series_tables(prediction), next(shunt_tables(prediction))]
    first_entries = [float(table.rows[0][1]) for table in matrices]
    assert first_entries == pytest.approx(
        [z[0, 0].real, z[0, 0].imag / 0.314159, y[0, 0].imag / 0.314159], 1e-4
    )


def test_no_design_starts_unless_all_can(group):
    visitor, api, line = group
    before = api.get("/v1/jobs").json()
    both = {"model_frequency": "5 MHz", "model_length": "1 m"}
    assert "contradicts" in faults(visitor.send_form(f"{line}/design", both))["model_length"]
    unticked = both | {"wires": None, "bare-wires": None, "ladder": None}
    assert "tick" in faults(visitor.send_form(f"{line}/design", unticked))["constructions"]
    stock = {"model_frequency": "5 MHz", "laboratory.stock": "copper; 1 mm\r\nbrass; thick"}
    assert "thick" in faults(visitor.send_form(f"{line}/design", stock))["laboratory.stock"]
    assert api.get("/v1/jobs").json() == before


def test_the_limits_reach_the_design_and_a_form_sent_twice_makes_one_job(group, owned):
    visitor, api, line = group
    typed = {"model_length": "2 m", "laboratory.stock": "constantan; 0,4 mm", "laboratory.drive": "1 V"}
    typed |= {"bare-wires": None, "ladder": None, "once": "same"}
    first, second = (job_of(visitor.send_form(f"{line}/design", typed)) for _ in range(2))
    assert first == second
    design = api.result(first)
    assert (design["model"]["length_m"], design["laboratory"]["drive"]) == (2, "1 V")
    assert design["build"]["wires"][0]["diameter"] == "400 um"

    again = visitor.get(f"{line}/design?like={api.job(first)['design_id']}")
    assert Html(again.text).values()["model_frequency"] == "10 MHz"
    assert ">constantan; 400 um</textarea>" in again.text

    other_line = f"/lines/{api.post('/v1/lines', json=FLAT).json()['id']}/design"
    assert visitor.read(other_line).values()["laboratory.drive"] == "1 V"
    assert visitor.read(f"{other_line}?defaults=on").values()["laboratory.drive"] == "3.5 V"
    assert owned.visitor.read(f"/lines/{owned.line}/design").values()["laboratory.drive"] == "3.5 V"

    design["build"]["wires"][0]["height"] = "20 cm"
    evaluation = job_of(visitor.press("/", files={"file": ("built.json", json.dumps(design))}))
    api.result(evaluation)
    assert "NOT SIMILAR" in visitor.read(f"/jobs/{evaluation}").text


@pytest.mark.parametrize(
    ("study", "typed", "told"),
    [
        (
            "performance",
            {"ends[0].far": "700 MW", "ends[0].power_factor": "0,95"},
            "700 MW at power factor 0.95",
        ),
        ("transient", {"ends[0].far": "75 ohm", "duration": "3 ms"}, "75 + j0"),
        ("gradient", {"surface_factor": "0,61"}, "0.61"),
        ("size", {"power": "321 MW"}, "321 MW"),
        ("arrangements", {"heights": "17 m", "spacings": "19 m", "gaps": "7 m"}, "17 m"),
    ],
)
def test_each_study_runs_as_typed_and_puts_its_plot_on_the_lines_page(group, study, typed, told):
    visitor, api, _ = group
    line = f"/lines/{api.post('/v1/lines', json=FLAT).json()['id']}"
    answer = visitor.send_form(f"{line}/studies/{study}", typed)
    api.result(job := job_of(answer))
    page = visitor.read(answer.headers["location"])
    assert told in page.text
    assert typed.items() <= page.values().items()
    plot = f"/jobs/{job}/study.svg"
    assert plot in [image["src"] for image in visitor.read(line).all("img")]
    assert "<svg" in visitor.get(plot).text


def test_a_studys_faults_find_their_circuit_and_a_namesake_shows_none_of_its_results(group):
    visitor, api, line = group
    form = f"{line}/studies/performance"
    assert list(faults(visitor.send_form(form, {"ends[0].far": "9 kg"}))) == ["ends[0].far"]
    assert list(faults(visitor.send_form(form, {"ends[0].power_factor": "0.9"}))) == ["ends[0].power_factor"]
    api.result(job_of(visitor.send_form(form)))
    namesake = api.post("/v1/lines", json=SINGLE | {"length": "10 km"}).json()["id"]
    assert "study.svg" in visitor.get(line).text
    assert "study.svg" not in visitor.get(f"/lines/{namesake}").text


def test_a_second_run_shows_drift_and_a_reissue_supersedes_its_report(group):
    visitor, api, _ = group
    first = api.result(
        api.submit("validations", {"line": SINGLE, "model_length": "4 m", "bench": "simulated"})
    )
    typed = {"seed": "7", "settings.tolerances.matrix_entry": "0.01 %"}
    second = api.result(job_of(visitor.send_form(f"/designs/{first['design_id']}/measure", typed)))
    assert (first["verdict"], second["seed"]) == ("pass", 7)
    assert second["verdict"] != "pass"
    report = f"/reports/{second['report_id']}"
    assert "From the first run to the latest" in visitor.read(report).text

    reissued = api.result(job_of(visitor.press(report, {"details.authorised_by": "Head of laboratory"})))
    assert "This report is superseded" in visitor.read(report).text
    assert "Head of laboratory" in visitor.read(f"/reports/{reissued['report_id']}/full").text


def test_the_keys_that_would_settle_a_verdict_are_shown_as_code(group):
    visitor, api, _ = group
    coarse = {"bench": "simulated", "settings": {"accuracy": {"scale": "4 %"}}}
    result = api.result(api.submit("validations", {"line": SINGLE, "model_length": "5 m"} | coarse))
    [key] = re.findall("`(.+?)`", result["reason"])
    report = f"/reports/{result['report_id']}"
    for address in (report, f"{report}/full", "/reports", f"/designs/{result['design_id']}/story"):
        page = visitor.get(address).text
        assert f"<code>{key}</code>" in page
        assert "`" not in Html(page).text


def test_a_measured_design_still_offers_an_upload_and_a_table_at_its_frequency(owned):
    here = f"/designs/{owned.design}"
    links = {link["href"] for link in owned.visitor.read(here).all("a")}
    assert {f"/files?subject={owned.design}", f"{here}/readings.xlsx"} <= links
    with ZipFile(BytesIO(owned.visitor.get(f"{here}/readings.xlsx").content)) as workbook:
        assert workbook.read("xl/worksheets/sheet1.xml").count(b"<v>5000000</v>") == 2


def test_a_run_is_voided_with_a_reason_and_restored(owned):
    visitor, report = owned.visitor, f"/reports/{owned.report}"
    assert "is missing" in faults(visitor.press(f"{report}/void", {"reason": " "}))["reason"]
    visitor.press(f"{report}/void", {"reason": "Wrong model"})
    pages = report, "/reports", f"/trims/{owned.trim}", f"/trims/{owned.trim}/sheet"
    marked = ["Wrong model" in visitor.read(page).text for page in pages]
    visitor.press(f"{report}/restore")
    assert (marked, "Wrong model" in visitor.read(report).text) == ([True] * 4, False)


def test_what_was_built_is_typed_on_the_designs_page_down_to_one_station(group):
    visitor, api, line = group
    job = api.submit("designs", {"line": SINGLE, "model_frequency": "1 MHz", "construction": "ladder"})
    api.result(job)
    page = f"/designs/{api.job(job)['design_id']}"
    typed = {"name": "Cellar", "parts[0].resistors": "1 ohm + 2,2 ohm"}
    typed = Html(visitor.send_form(page, typed | {"add": "station"}, f"{page}/built").text).values()
    typed |= {"stations[0].numbers": "2", "stations[0].shunts[0].capacitors": "15"}
    assert list(faults(visitor.post(f"{page}/built", data=typed))) == ["stations[0].shunts[0].capacitors"]
    typed["stations[0].shunts[0].capacitors"] = "15 pF"
    beyond = visitor.post(f"{page}/built", data=typed | {"stations[0].numbers": "999"})
    assert "there is no station" in faults(beyond)["stations[0].numbers"]
    build = api.result(recorded := job_of(visitor.post(f"{page}/built", data=typed)))["build"]
    # A browser keeps the form's fragment, which must not scroll the new revision's verdict out of sight.
    anchor = 'id="{}"'.format(*re.findall(r"/built#(\w+)", beyond.text))
    assert anchor in beyond.text
    assert anchor not in visitor.get(f"/designs/{api.job(recorded)['design_id']}").raise_for_status().text
    assert build["parts"][0]["resistors"] == ["1 ohm", "2.2 ohm"]
    assert [(odd["station"], odd["shunts"][0]["capacitors"]) for odd in build["odd_stations"]] == [
        (2, ["15 pF"])
    ]
    assert "There is a later revision" in visitor.read(page).text
    assert "15 pF instead of" in visitor.read(f"{page}/story").text
    listed = visitor.read(line).text
    assert all(
        words in listed for words in ("Cellar (ladder", "Revision 2", "Recorded as built from", "NOT SIMILAR")
    )


def test_jobs_are_searched_and_paged(owned):
    def listed(query):
        links = [link["href"] for link in owned.visitor.read(f"/jobs{query}").all("a")]
        return [link[-22:] for link in links if link.startswith("/jobs/")], links[-1]

    assert listed("?text=GRADIENT&kind=&state=")[0][-1] == owned.study
    assert "No job matches" in owned.visitor.read("/jobs?text=%25").text
    newest, older = listed("?limit=2")
    assert newest + listed(older)[0] == listed("")[0][:4]


def test_a_nameplate_is_typed_and_evaluated(group):
    visitor, api, line = group
    typed = {"nameplate.sections": "2", "nameplate.impedance_scale": "1 : 10", "nameplate.inductance": "30"}
    assert list(faults(visitor.send_form(f"{line}/nameplate", typed))) == ["nameplate.inductance"]
    sent = visitor.send_form(f"{line}/nameplate", typed | {"nameplate.inductance": "30 mH"})
    design = api.result(sent.headers["location"].rpartition("=")[2])
    assert (design["scales"]["impedance"], design["build"]["parts"][0]["inductors"]) == (0.1, ["30 mH"])


def test_a_plan_that_does_not_suit_the_model_is_refused_on_its_form(group):
    visitor, api, _ = group
    api.result(designed := api.submit("designs", {"line": FLAT, "model_frequency": "5 MHz"}))
    typed = {"plan.both_ends": "true", "plan.others_earthed": "true"}
    answer = visitor.send_form(f"/designs/{api.job(designed)['design_id']}/measure", typed)
    assert "does not go with both_ends" in faults(answer)["plan.others_earthed"]
