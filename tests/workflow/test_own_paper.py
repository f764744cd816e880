"""A researcher's own study: seasons, figures for print, and tables for LaTeX."""

import re

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from support.data import ROOT, WIDE, record, wind, write_wind
from support.running import analysed, snakemake, windrel, write_study
from windrel import InputError, MarkovModel, open_results
from windrel.core.chain import Chain
from windrel.plotting.palette import LINE_COLOURS, site_look
from windrel.report.latex import latex_table
from windrel.stats.bootstrap import bootstrap
from windrel.study.loading import load_study, study_from

MAST = str(ROOT / "resources/samples/mast.parquet")
WINTER = "W_nt&r 100%"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("seasons")
    storm = {"name": "storm", "kind": "indicators", "initial_speed": 22, "title": ""}
    analysed(
        folder,
        sites=[
            {"name": "Summer", "file": MAST},
            {"name": WINTER, "file": MAST, "period": {"start": "2016-07-01", "months": [12, 1, 2]}},
        ],
        period={"months": [6, 7, 8]},
        resample="1h",
        turbine={"cut_in": 4, "cut_out": 18},
        analyses=["markov"],
        markov={"horizon_h": 6, "step_h": 1},
        figures=True,
        style={"font.size": 8, "savefig.dpi": 254},
        plots=[
            storm | {"width_mm": 90, "formats": ["pdf", "svg"]},
            {"name": "wind", "kind": "histograms", "width_mm": 100, "formats": "png"},
        ],
        extracts=[{"name": "rates", "kind": "long_run"}, {"name": "times", "kind": "mean_times"}],
    )
    return open_results(folder / "results" / "study")


@pytest.mark.slow(one_process=True)
def test_each_site_has_its_own_months_and_no_jump_is_counted_across_the_others(results):
    hourly = record("mast").resample("h").mean().where(record("mast").resample("h").count() >= 3)
    seasons = {
        "Summer": hourly[hourly.index.month.isin([6, 7, 8])],
        WINTER: hourly["2016-12":"2017-02"],
    }
    for name, speed in seasons.items():
        steps = int((speed.notna() & speed.shift(freq="h").reindex(speed.index).notna()).sum())
        assert results["matrices"].query("site == @name")["count"].sum() == steps
        site = results["sites"].set_index("site").loc[name]
        assert (site.n_valid, site["mean"]) == pytest.approx((speed.count(), speed.mean()))


@pytest.mark.slow(one_process=True)
def test_the_figures_have_the_formats_and_the_size_that_were_asked_for(results):
    folder = results.folder / "figures"
    assert {path.name for path in folder.iterdir()} == {"storm.pdf", "storm.svg", "wind.png"}
    assert Image.open(folder / "wind.png").width == pytest.approx(1_000, abs=1)
    drawing = (folder / "storm.svg").read_text()
    assert float(re.search(r'width="([\d.]+)pt', drawing)[1]) == pytest.approx(90 / 25.4 * 72)
    assert "Starting from" not in drawing and "(b)" in drawing
    assert 'href="figures/storm.svg"' in results.report.read_text()


@pytest.mark.slow(one_process=True)
def test_a_figure_from_python(results):
    figure = results.plot("indicators", initial_speed=5, indicators="rocof", sites=["Summer"])
    curve = results["indicators"].query("site == 'Summer' and initial_state == 2").rocof
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), curve)
    assert "4 to 6 m/s" in figure.get_suptitle() and figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="needs validation"):
        results.plot("validation")
    with pytest.raises(InputError, match="Did you mean `width_mm`"):
        results.plot("indicators", width=90)


@pytest.mark.slow(one_process=True)
def test_the_extracts_have_intervals_units_and_escaped_text(results):
    sheet = pd.read_csv(results.folder / "tables/rates.csv")
    tmr = results["long_run"].query("indicator == 'tmr'")
    np.testing.assert_allclose(sheet[["tmr", "tmr_lower"]], tmr[["value", "lower"]])
    assert "tmr_upper in 1/h" in sheet.units[0]
    latex = (results.folder / "tables/rates.tex").read_text()
    assert r"W\_nt\&r 100\% & " in latex and f"{tmr.value.iloc[0]:.3f}" in latex
    times = results["times"].query("initial_state == 3")
    assert ((times.mttf_h_lower < times.mttf_h) & (times.mttf_h < times.mttf_h_upper)).all()


@pytest.mark.slow(one_process=True)
def test_an_interval_from_a_state_that_was_hardly_seen_is_null(results):
    rows = results["indicators"].merge(results["states"].rename(columns={"state": "initial_state"}))
    rows = rows.dropna(subset="rocor")
    assert (rows.entries < 4).any() and rows.query("entries < 4").rocor_lower.isna().all()
    assert rows.query("entries > 30").rocor_lower.notna().all()


def test_latex_shows_no_value_and_infinity():
    table = pd.DataFrame({"site": ["[a]\\", "b"], "mttf_h": [np.nan, np.inf]})
    latex = latex_table(table, "t", "#1", "")
    assert r"{[}a]\textbackslash{} & -- \\" in latex and r"b & $\infty$" in latex


def test_the_cheaper_refit_of_many_states_gives_intervals_like_the_full_one(monkeypatch):
    chain = Chain.of(record("merra2-ne")["2010":"2013"], WIDE)
    fitted = MarkovModel.fit(record("merra2-ne")["2010":"2013"], WIDE).generator
    full = bootstrap(chain, "mle", 0, 100).long_run()
    monkeypatch.setattr("windrel.stats.bootstrap._MOST_STATES_FOR_EM", 5)
    with pytest.warns(UserWarning, match="cheaper refit"):
        cheap = bootstrap(chain, "mle", 0, 100, fitted).long_run()
    for name in ("availability", "rocof", "tmr"):
        np.testing.assert_allclose(cheap[name], full[name], atol=0.25 * np.ptp(full[name]))


@pytest.mark.slow(one_process=True)
def test_a_crowded_top_state_comes_first_under_both_commands(tmp_path):
    (1.5 * wind(2_000)).rename("speed").rename_axis("time").to_csv(tmp_path / "a.csv")
    write_study(
        tmp_path, sites=[{"file": "a.csv"}], states={"width": 1}, analyses=[], figures=False
    )
    for said in (
        snakemake(tmp_path, studies="study.yaml"),
        windrel(tmp_path, "run", "study.yaml").stdout,
    ):
        notes = re.findall("Note, a: (.*)", said)
        assert "`states.count`" in notes[0] and any("No unit" in note for note in notes[1:])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"period": {"months": [6, 13]}}, r"months\[1\]` must be a month from 1 to 12, not '13'"),
        ({"period": {"months": ["June"]}}, "not 'June'"),
        ({"style": {"font.sise": 8}}, "`font.sise` is none .* `font.size`"),
        ({"style": {"font.size": "big"}}, "`font.size` cannot be 'big'"),
        ({"plots": [{"name": "a", "kind": "map", "formats": ["docx"]}]}, "formats.*not 'docx'"),
    ],
)
def test_a_bad_month_style_or_format_is_named(keys, words):
    with pytest.raises(InputError, match=words):
        study_from({"sites": [{"file": MAST}]} | keys, ROOT)


@pytest.mark.parametrize("paper", ["mobility", "variability", "second-order", "indexed"])
def test_init_writes_a_papers_study_for_ones_own_sites(tmp_path, paper):
    windrel(tmp_path, "init", "mine.yaml", "--paper", paper)
    write_wind(tmp_path / "wind.csv", wind(50))
    mine = load_study(tmp_path / "mine.yaml")
    shipped = load_study(ROOT / f"config/studies/paper-{paper}.yaml")
    assert [site.name for site in mine.sites] == ["My site"] and mine.period.start is None
    assert (mine.paper, mine.space.to_dict()) == (shipped.paper, shipped.space.to_dict())
    assert {plot.kind for plot in mine.plots} == {plot.kind for plot in shipped.plots}


def test_lines_stay_apart_in_grey():
    channels = np.array(
        [[int(each[at : at + 2], 16) / 255 for at in (1, 3, 5)] for each in LINE_COLOURS]
    )
    lightness = 116 * (channels**2.2 @ [0.2126, 0.7152, 0.0722]) ** (1 / 3)  # as in CIELAB
    assert np.diff(np.sort(lightness)).min() > 7
    assert len({site_look(number) for number in range(64)}) == 64
