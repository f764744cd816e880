import calendar
import re
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
import yaml
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from support.browser import opened
from support.data import hourly, record, wind, write_wind
from support.running import analysed, snakemake, table, windrel, write_study
from windrel.analyses.markov.findings import findings as crossings
from windrel.core.study_tables import StudyTables
from windrel.report.page import write_report

NAMES = ["</script><img src=x onerror=alert(1)>", "_Île/../$x^$ `a` \"b\" 'c' {d}", "D", "=1+1"]
pytestmark = pytest.mark.slow(one_process=True)


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    sites = [
        {
            "name": name,
            "file": write_wind(folder / f"{n}.csv", wind(800, n, 1 / (1 + n % 3))).name,
            "lat": n,
            "lon": 179.5 + n,
        }
        for n, name in enumerate(NAMES)
    ]
    write_study(
        folder,
        "it's a study",
        sites=sites,
        analyses=["stops"],
        extracts=[{"name": "fits", "kind": "weibull"}],
    )
    windrel(folder, "run", "it's a study.yaml", "--cache", "cache")
    return folder / "results" / "it's a study"


def test_names_stay_text_in_tables_paths_and_spreadsheets(done):
    assert table(done, "sites").site.tolist() == table(done, "fits").site.tolist() == NAMES
    assert "\n'=1+1," in (done / "tables" / "fits.csv").read_text()
    assert {path.name for path in done.parent.iterdir()} == {done.name}


def found(page, selector):
    return page.find_elements("css selector", selector)


def field(page, name):
    return found(page, f"[data-field={name}]")[0].text


def downloaded(page, chart, folder):
    page.execute_cdp_cmd(
        "Page.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)}
    )
    chart.find_element("tag name", "button").send_keys(Keys.ENTER)
    return pd.read_csv(WebDriverWait(page, 20).until(lambda _: next(folder.glob("*.csv"), None)))


def test_the_choice_of_site_drives_the_page_and_names_stay_text(done, tmp_path):
    stops = table(done, "stops").query("cause == 'any' and min_duration_h == 0")
    best = stops.merge(table(done, "stop_bases").query("best")).set_index("site").per_year
    with opened(done / "report.html") as page:
        assert [each.text for each in found(page, "#site option")] == NAMES
        for name, option in zip(NAMES, found(page, "#site option"), strict=True):
            option.click()
            assert (field(page, "name"), field(page, "stops")) == (name, f"{best[name]:,.0f}")
            assert [each.text for each in found(page, "#comparison label:has(:checked)")] == [name]
        assert set(downloaded(page, found(page, ".chart")[0], tmp_path).Site) == {"'=1+1"}
        found(page, "#site option")[2].click()
        assert "never seen" in found(page, "[data-choose] option")[-1].text
        found(page, "#comparison th button")[2].send_keys(Keys.ENTER)
        assert [each.text for each in found(page, "#comparison label")] == list(
            best.sort_values().index
        )


def shown_and_stored(page, done, folder):
    """What the menus, the first screen and a chart say, once that agrees with the tables."""
    site = Select(found(page, "#site")[0]).first_selected_option.text
    menu = Select(found(page, "[data-choose='The wind now']")[0])
    state = menu.options.index(menu.first_selected_option)
    stops = table(done, "stops").query("cause == 'any' and min_duration_h == 0 and site == @site")
    best = stops.merge(table(done, "stop_bases").query("best")).per_year.item()
    assert (field(page, "name"), field(page, "stops")) == (site, f"{best:,.0f}")
    chart = downloaded(
        page, found(page, "#on-markov .chart")[0], Path(tempfile.mkdtemp(dir=folder))
    )
    curves = table(done, "indicators").query("site == @site and initial_state == @state")
    stored = np.interp(chart["Hours ahead"], curves.time_h, curves.availability)
    np.testing.assert_allclose(chart.Producing, stored, atol=1e-4)
    return NAMES.index(site), state


def test_the_choice_survives_back_and_forward_and_travels_in_the_link(done, tmp_path):
    states = (
        table(done, "states").query("count > 0").pivot(index="state", columns="site", values="rare")
    )
    state = int(states.index[states[NAMES[0]].eq(False) & states[NAMES[1]].eq(True)][0])
    (tmp_path / "elsewhere.html").write_text("<title>Elsewhere</title>")
    with opened(done / "report.html") as page:
        Select(found(page, "#site")[0]).select_by_index(0)
        Select(found(page, "[data-choose='The wind now']")[0]).select_by_index(state)
        Select(found(page, "#site")[0]).select_by_index(1)  # where that state is rarely seen
        link = page.current_url
        page.get((tmp_path / "elsewhere.html").as_uri())
        for move, site in ((page.back, 1), (page.back, 0), (page.forward, 1)):
            move()
            assert shown_and_stored(page, done, tmp_path) == (site, state)
        found(page, "nav a")[-1].click()
        assert page.current_url.startswith(link)
        page.switch_to.new_window()
        page.get(link)
        assert shown_and_stored(page, done, tmp_path) == (1, state)


def test_each_chart_downloads_and_each_file_is_there(done, tmp_path):
    with opened(done / "report.html") as page:
        site = field(page, "name")
        charts = [each for each in found(page, ".chart") if each.is_displayed()]
        files = [downloaded(page, each, tmp_path / str(n)) for n, each in enumerate(charts)]
        links = [each.get_dom_attribute("href") for each in found(page, ".files a")]
    months = table(done, "stop_months").query(f"site == {site!r}")
    np.testing.assert_allclose(files[0].Stops, months.per_month, 1e-4)
    np.testing.assert_allclose(files[1]["% of the time"], 100 * months.share, 1e-4)
    assert len(files) >= 5 and all(len(file) > 1 for file in files)
    assert links and all((done / link).is_file() for link in links)


def test_a_figure_is_enlarged_on_a_phone(done):
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    with opened(done / "report.html") as page:
        page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        page.execute_script(
            "for (const each of document.querySelectorAll('details')) each.open = true"
        )
        for picture in [each for each in found(page, "figure img") if each.is_displayed()][:2]:
            picture.click()
            large = found(page, "dialog img")[0]
            assert large.rect["width"] > 2 * 360 > 2 * picture.rect["width"]
            assert large.get_attribute("alt") == picture.get_attribute("alt")
            found(page, "dialog button")[0].click()
            assert not large.is_displayed()


def test_without_scripts_each_number_stands_under_its_own_sites_name(done):
    stops = table(done, "stops").query("cause == 'any' and min_duration_h == 0")
    best = stops.merge(table(done, "stop_bases").query("best")).set_index("site").per_year
    with opened(done / "report.html") as page:
        page.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
        page.refresh()
        assert "Scripts are off" in found(page, ".alert")[0].text
        assert not found(page, "#site")[0].is_displayed()
        assert field(page, "stops") == f"{best[field(page, 'name')]:,.0f}"
        parts = zip(found(page, "#on-stops > h3"), found(page, "#on-stops > ul"), strict=True)
        said = {heading.text: sentences.text for heading, sentences in parts}
        assert list(said) == NAMES
        assert all(f"{best[name]:,.0f} times a year" in said[name] for name in NAMES)


def test_ten_minute_crossings_are_not_said_to_differ_from_the_same_stops(tmp_path, done):
    results = analysed(tmp_path, record("mast")[:20_000], analyses=["stops"])
    assert "These are also the turbine's stops" in " ".join(crossings(results, "A"))
    assert "They are not the turbine's stops" in " ".join(
        crossings(StudyTables(done / "tables"), "D")
    )


def test_one_site_answers_on_the_first_screen(tmp_path):
    settings = {"semi_markov": {"models": ["markov"], "trajectories": 5}, "figures": True}
    results = analysed(
        tmp_path, record("merra2-ne")[:9_000], analyses=["stops", "diagnostics"], **settings
    )
    months = results["stop_months"].set_index("month")
    with opened(results.folder.parent / "report.html") as page:
        trust, chart = found(page, ".trust")[0], found(page, ".chart")[0]
        assert trust.rect["y"] + trust.rect["height"] < 600 and "1.0 years" in trust.text
        assert field(page, "season") == calendar.month_name[months.share.idxmax()]
        assert page.execute_script("return document.body.scrollHeight") < 6_000
        assert not found(page, "#comparison, details[open]")
        assert len(found(page, ".trust li")) == 3 and found(page, ".trust code")
        assert not re.search("`|<code>", found(page, "main")[0].get_attribute("textContent"))
        assert "Month" not in found(page, ".u-legend")[0].text

        def shown():
            return [each.text for each in chart.find_elements("css selector", ".u-value")]

        chart.find_element("css selector", "[role=group]").send_keys(Keys.RIGHT, Keys.RIGHT)
        assert shown()[0] == "Month: Feb" and float(shown()[1]) == pytest.approx(
            months.per_month[2], 1e-3
        )
        over = chart.find_element("css selector", ".u-over")
        ActionChains(page).move_to_element_with_offset(over, 15, 0).perform()
        assert shown()[0] == "Month: Jul"
        np.testing.assert_allclose(
            downloaded(page, chart, tmp_path / "csv").Stops, months.per_month, 1e-4
        )

        phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
        page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        WebDriverWait(page, 10).until(
            lambda _: page.execute_script("return document.documentElement.scrollWidth") <= 360
        )
        page.execute_script("scrollTo(0, 2000)")
        assert (
            page.execute_script("return document.querySelector('nav').getBoundingClientRect().top")
            == 0
        )
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
        assert not found(page, "nav")[0].is_displayed() and chart.is_displayed()


@pytest.mark.slow
def test_the_charts_show_the_case_that_the_text_describes(tmp_path):
    speed = wind(3_000)
    speed[-30:] = 10
    models = {"models": ["seasonal"], "trajectories": 3}
    settings = {"semi_markov": models, "figures": True, "plots": []}
    results = analysed(tmp_path, hourly(speed), analyses=["planning"], **settings)
    with opened(results.folder.parent / "report.html") as page:
        section = found(page, "#on-planning")[0]
        assert "A 24 h job that needs wind below 10 m/s" in section.text
        assert found(page, "[data-choose=Window]")[0].get_attribute("value") == "24 h below 10 m/s"
        first_row = found(page, "#on-planning .scroll tbody tr")[0].find_elements("tag name", "td")
        chance = float(first_row[3].get_attribute("data-value"))
        assert (len(first_row), chance) == (7, results["windows"].best_probability[0])
        assert "No stop yet" in section.text and "Restarted" not in section.text
        assert "rates: changes of the class of speed in the hourly" in found(page, "main")[0].text


def test_a_thousand_sites(done, tmp_path):
    """The first site's tables, under a thousand names."""
    names = [f"Site {number}" for number in range(1_000)]
    (tmp_path / "tables").mkdir()
    tables = ["sites", "provenance", "notes", "account", "stops", "stop_bases", "stop_months"]
    tables += ["long_term", "generators", "long_run"]
    for name in tables:
        whole = pq.read_table(done / "tables" / f"{name}.parquet")
        own = whole.filter(pc.field("site") == NAMES[0])
        copies = [
            own.set_column(0, "site", pa.array([site] * len(own), "string")) for site in names
        ]
        pq.write_table(pa.concat_tables(copies), tmp_path / "tables" / f"{name}.parquet")
    settings = yaml.safe_load((done / "settings.yaml").read_text())
    settings |= {"sites": [{"name": name} for name in names], "extracts": []}
    write_study(tmp_path, "settings", **settings)
    results = StudyTables(tmp_path / "tables", tables)
    write_report(results, [], tmp_path / "settings.yaml", tmp_path / "report.html", [], [])
    with opened(tmp_path / "report.html") as page:
        found(page, "#comparison input")[998].send_keys(Keys.SPACE, Keys.DOWN)
        assert field(page, "name") == "Site 999" and len(found(page, "canvas")) == 3
        assert page.execute_script("return document.body.scrollHeight") < 6_000
    assert (tmp_path / "report.html").stat().st_size < 3e6


def test_snakemakes_own_report(done):
    folder = done.parents[1]
    snakemake(folder, "--report", "report.zip", studies="it's a study.yaml")
    assert any(
        name.endswith("histograms.png")
        for name in zipfile.ZipFile(folder / "report.zip").namelist()
    )


@pytest.mark.slow
def test_many_sites_get_maps_and_a_ranking(nasa, tmp_path):
    box = {"south": 52, "north": 54, "west": -1, "east": 2.6}
    write_study(
        tmp_path,
        sites=box,
        source="power",
        period={"start": "2020-01-01", "end": "2020-02-15"},
        analyses=["markov"],
    )
    assert "median" in windrel(tmp_path, "run", "study.yaml", "--cache", "cache").stdout
    results = tmp_path / "results" / "study"
    assert [path.name for path in (results / "figures").iterdir()] == ["long-run-maps.png"]
    with opened(results / "report.html") as page:
        ranked = found(page, "#comparison label")
        available = (
            table(results, "long_run")
            .query("indicator == 'availability'")
            .set_index("site")
            .balanced
        )
        assert len(ranked) == 30 and ranked[0].text == field(page, "name") == available.idxmax()


@pytest.mark.slow
def test_a_fleet_of_awkward_records_with_every_analysis(tmp_path):
    """Each has too little for some table: no stop, no start, a daily step or a few hours."""
    records = [wind(900), wind(900) + 5, wind(900) * 0.05, wind(90, step="D"), wind(30)]
    sites = [
        {
            "name": f"s{n}",
            "file": write_wind(tmp_path / f"{n}.csv", each).name,
            "unit": "m/s",
            "capacity_mw": len(each),
        }
        for n, each in enumerate(records)
    ]
    analysed(
        tmp_path,
        sites=sites,
        turbine={
            "restart_above": 4,
            "cut_out": None,
            "power_curve": {"rated_speed": 9, "rated_power_kw": 1},
        },
        analyses=["stops", "validation", "skill", "planning", "fleet"],
        planning={"jobs": [{"name": "<b>", "duration_h": 4, "max_wind": 9}]},
        semi_markov={"models": ["markov"], "trajectories": 5},
        figures=True,
        plots=[],
    )
    with opened(tmp_path / "results/study/report.html") as page:
        for option in found(page, "#site option"):
            option.click()
            assert not re.search(r"\b(nan|NaN|None|null|undefined)\b", found(page, "main")[0].text)
        assert found(page, "#on-fleet canvas") and found(page, "#on-fleet li")
