import calendar
import re
import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
import yaml
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from support.browser import opened
from support.data import hourly, record, wind, write_wind
from support.running import analysed, snakemake, table, windrel, write_study
from windrel.core.study_tables import StudyTables
from windrel.report.page import write_report

NAMES = ["</script><img src=x onerror=alert(1)>", "_Île/../$x^$ `a` \"b\" 'c' {d}", "D", "=1+1"]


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
        assert "No stop yet" in section.text and "Restarted" not in section.text
        assert "rates: changes of the class of speed in the hourly" in found(page, "main")[0].text


def test_a_thousand_sites(done, tmp_path):
    """The first site's tables, under a thousand names."""
    names = [f"Site {number}" for number in range(1_000)]
    (tmp_path / "tables").mkdir()
    tables = ["sites", "provenance", "notes", "account", "stops", "stop_bases", "stop_months"]
    for name in tables:
        whole = pq.read_table(done / "tables" / f"{name}.parquet")
        own = whole.filter(pc.field("site") == NAMES[0])
        copies = [
            own.set_column(0, "site", pa.array([site] * len(own), "string")) for site in names
        ]
        pq.write_table(pa.concat_tables(copies), tmp_path / "tables" / f"{name}.parquet")
    settings = yaml.safe_load((done / "settings.yaml").read_text())
    write_study(tmp_path, "settings", **settings | {"sites": [{"name": name} for name in names]})
    results = StudyTables(tmp_path / "tables", tables)
    write_report(results, [], tmp_path / "settings.yaml", tmp_path / "report.html", [])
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
