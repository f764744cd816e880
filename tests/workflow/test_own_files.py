"""A run removes what windrel wrote and no longer makes. It removes or replaces nothing else."""

import shutil

import pytest
from PIL import Image

from support.data import ROOT, wind, write_wind
from support.running import (
    TABLES_ONLY,
    by_workflow,
    quick_snakemake,
    snakemake,
    table,
    windrel,
    write_study,
)
from windrel import InputError, open_results
from windrel.cli.watching import Watch


@pytest.mark.slow(one_process=True)
def test_copies_and_own_files_outlive_a_run_that_clears_the_originals(tmp_path):
    write_wind(tmp_path / "a.csv", wind(600))
    models = {"models": ["markov"], "trajectories": 3, "horizon": 2}
    study = {"sites": [{"name": "A", "file": "a.csv"}], "semi_markov": models}
    write_study(
        tmp_path,
        **study,
        analyses=["stops", "validation"],
        plots=[{"name": "wind", "kind": "histograms"}],
        extracts=[{"name": "law", "kind": "weibull"}, {"name": "edited", "kind": "weibull"}],
    )
    windrel(tmp_path, "run", "study.yaml")
    results = tmp_path / "results" / "study"
    (model,) = results.glob("models/*/*.json")
    (batch,) = results.glob("work/a-*")
    copies = {
        results / "tables/stops.parquet": results / "tables/stops_before.parquet",
        results / "tables/law.csv": results / "tables/stops_before.csv",
        results / "tables/sites.parquet": results / "tables/energy.parquet",
        results / "figures/wind.png": results / "figures/for_my_paper.png",
        results / "figures/wind.pdf": results / "figures/for_my_paper.pdf",
        model: model.with_name(model.name.replace("markov", "markov_before")),
    }
    for original, copy in copies.items():
        shutil.copy(original, copy)
    shutil.copytree(batch, results / "work" / "backup")
    own = ["tables/edited.csv", "tables/stops.csv", "report.html", "figures/.mine.part"]
    own = [*(results / name for name in own), batch / "count_stops" / "mine.txt"]
    for path in own:
        path.write_text("mine")
    kept = [*copies.values(), *own, *results.glob("work/backup/**/*.*")]
    before = [path.read_bytes() for path in kept]

    write_study(tmp_path, **study, analyses=["markov"], figures=False)
    windrel(tmp_path, "run", "study.yaml")
    assert [path.read_bytes() for path in kept] == before
    assert [path.name for path in copies if path.exists()] == ["sites.parquet"]
    assert not (results / "tables" / "edited.parquet").exists()
    assert "Nothing to be done" in windrel(tmp_path, "run", "study.yaml").stderr


@pytest.mark.parametrize(
    "file",
    [
        "settings.yaml",
        "report.html",
        "figures/wind.png",
        "figures/wind.pdf",
        "tables/law.csv",
        "tables/sites.parquet",
    ],
)
def test_a_users_file_at_the_path_of_a_result_is_kept(tmp_path, file):
    write_wind(tmp_path / "a.csv", wind(300))
    plots = [{"name": "wind", "kind": "histograms"}]
    extracts = [{"name": "law", "kind": "weibull"}]
    write_study(tmp_path, sites=[{"file": "a.csv"}], analyses=[], plots=plots, extracts=extracts)
    mine = tmp_path / "study" / file
    mine.parent.mkdir(parents=True)
    mine.write_text("my notes on windrel")
    with pytest.raises(InputError, match="is not as windrel wrote it"):
        quick_snakemake(tmp_path, "--config", "studies=study.yaml", "results=.")
    assert mine.read_text() == "my notes on windrel"


@pytest.mark.slow(one_process=True)
def test_an_edited_file_is_kept_under_another_name_once_a_run_replaces_it(tmp_path, capfd):
    write_wind(tmp_path / "a.csv", wind(300))
    study = {
        "sites": [{"file": "a.csv"}],
        "analyses": [],
        "plots": [{"name": "wind", "kind": "histograms", "formats": ["png", "svg", "pdf", "eps"]}],
        "extracts": [{"name": "law", "kind": "weibull"}],
    }
    results = tmp_path / "results/study"

    def run(*words, **settings):
        write_study(tmp_path, **study | settings)
        return quick_snakemake(tmp_path, *words, "--config", "studies=study.yaml")

    run()
    with Image.open(results / "figures/wind.png") as picture:
        picture.verify()  # which checks the checksum of the chunk that holds the seal
    sheet = (results / "tables/law.csv").read_bytes()
    (results / "tables/law.parquet").unlink()
    run()
    assert (results / "tables/law.csv").read_bytes() == sheet and not [*results.rglob("*edited*")]

    files = [*results.glob("figures/*"), results / "tables/law.tex", results / "tables/law.csv"]
    edits = {path: path.read_bytes() + b"\n% mine" for path in files}
    for path, content in edits.items():
        path.write_bytes(content)
    run("--forcerun", "check_results")
    assert not [*results.rglob("*edited*")] and "edited," not in capfd.readouterr().err
    run(max_speed=8)
    said = capfd.readouterr().err
    for path, content in edits.items():
        kept = path.with_stem(f"{path.stem}.edited")
        assert kept.read_bytes() == content and not path.read_bytes().endswith(b"mine")
        assert f"Your version is {kept.relative_to(tmp_path)}" in said

    (results / "tables/law.tex").write_bytes(edits[results / "tables/law.tex"] + b" again")
    run(extracts=[], plots=[])
    assert len([*results.rglob("*edited*")]) == 6 and (results / "tables/law.tex").exists()


def test_a_command_replaces_its_own_file_and_no_other(tmp_path):
    copy = shutil.copytree(ROOT / "tests/compatibility/release-78e6d09", tmp_path / "copy")
    (copy / "mine.png").write_text("mine")
    mine = ["reference.csv.gz", "mine.png"]
    before = [(copy / name).read_bytes() for name in mine]
    said = windrel(copy, "simulate", "stored", "--out", "reference.csv.gz", status=2).stderr
    assert "Give --out another name" in said
    said = windrel(copy, "outlook", "stored", "--plot", "mine.png", status=2).stderr
    assert "Give --plot another name" in said
    assert [(copy / name).read_bytes() for name in mine] == before
    for seed in (1, 2):
        windrel(copy, "simulate", "stored", "--out", "new.csv", "--seed", seed)
        windrel(copy, "outlook", "stored", "--plot", "new.svg", "--seed", seed)
    with (copy / "new.csv").open("a") as file:
        file.write("edited")
    windrel(copy, "simulate", "stored", "--out", "new.csv", status=2)


@pytest.mark.slow(one_process=True)
def test_a_refused_run_leaves_the_numbers_of_the_first_alone(tmp_path, monkeypatch):
    """The second starts after the first has planned, and before its Snakemake has."""
    write_wind(tmp_path / "a.csv", wind(600))
    write_study(tmp_path, sites=[{"file": "a.csv"}], **TABLES_ONLY)
    follow = Watch.follow

    def after_another_run(*arguments):
        assert (
            "Another run" in windrel(tmp_path, "run", "study.yaml", "--cut-in", 5, status=2).stderr
        )
        assert "Another run" in snakemake(tmp_path, studies="study.yaml", status=2)
        return follow(*arguments)

    monkeypatch.setattr(Watch, "follow", after_another_run)
    windrel(tmp_path, "run", "study.yaml", "--cut-in", 4)
    assert table(tmp_path / "results/study", "states").query("working").lower.min() == 4


def test_open_results_keep_their_numbers_when_the_folder_is_run_again(tmp_path, monkeypatch):
    north = wind(300)
    by_workflow(tmp_path, north, **TABLES_ONLY)
    first = open_results(tmp_path / "results/study")
    monkeypatch.setattr("windrel.core.study_tables._SMALL_BYTES", 0)
    large = open_results(tmp_path / "results/study")
    by_workflow(tmp_path, 2 * north, **TABLES_ONLY)
    assert first["sites"]["mean"].item() == pytest.approx(north.mean())
    with pytest.raises(InputError, match="A later run has replaced"):
        large["sites"]
