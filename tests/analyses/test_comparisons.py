"""A researcher's comparisons, each against something independent of it."""

import re
import shutil
import subprocess
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import windrel
from support.data import ROOT, WIDE, record, wind, write_wind
from support.running import analysed, write_study
from windrel import InputError, MarkovModel, SemiMarkovModel, StateSpace, compare_rates
from windrel.core.errors import collected_warnings
from windrel.core.indicators import CURVES
from windrel.report.latex import latex_table
from windrel.study.loading import load_study

NODE = str(ROOT / "resources/samples/merra2-ne.parquet")
WINTER = "W_nt&r <b>"
SWEEP = {"width": [1, 4], "generator": ["mle", "log"], "cut_in": [3, 4], "resample": ["1h", "3h"]}


def yearly_availability(speed):
    return speed.between(4, 18, "left").where(speed.notna()).groupby(speed.index.year).mean()


def compared(one, other, **keys):
    return compare_rates(one, other, WIDE, "holding", **keys).set_index("indicator")


def test_other_years_get_welchs_test_and_the_p_value_of_a_permutation_of_years():
    speed = record("turbine-merra2")
    late, early = speed["2009":"2018"], speed["1999":"2008"]
    rows = compared(late, early)
    welch = stats.ttest_ind(*map(yearly_availability, (late, early)), equal_var=False)
    bounds = welch.confidence_interval()
    found = rows.loc["availability"]
    assert [found.lower, found.upper] == pytest.approx(bounds, abs=0.05 * np.ptp(bounds))
    assert not rows.paired.any()

    works = speed["1999":"2018"].between(4, 18, "left")
    rocof = (works & ~works.shift(-1, fill_value=True)).groupby(works.index.year).mean().to_numpy()
    late_sums = np.array([sum(ten) for ten in combinations(rocof, 10)])
    permuted = np.abs(2 * late_sums - rocof.sum()) / 10
    own = rocof[10:].mean() - rocof[:10].mean()
    assert rows.difference["rocof"] == pytest.approx(own, rel=0.02)
    assert 0.5 < rows.p_value["rocof"] / (permuted >= abs(own) - 1e-12).mean() < 2


def test_neighbours_get_the_paired_test_whichever_comes_first():
    one, other = (record(name)["2005":"2010"] for name in ("merra2-ne", "merra2-sw"))
    rows = compared(one, other)
    bounds = stats.ttest_rel(*map(yearly_availability, (one, other))).confidence_interval()
    found = rows.loc["availability"]
    assert [found.lower, found.upper] == pytest.approx(bounds, abs=0.05 * np.ptp(bounds))
    assert rows.paired.all()
    mirrored = compared(other, one)
    np.testing.assert_allclose(mirrored[["lower", "p_value"]], rows[["upper", "p_value"]] * [-1, 1])
    same = compared(one, one)
    assert (same.difference == 0).all() and (same.p_value == 1).all()


def test_a_year_that_only_one_record_has_adds_its_whole_variance():
    """The two share all their other years, so the difference is of two years, over eleven."""
    speed = record("merra2-ne")
    found = compared(speed["2000":"2010"], speed["2001":"2011"]).loc["availability"]
    error = yearly_availability(speed["2000":"2011"]).std() * 2**0.5 / 11
    assert found.lower < 0 < found.upper and found.upper - found.lower > 2 * error


def test_a_stamp_on_new_years_eve_pairs_no_periods():
    speed = record("merra2-ne")
    assert not compared(speed["2000":"2006-01-01 01:00"], speed["2006":"2011"]).paired.any()


def test_two_steps_are_compared_on_the_coarser_and_a_short_record_has_no_interval():
    mast, node = wind(24_000, step="10min"), record("merra2-ne")["2016"]
    with collected_warnings() as notes:
        rows = compared(mast, node)
        short = compared(node[:500], node)
    hourly = mast.resample("h").mean()
    tmr = [MarkovModel.fit(each, WIDE, "holding").long_run()["tmr"] for each in (hourly, node)]
    assert rows.difference["tmr"] == pytest.approx(tmr[0] - tmr[1])
    assert "averaged to hourly" in notes[0] and "two months" in notes[1]
    assert short.difference.notna().all() and short.p_value.isna().all()
    with pytest.raises(InputError, match="`other`: The wind never"):
        compared(node, node / 100)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("comparisons")
    kinds = ("differences", "sensitivity", "memories")
    analysed(
        folder,
        sites=[
            {"name": "Summer", "file": NODE, "period": {"months": [6, 7, 8]}},
            {"name": WINTER, "file": NODE, "period": {"months": [12, 1, 2]}},
        ],
        turbine={"cut_in": 4, "cut_out": 18},
        analyses=["markov", "validation"],
        markov={"horizon_h": 6, "step_h": 1, "generator": "holding", "initial": {"low": [1, 0, 3]}},
        semi_markov={"models": ["markov", "indexed"], "memory": 2, "trajectories": 5, "horizon": 4},
        compare="Summer",
        sensitivity=SWEEP | {"memory": [2, 7]},
        seed=3,
        figures=True,
        plots=[{"name": f"of-{kind}", "kind": kind, "formats": "svg"} for kind in kinds]
        + [{"name": "law", "kind": "indicators", "initial": "low", "formats": "svg"}],
        extracts=[{"name": f"in-{kind}", "kind": kind} for kind in (*kinds, "generators")]
        + [{"name": "errors", "kind": "models", "conditioning": "indexed"}],
    )
    return windrel.open_results(folder / "results" / "study")


def season(months):
    speed = record("merra2-ne")
    return speed.where(speed.index.month.isin(months))


def test_the_table_of_differences_is_that_of_the_library(results):
    table = results["differences"]
    assert set(table.site) == {WINTER} and set(table.other) == {"Summer"} and table.paired.all()
    expected = compare_rates(season([12, 1, 2]), season([6, 7, 8]), WIDE, "holding", seed=3)
    pd.testing.assert_frame_equal(table[expected.columns], expected, check_dtype=False)
    values = results["long_run"].pivot(index="indicator", columns="site", values="value")
    np.testing.assert_allclose(table.difference, (values[WINTER] - values.Summer)[table.indicator])


def test_a_sweep_is_a_plain_loop_of_fits(results):
    keys = ["width", "generator", "cut_in", "step_minutes"]
    table = results["sensitivity"].query("site == 'Summer'").set_index(keys).sort_index()
    kinds = set()
    for width, method, cut_in, step in product(*SWEEP.values()):
        rows = table.loc[width, method, cut_in, int(step[0]) * 60].set_index("indicator")
        space = StateSpace(edges=sorted({*range(0, 21, width), 3, 4}), cut_in=cut_in, cut_out=18)
        with collected_warnings() as notes:
            model = MarkovModel.fit(season([6, 7, 8]).resample(step).mean(), space, method)
        if "in place of" in " ".join(notes):
            kinds.add("no model")
            assert rows.value.isna().all() and "No generator fits" in rows.note.iloc[0]
        else:
            kinds.add(misses := "misses the record" in " ".join(notes))
            assert rows.value.to_dict() == pytest.approx(model.long_run(), rel=1e-6)
            assert rows.note.notna().all() == misses
    assert kinds == {True, False, "no model"}
    tmr = table.query("indicator == 'tmr'").value.dropna().unstack("cut_in")
    np.testing.assert_allclose(tmr[3], tmr[4])


def test_the_page_says_whether_the_sites_keep_their_order(results):
    page = results.report.read_text()
    table = results["sensitivity"].dropna(subset="value")
    keys = ["width", "generator", "cut_in", "step_minutes"]
    for name, words in {"availability": "availability", "rocof": "ROCOF", "tmr": "TMR"}.items():
        values = table[table.indicator == name].pivot(index=keys, columns="site", values="value")
        keeps = (values.dropna().diff(axis=1).iloc[:, 1] > 0).nunique() == 1
        assert bool(re.search(f"keep their order in [^.]*{words}", page)) == keeps
        assert (f"change their order in {words}" in page) != keeps
    assert "Misses the record" in page and "not corrected for the number" in page
    assert WINTER not in page


def test_a_sweep_of_the_memory_agrees_with_the_studys_own_validation(results):
    table = results["memories"]
    own = results["model_comparison"].query("conditioning == 'indexed'")
    both = table.query("memory == 2").merge(own, on=["site", "model", "indicator"])
    assert len(both) == 12 and np.allclose(both.rmse_percent_x, both.rmse_percent_y)
    assert not np.allclose(table.query("memory == 7").rmse_percent, both.rmse_percent_x)
    assert table.paper_rmse_percent.isna().all()
    for _, rows in table.groupby("site"):
        best = rows.memory[rows.held_out_log_likelihood.idxmax()]
        assert (rows.chosen == (rows.memory == best)).all()


def test_an_initial_law_is_a_mixture_of_the_single_states(results):
    law = results["initial_laws"].set_index(["site", "time_h"])
    single = results["indicators"].set_index(["initial_state", "site", "time_h"])
    mixed = 0.25 * single.loc[0] + 0.75 * single.loc[2]
    mixed["rr"] = mixed.rocof / mixed.rocor.where(mixed.rocor > 0)
    pd.testing.assert_frame_equal(law[list(CURVES)], mixed[list(CURVES)])


def test_a_law_and_a_sweep_of_the_studys_own_settings_have_its_intervals(tmp_path):
    results = analysed(
        tmp_path,
        wind(4_000, scale=0.7),
        analyses=["uncertainty"],
        markov={
            "horizon_h": 2,
            "generator": "holding",
            "initial": {"one": [0, 2], "storm": [0] * 12 + [1]},
        },
        sensitivity={"width": [2, 4]},
    )
    law = results["initial_laws"].set_index("initial")
    own = results["indicators"].query("initial_state == 1").drop(columns="initial_state")
    np.testing.assert_allclose(law.loc["one", own.columns[1:]], own[own.columns[1:]], rtol=1e-9)
    assert law.loc["one"].rocor_lower.notna().all() and law.loc["storm"].rocor.isna().all()
    assert results["notes"].message.str.contains("'storm' has no curves").any()
    columns = ["value", "observed", "lower", "upper"]
    swept = results["sensitivity"].query("width == 2")
    np.testing.assert_allclose(swept[columns], results["long_run"][columns])


def test_what_has_no_model_is_null_with_its_reason(tmp_path):
    files = {"A": wind(3_000), "Calm": wind(3_000, 1) / 10}
    results = analysed(
        tmp_path,
        sites=[
            {"name": name, "file": write_wind(tmp_path / f"{name}.csv", speed).name}
            for name, speed in files.items()
        ],
        analyses=["markov"],
        compare=["Calm", "A"],
        sensitivity={"resample": ["10min", "60min", "1h"]},
        markov={"initial": {"calm": 1}},
        figures=True,
        plots=[{"name": kind[:4], "kind": kind} for kind in ("differences", "sensitivity")],
        extracts=[{"name": kind[:3], "kind": kind} for kind in ("differences", "sensitivity")],
    )
    assert results["differences"].difference.isna().all()
    assert results["notes"].message.str.contains("Calm was not compared with A").any()
    rows = results["sensitivity"].query("indicator == 'tmr'").set_index(["site", "step_minutes"])
    assert rows.value.notna().tolist() == [False, True, False, False]
    assert "finer than" in rows.note["A", 10] and "never reaches" in rows.note["Calm", 60]
    assert set(results["initial_laws"].site) == {"A"}


def test_the_methods_say_what_ran_and_nothing_else(results, tmp_path):
    text = (results.folder / "methods.md").read_text()
    for words in (
        *("brightwind", "2000-01-01 to 2017-06-30", "11 states of width 2 m/s", "(holding)"),
        *("m = 2.", "5 trajectories", "whole years as blocks (", "seed 3", "1 and 4 m/s"),
        *(f"numpy {np.__version__}", f"windrel {windrel.__version__}", r"W\_nt\&r \<b\>"),
    ):
        assert words in text
    assert "5 trajectories" in results.report.read_text()
    plain = analysed(tmp_path, wind(500), analyses=["markov"])
    assert plain.about("long_run")["versions"]["pandas"] == pd.__version__
    text = (plain.folder.parent / "methods.md").read_text()
    assert "13 states of width 2 m/s (split at 3 and 25 m/s)" in text
    assert not re.search("bootstrap|trajector|indexed|Differences|repeated", text)
    assert plain["notes"].message.str.contains("cut-in of 3 m/s is no edge").sum() == 1
    assert not results["notes"].message.str.contains("no edge").any()


def test_each_figure_is_as_wide_as_a_column(results):
    for path in results.folder.glob("figures/*.svg"):
        width = float(re.search(r'width="([\d.]+)pt', path.read_text())[1])
        assert width == pytest.approx(90 / 25.4 * 72)
    assert len(list(results.folder.glob("figures/*.svg"))) == 4


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdfLaTeX is absent")
def test_each_latex_table_compiles_and_fits_a_column(results, tmp_path):
    tables = [path.read_text() for path in results.folder.glob("tables/*.tex")]
    opening = r"\documentclass{article}\usepackage{booktabs}\textwidth=90mm\begin{document}"
    (tmp_path / "a.tex").write_text("\n".join([opening, *tables, r"\end{document}"]))
    command = ["pdflatex", "-interaction=nonstopmode", "a.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert len(tables) == 5 and not re.search(r"Overfull .hbox \(\d\d|too large", log)
    assert r"\dag{}" in (results.folder / "tables/in-sensitivity.tex").read_text()
    assert "indexed. The memory is m = 2." in (results.folder / "tables/errors.tex").read_text()


@pytest.mark.parametrize(
    ("name", "is_named"), [("Κρήτη", True), ("甘肃", True), ("Buddusò", False)]
)
def test_a_latex_table_names_the_engine_that_its_letters_need(name, is_named):
    comment = latex_table(pd.DataFrame({"site": [name]}), "t", "", "").splitlines()[0]
    assert ("XeLaTeX" in comment) == is_named


def test_a_table_of_four_indicators_has_one_row_and_a_caption_with_the_grave_note(tmp_path):
    names = ["availability", "rocof", "roi", "tmr"]
    results = analysed(
        tmp_path,
        record("merra2-ne")["2001-06":"2001-08"].resample("3h").mean(),
        states={"width": 1, "count": 6},
        analyses=["markov"],
        markov={"generator": "holding", "horizon_h": 1},
        extracts=[{"name": "rates", "kind": "long_run", "indicators": names}],
    )
    latex = (results.folder / "rates.tex").read_text()
    rows = latex.partition("\\midrule\n")[2].partition("\\bottomrule")[0].splitlines()
    assert len(rows) == 1 and rows[0].count("--") == 4
    assert re.search("width 1 m/s.*generator is holding. Note, A: The one state of", latex)


def test_a_model_is_validated_under_the_memory_that_it_was_given(tmp_path):
    speed = wind(6_000)

    def conditions(model, **keys):
        table = model.validate(speed, horizon=2, trajectories=1, **keys)
        return table.query("conditioning == 'indexed'").n_observed.tolist()

    SemiMarkovModel.fit(speed, WIDE, "second_order", memory=7).save(tmp_path / "model.json")
    model = SemiMarkovModel.load(tmp_path / "model.json")
    indexed = SemiMarkovModel.fit(speed, WIDE, "indexed", memory=7)
    assert conditions(model) == conditions(indexed) != conditions(model, memory=1)
    with pytest.raises(InputError, match="from 0 to 30"):
        conditions(model, memory=-1)


def test_a_memory_of_0_gets_a_note():
    with pytest.warns(UserWarning, match="picked m = 0, so the index is just the previous state"):
        SemiMarkovModel.fit(season([6, 7, 8]), WIDE, "indexed")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"compare": "Erly"}, "'Erly' is no site. Did you mean 'Early'"),
        ({"compare": [["Late", "Late"]]}, "two different sites"),
        ({"compare": ["Late", "Early", "Late"]}, r"pairs of names such as \[\["),
        ({"compare": {"Late": "Early"}}, "pairs of names"),
        ({"sensitivity": {"width": [0]}}, r"`sensitivity.width\[0\]` must be greater than 0"),
        ({"sensitivity": {"width": [0.1]}}, "201 states up to 20 m/s"),
        ({"sensitivity": {"widths": [1]}}, "Did you mean `width`"),
        ({"sensitivity": {"generator": ["em"]}}, "'mle', 'log'"),
        ({"sensitivity": {"cut_in": [30]}}, r"cut_out \(25\) must be above cut_in \(30\)"),
        ({"sensitivity": {"resample": ["often"]}}, "a step such as"),
        ({"sensitivity": {"memory": [31]}}, "less than or equal to 30"),
        ({"sensitivity": {"cut_in": [*range(1, 16)], "cut_out": [*range(16, 30)]}}, "210 combi"),
        ({"markov": {"initial": {"calm": [0, 0]}}}, "'calm' has no weight"),
        ({"markov": {"initial": {"calm": []}}}, "'calm' has no weight"),
        ({"markov": {"initial": {"calm": [1, -1]}}}, "greater than or equal to 0"),
        ({"markov": {"initial": {"calm": [1] * 14}}}, "only 13 states"),
        ({"markov": {"initial": [1, 1]}}, r"such as \{calm: \[1, 1\]\}"),
        ({"plots": [{"name": "a", "kind": "indicators", "initial": "calm"}]}, "no law 'calm'"),
        ({"extracts": [{"name": "a", "kind": "differences"}]}, "the study needs `compare`"),
    ],
)
def test_a_mistake_gets_one_message_before_any_job(tmp_path, keys, words):
    sites = [{"name": name, "file": NODE} for name in ("Early", "Late")]
    with pytest.raises(InputError, match=words) as refusal:
        load_study(write_study(tmp_path, sites=sites, **keys))
    assert "\n" not in str(refusal.value)
