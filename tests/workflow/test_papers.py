"""The four paper studies, whole, on the bundled records."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from support.browser import opened
from support.data import NARROW, outside, wind, write_wind
from support.running import metadata, snakemake, table
from windrel import InputError, read_series
from windrel.core.papers import LASTEM_COUNTS
from windrel.core.study_tables import StudyTables
from windrel.models.semi_markov.estimation import choose_index
from windrel.pipeline.run import Run
from windrel.plotting.style import Request, grid
from windrel.report.drawing import draw, house_style, lay_out
from windrel.report.published import published_table

pytestmark = pytest.mark.slow
CONTENTS = {
    "offline-mobility": (10, 1),
    "offline-variability": (7, 3),
    "paper-second-order": (4, 4),
    "paper-indexed": (4, 5),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("papers")
    snakemake(folder, "papers_offline")
    return folder / "results"


@pytest.mark.parametrize("paper", CONTENTS)
def test_every_numbered_figure_and_table(results, paper):
    folder, (figures, tables) = results / paper, CONTENTS[paper]
    expected = {
        f"fig{number + 1:02}.{kind}" for number in range(figures) for kind in ("png", "pdf")
    }
    assert {path.name for path in (folder / "figures").iterdir()} == expected
    assert min(path.stat().st_size for path in (folder / "figures").glob("*.png")) > 20_000
    for name in [f"table{number + 1:02}" for number in range(tables)] + ["published"]:
        text, stored = pd.read_csv(folder / "tables" / f"{name}.csv"), table(folder, name)
        np.testing.assert_allclose(
            text[stored.select_dtypes("number").columns], stored.select_dtypes("number")
        )
        assert metadata(folder, name)["caption"]


@pytest.mark.parametrize("paper", ["mobility", "variability"])
def test_an_offline_study_is_its_papers_study_but_for_the_sites(paper):
    plans = Run({}).plans
    real, offline = plans[f"paper-{paper}"].study, plans[f"offline-{paper}"].study
    differing = {"sites": True, "period": True, "resample": True}
    differing["plots"] = {"__all__": {"caption", "sites"}}
    assert real.model_dump(exclude=differing) == offline.model_dump(exclude=differing)


@pytest.mark.parametrize("study", CONTENTS)
def test_stand_in_data_are_marked_and_judge_the_claims_but_no_printed_number(results, study):
    folder = results / study
    assert set(table(folder, "published").verdict) == {"not comparable"}
    # Many printed numbers are of sites, or of conditions, that the stand-ins do not have.
    assert table(folder, "published").computed.notna().mean() > 0.4
    assert table(folder, "claims").holds.notna().mean() > 0.9
    tables = StudyTables(folder / "tables")
    with house_style():
        for plot in Run({"results": str(results)}).plans[study].plots:
            figure = draw(Request(tables, plot, 1))
            assert "STAND-IN DATA" in figure.get_suptitle()
            assert figure.get_figwidth() * 25.4 <= 190.01
            assert min(text.get_fontsize() for text in figure.findobj(Text)) >= 7
            title = figure.axes[0].get_title("left") or figure.axes[0].get_title()
            assert len(figure.axes) == 1 or title.startswith("(a)")


def test_the_indexed_study_keeps_a_memory_that_its_figures_can_show():
    options = Run({}).plans["paper-indexed"].study.options
    states = NARROW.encode(read_series(outside("series", "tenmin_dwd_05705_2020.txt.gz")))
    assert choose_index(states, len(NARROW), options._replace(least_memory=0))[0] == 0
    assert choose_index(states, len(NARROW), options)[0] >= 1


def test_table_two_holds_the_papers_conditions_counted_from_zero(results):
    folder = results / "paper-second-order"
    first = table(folder, "table02").iloc[0]
    wanted = "indicator == 'availability' and state == 2"
    wanted += " and previous_state == 3 and previous_duration == 3"
    curve = table(folder, "validation").query(wanted).set_index("lead").rmse
    assert (
        first[["rmse_10_min", "rmse_50_min", "rmse_100_min"]].tolist() == curve[[1, 5, 10]].tolist()
    )


def test_one_setting_brings_in_the_real_record(results, tmp_path):
    def site_of(speed):
        path = write_wind(tmp_path / f"lastem-{len(speed)}.csv", speed)
        plans = Run({"record": str(path), "results": str(tmp_path)}).plans
        assert "Mast" in [site.name for site in plans["offline-mobility"].study.sites]
        return plans["paper-indexed"].study.sites[0]

    other = site_of(wind(99, step="10min"))
    assert "Lastem" not in other.name and other.stand_in_for == "Lastem"
    times = pd.date_range("2006-10-25", "2011-06-28", freq="10min")
    rows = np.linspace(0, len(times) - 1, sum(LASTEM_COUNTS)).astype(int)
    values = np.random.default_rng(0).permutation(np.repeat(np.arange(8) + 0.5, LASTEM_COUNTS))
    like_it = site_of(pd.Series(values, times[rows]))
    assert (like_it.name, like_it.stand_in_for) == ("Lastem", None)
    assert site_of(pd.Series(2 * values, times[rows])[1:]).stand_in_for == "Lastem"
    (tmp_path / "two.csv").write_text("time,speed_a,speed_b\n2020-01-01,1,2\n2020-01-02,2,3\n")
    with pytest.raises(InputError, match="windrel init my-paper"):
        Run({"record": str(tmp_path / "two.csv")})
    real = StudyTables(results / "paper-indexed" / "tables")
    for name in ("sites", "validation", "model_comparison"):
        real[name]["site"] = "Lastem"
    real.of = lambda name, sites: real[name]
    real["sites"][["stand_in_for", "n_valid"]] = [None, 229_548]
    verdicts = published_table(real, "indexed").groupby("item").verdict.agg(set)
    assert verdicts["section 3"] == {"agrees"} and "differs" in verdicts["table 5"]


def test_the_report_leads_with_the_claims_and_the_figures_and_fits_a_phone(results):
    with opened(results / "offline-mobility" / "report.html") as page:

        def found(selector):
            return page.find_elements("css selector", selector)

        sections = [each.get_attribute("id") for each in found("section")[:3]]
        assert sections == ["claims", "figures", "verdicts"]
        assert "mobility. It fails. The pair is Node" in found("#claims summary")[0].text
        assert (
            page.title.startswith("Instantaneous Failure")
            and "Not counted" not in page.page_source.partition("<script")[0]
        )
        links = [each.get_dom_attribute("href") for each in found(".files a")]
        assert {"figures/fig10.pdf", "tables/table01.csv"} <= set(links)
        assert all((results / "offline-mobility" / link).is_file() for link in links)
        printed = [each.text for each in found("#verdicts tbody tr")]
        assert len(printed) == 41 and any(
            re.match("(?s)Gansu: .*New York Bight", row) for row in printed
        )
        for each in found("#verdicts .scroll, #comparison .scroll"):
            assert each.get_property("scrollHeight") == each.get_property("clientHeight")
        labels = [each.text.partition(".")[0] for each in found(".gallery figcaption")]
        assert labels == [f"Figure {n}" for n in range(1, 11)]
        for falling in (False, True):
            found("#comparison th")[2].click()
            stops = [
                float(cell.get_attribute("data-value"))
                for cell in found("#comparison td:nth-child(3)")
            ]
            assert len(stops) == 8 and stops == sorted(stops, reverse=falling)
        page.set_window_size(400, 800)
        (printed,) = found("#verdicts .scroll")
        assert printed.get_property("scrollWidth") == printed.get_property("clientWidth")


def test_no_label_leaves_the_figure_or_runs_into_another_panel():
    with house_style():
        figure, panels = grid(6, 3, 2.5)
        for number, panel in enumerate(panels):
            panel.plot([0, 10.0**number], [0, 1_000 * 7**number])
            panel.set(xlabel="Time (h)", ylabel="A label\nof two lines", title="Title")
        figure.colorbar(panels[2].pcolormesh([[1, 2_000]]), ax=panels[2], label="Rate")
        FigureCanvasAgg(figure)
        lay_out(figure)
        figure.canvas.draw()
        boxes = [
            Bbox.union([panel.bbox, panel.xaxis.get_tightbbox(), panel.yaxis.get_tightbbox()])
            for panel in figure.axes[:-1]
        ] + [figure.axes[-1].yaxis.get_tightbbox()]
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    low, high = panels[5].get_ylim()
    drawn = [text for text in panels[5].get_yticklabels() if low <= text.get_position()[1] <= high]
    ticks = Bbox.union([text.get_window_extent() for text in drawn])
    assert 0 < ticks.x0 - panels[5].yaxis.label.get_window_extent().x1 < 15
