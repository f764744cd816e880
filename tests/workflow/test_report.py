import zipfile

import pytest

from support.browser import opened
from support.data import wind, write_wind
from support.running import snakemake, table, windrel, write_study

NAMES = ["</script><img src=x onerror=alert(1)>", "_Île/../$x^$ `a` \"b\" 'c' {d}", "=1+1"]


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    sites = [
        {
            "name": name,
            "file": write_wind(folder / f"{n}.csv", wind(800, n, 1 / (1 + n))).name,
            "lat": n,
            "lon": 179.5 + n,
        }
        for n, name in enumerate(NAMES)
    ]
    write_study(
        folder,
        "it's a study",
        sites=sites,
        analyses=["markov"],
        extracts=[{"name": "fits", "kind": "weibull"}],
    )
    windrel(folder, "run", "it's a study.yaml", "--cache", "cache")
    return folder / "results" / "it's a study"


def test_names_stay_text_in_tables_paths_and_spreadsheets(done):
    assert table(done, "sites").site.tolist() == table(done, "fits").site.tolist() == NAMES
    assert "\n'=1+1," in (done / "tables" / "fits.csv").read_text()
    assert {path.name for path in done.parent.iterdir()} == {done.name}


def test_names_stay_text_in_the_page(done):
    with opened(done / "report.html") as page:
        assert [each.text for each in page.find_elements("css selector", ".finding h3")] == NAMES
        assert [each.text for each in page.find_elements("css selector", "#site option")][
            1:
        ] == NAMES
        page.find_elements("css selector", "#state option")[-1].click()
        assert "=1+1 (state never observed" in page.find_element("id", "legend").text


def test_snakemakes_own_report(done):
    folder = done.parents[1]
    snakemake(folder, "--report", "report.zip", studies="it's a study.yaml")
    assert any(
        name.endswith("histograms.png")
        for name in zipfile.ZipFile(folder / "report.zip").namelist()
    )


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
        ranked = page.find_elements(
            "xpath", "//h2[@id='comparison']/following-sibling::div[1]//td[1]"
        )
        available = (
            table(results, "long_run").query("indicator == 'availability'").set_index("site").value
        )
        assert len(ranked) == 30 and ranked[0].text == available.idxmax()
        assert not page.find_elements("id", "controls")
