"""A run removes what windrel wrote and no longer makes, and nothing else."""

import shutil

from support.data import wind, write_wind
from support.running import windrel, write_study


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
