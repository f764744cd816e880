"""What each kind of page opens on, and that its numbers agree with each other."""

import base64
import re
import shutil
import subprocess

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
import yaml

from support.browser import opened
from support.data import ROOT, record, wind, write_wind
from support.running import analysed
from windrel import InputError, open_results
from windrel.core.wording import amount, shown
from windrel.study.loading import study_from


def found(page, selector):
    return page.find_elements("css selector", selector)


def rows_of(page, selector):
    """The cells of the first such table, by their headings."""
    read = """return [...arguments[0].rows].map((row) =>
        [...row.querySelectorAll(":scope > :not(.whose)")].map((cell) => cell.textContent))"""
    headings, *cells = page.execute_script(read, found(page, f"{selector} .scroll table")[0])
    return pd.DataFrame(cells, columns=headings)


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """Two months of two turbines. B has a short fault twice, and one long and costly fault."""
    folder = tmp_path_factory.mktemp("farm")
    speed = wind(61 * 144, step="10min") / 2 + 2
    power = (2_000 * ((speed - 3) / 9).clip(0, 1) ** 2 + 20).round() * (speed >= 3)
    turbines = {name: pd.DataFrame({"speed_m/s": speed, "power_kw": power}) for name in "AB"}
    log = []
    faults = [("A", 5, 4, "Yaw"), ("B", 9, 3, "Yaw"), ("B", 20, 3, "Yaw"), ("B", 59, 30, "Gearbox")]
    for name, day, hours, message in faults:
        start = speed.index[144 * day]
        turbines[name].iloc[144 * day : 144 * day + 6 * hours, 1] = 0
        log.append((name, start, start + pd.Timedelta(hours=hours + 2), "Forced outage", message))
    pd.concat(turbines, names=["turbine", "time"]).reset_index().to_parquet(folder / "a.parquet")
    columns = ["turbine", "start", "end", "category", "message"]
    pd.DataFrame(log, columns=columns).to_csv(folder / "log.csv", index=False)
    site = {"file": "a.parquet", "each": "turbine", "power": "power_kw", "status": "log.csv"}
    job = {"name": "Visit", "duration_h": 6, "max_wind": 6, "hours": [7, 19]}
    settings = {"analyses": ["stops"], "planning": {"jobs": [job]}, "figures": True, "plots": []}
    results = analysed(folder, sites=[site], **settings)
    lost_mwh = (power - turbines["B"].power_kw).sum() / 6_000
    with opened(results.folder.parent / "report.html") as page:
        yield results, page, lost_mwh


def test_a_farm_opens_on_the_losses_of_its_worst_turbine(farm):
    _, page, lost_mwh = farm
    assert found(page, "section")[0].get_attribute("id") == "on-downtime"
    assert found(page, "[data-field=name]")[0].text == "B"
    worst = rows_of(page, "#on-downtime").iloc[0]
    assert worst[["Turbine", "Most to", "Log"]].tolist() == ["B", "Gearbox", "used"]
    assert float(worst["MWh lost"]) == pytest.approx(lost_mwh, rel=0.1)
    text = found(page, "#on-downtime")[0].text
    assert f"available {worst.Available}% of the time" in text and "over 61 days of data" in text
    assert f"cost {worst['MWh lost']} MWh in 61 days" in text and "MWh a year" not in text


def test_the_hours_of_a_log_add_up(farm):
    results, page, _ = farm
    text = found(page, "main")[0].text
    total, named, others = map(
        int, re.search(r"Of the (\d+) h.* (\d+), and .* (\d+)", text).groups()
    )
    note = results.of("notes", ["B"]).message.str.extract(r"cuts ([\d.]+) hours").dropna()
    assert total == named + others
    assert results.of("log_check", ["B"]).logged_h.item() - float(note.iloc[0, 0]) == named


def test_a_jobs_chance_is_one_figure_under_a_heading_in_words(farm):
    results, page, _ = farm
    table = rows_of(page, "#on-access")
    best = results.of("access", ["A"]).probability_in_hours.max()
    assert f"{best:.0%}" in table["Chance to start"].tolist() and len(table.columns) < 10
    assert f"allows a start {best:.0%} of" in page.page_source
    headings = re.findall('<th scope="col"><button type="button">(.*?)<', page.page_source)
    assert all(heading[0].isupper() for heading in headings)


def test_sorting_and_going_back_leave_the_site_alone(farm):
    _, page, _ = farm
    for _ in range(2):
        found(page, "#comparison th")[0].click()
        found(page, "nav a")[-1].click()
        page.back()
        assert found(page, "[data-field=name]")[0].text == "B"


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    """The variability paper, with one site that claims to be real and one stand-in."""
    folder = tmp_path_factory.mktemp("paper")
    study = yaml.safe_load((ROOT / "config/studies/paper-variability.yaml").read_text())
    speed = record("merra2-ne")["2005-05":"2005-08"]
    file = write_wind(folder / "a.csv", (speed * 3.0955 / speed.std()).clip(upper=19)).name
    study |= {"period": {}, "plots": [{"name": "fig05", "kind": "histograms"}], "figures": True}
    study["sites"] = [
        {"name": "Medio Campidano", "file": file},
        {"name": "Other", "file": file, "stand_in_for": "Ulassai", "note": "It is made up."},
    ]
    study["markov"] |= {"step_h": 1}
    results = analysed(folder, **study)
    with opened(results.folder.parent / "report.html") as page:
        yield results, page


def test_a_papers_page_opens_on_its_records_and_counts_every_site(paper):
    _, page = paper
    records = found(page, "#records")[0]
    assert records.rect["y"] < 400 and "Other: hourly values, 2005-05-01" in records.text
    assert "It is made up." in records.text
    summaries = [each.text for each in found(page, "#claims summary")]
    for outcome in re.findall(r"It holds at .*?\.", " ".join(summaries)):
        assert sum(map(int, re.findall(r"at (\d+)", outcome))) == 2
    assert any("above 4 in" in each and "means more failures" in each for each in summaries)
    assert found(page, ".gallery figcaption")[0].text.startswith("Figure 5. ")


def test_the_printed_numbers_stand_as_printed_with_their_verdicts(paper):
    results, page = paper
    rows = rows_of(page, "#verdicts").set_index("What")
    own = rows[rows.index.str.startswith("Medio Campidano")]
    deviation = own.filter(like="Standard deviation", axis=0).iloc[0]
    assert deviation[["Printed", "Verdict"]].tolist() == ["3.0955", "agrees"]
    assert own.filter(like="Mean speed", axis=0).Verdict.item() == "differs"
    assert own.filter(like=": RR", axis=0).Printed.item() == "above 4"
    for name in ("published.csv", "published.tex", "table02.csv"):
        assert "Stand-in data: not the Ulassai" in (results.folder / name).read_text("utf-8")


def test_notes_number_the_states_as_the_figures_do(paper):
    results, page = paper
    unseen = results.of("states", ["Other"]).query("count == 0").state + 1
    listed = ", ".join(map(str, unseen))
    assert len(unseen) and f"never occur and have no estimate: {listed}." in page.page_source


def test_a_state_that_never_occurred_has_no_chart_and_a_download_says_whose_it_is(paper, tmp_path):
    _, page = paper
    page.execute_script("HTMLAnchorElement.prototype.click = function () { named = this.download }")
    found(page, "#on-markov .chart button")[1].click()
    name = page.execute_script("return named")
    assert name.endswith("-stand-in.csv") and "medio-campidano-0-to-2-m-s-stopped" in name
    assert "counted in the long run" in found(page, "#on-markov")[0].text
    found(page, "#on-markov option")[-1].click()
    assert "never seen" in found(page, "#on-markov option")[-1].text
    assert not any(chart.is_displayed() for chart in found(page, "#on-markov .chart"))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is absent")
def test_a_printed_page_keeps_every_conclusion_and_its_verdicts(paper):
    results, page = paper
    pdf = base64.b64decode(page.execute_cdp_cmd("Page.printToPDF", {})["data"])
    text = subprocess.run(["pdftotext", "-", "-"], input=pdf, capture_output=True).stdout.decode()
    text = " ".join(text.split())
    assert all(statement in text for statement in results["claims"].statement)
    assert text.count("Verdict") > results["claims"].claim.nunique()


def test_a_markov_study_opens_on_its_rates_in_one_unit(tmp_path):
    results = analysed(tmp_path, wind(3_000), analyses=["markov"], figures=True, plots=[])
    page = (results.folder.parent / "report.html").read_text()
    first = re.search(r"(?s)<section id=\"(.*?)\".*?</section>", page)
    tmr = results["long_run"].set_index("indicator").loc["tmr"]
    assert first[1] == "on-markov" and f">{tmr.value:#.3g}<" in first[0]
    assert f"{tmr.observed:#.3g} per hour" in first[0] and f"{tmr.value:#.3g} per hour" in first[0]
    assert "lies above the count because" in first[0]


def test_a_users_own_matplotlib_settings_spoil_no_figure(tmp_path):
    results = analysed(tmp_path, wind(500), analyses=["markov"])
    with mpl.rc_context({"axes.formatter.use_mathtext": True, "text.usetex": True}):
        figure = open_results(results.folder.parent).plot("histograms")
        assert mpl.rcParams["text.usetex"]
    assert np.isfinite([float(each.get_text()) for each in figure.axes[0].get_yticklabels()]).all()
    for key in ("text.usetex", "axes.formatter.use_mathtext"):
        with pytest.raises(InputError, match=f"`{key}` cannot be used"):
            study_from({"sites": [{"lat": 0, "lon": 0}], "style": {key: True}}, ROOT)


def test_small_numbers_in_words():
    assert [amount(hours, "hour") for hours in (1.2, 1_500)] == ["1 hour", "1,500 hours"]
    assert [shown(share, ".1%") for share in (0, 2e-4, 0.002)] == ["0.0%", "under 0.1%", "0.2%"]
