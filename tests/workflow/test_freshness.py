"""Whatever happened before, a run that ends well leaves what a run into an empty folder would."""

import errno
import os
import random
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from support.data import ROOT, wind, write_wind
from support.running import (
    SNAKEMAKE,
    TABLES_ONLY,
    WINDREL,
    by_workflow,
    quick_snakemake,
    table,
    windrel,
    write_study,
)
from windrel import InputError
from windrel.pipeline import job, settings_files
from windrel.pipeline.job_settings import STARTED_WITH

SEED = int(os.environ.get("FRESHNESS_SEED", "1"))
MODELS = {"models": ["first_order"], "trajectories": 3, "horizon": 2}
FEWER_SOJOURNS = """
_fit = KernelProcess.fit
KernelProcess.fit = staticmethod(lambda c, m, options: _fit(c, m, options._replace(min_count=999)))
"""


def contents(results):
    """Every file that a user is meant to see. Tables are compared with their metadata."""
    paths = (
        p
        for p in results.rglob("*")
        if p.is_file() and p.relative_to(results).parts[0] not in ("work", "logs")
    )
    return {
        str(p.relative_to(results)): (pq.read_table(p).to_pydict(), pq.read_schema(p).metadata)
        if p.suffix == ".parquet"
        else p.read_bytes()
        for p in paths
    }


class History:
    """A study, and the things that may happen to it between two runs."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.here, self.rng = folder, folder, random.Random(SEED)
        self.results = folder / "results" / "study"
        shutil.copytree(ROOT / "src/windrel", folder / "code/windrel")
        (folder / "code/windrel/bundle").symlink_to(ROOT)
        monkeypatch.setenv("PYTHONPATH", f"{folder / 'code'}{os.pathsep}{os.environ['PYTHONPATH']}")
        for number in range(3):
            write_wind(folder / f"{number}.csv", wind(700, number))
        self.settings = TABLES_ONLY | {"semi_markov": MODELS, "markov": {"horizon_h": 1}}
        self.change(
            sites=[{"file": "0.csv"}, {"file": "1.csv"}],
            extracts=[{"name": "fit", "kind": "weibull"}],
        )

    def change(self, **settings):
        self.settings |= settings
        write_study(self.folder, **self.settings)

    def command(self, results="results"):
        study, results = self.folder / "study.yaml", self.folder / results
        if self.rng.random() < 0.5:
            return [*WINDREL, "run", str(study), "--results", str(results), "--"]
        return [*SNAKEMAKE, "--config", f"studies={study}", f"results={results}", "--nolock"]

    def run(self, *words, results="results"):
        done = subprocess.run(
            [*self.command(results), *words], cwd=self.here, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    def delete_a_file(self):
        if files := sorted(self.results.glob("[tmw]*/**/*.*")):
            self.rng.choice(files).unlink()

    def delete_the_work(self):
        shutil.rmtree(self.results / "work", ignore_errors=True)

    def lose_snakemakes_records(self):
        shutil.rmtree(self.here / ".snakemake", ignore_errors=True)

    def change_folder(self):
        self.here = Path(tempfile.mkdtemp(dir=self.folder))

    def change_the_turbine(self):
        self.change(turbine={"cut_in": self.rng.uniform(2, 5)})

    def change_the_sites(self):
        self.change(sites=[{"file": f"{n}.csv"} for n in self.rng.sample(range(3), 2)])

    def change_the_analyses(self):
        fuller = "validation" not in self.settings["analyses"]
        self.change(
            analyses=["validation"] * fuller, extracts=[{"name": f"fit{fuller}", "kind": "weibull"}]
        )

    def change_the_data_but_not_its_size_or_date(self):
        path = self.folder / self.settings["sites"][0]["file"]
        before, text = path.stat(), path.read_text()
        path.write_text(text.replace(",5.", ",X.").replace(",6.", ",5.").replace(",X.", ",6."))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def change_the_code(self):
        path = self.folder / "code/windrel/stats/describe.py"
        path.write_text(path.read_text() + "BIN_WIDTH /= 2\n")

    def plan_another_study(self):
        write_study(self.folder, **self.settings | {"turbine": {"cut_in": 1}})
        self.run("--dry-run")
        self.change()

    def interrupt_another_study(self):
        write_study(self.folder, **self.settings | {"turbine": {"cut_in": 1.5}})
        start, wanted = time.time(), self.rng.randint(0, 1)
        process = subprocess.Popen(
            self.command(), cwd=self.here, start_new_session=True, stderr=subprocess.DEVNULL
        )
        while sum(log.stat().st_mtime > start for log in self.results.glob("logs/*/*")) <= wanted:
            assert process.poll() is None
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        self.change()


@pytest.mark.slow
def test_random_events_against_a_fresh_run(tmp_path, monkeypatch):
    history = History(tmp_path, monkeypatch)
    events = [name for name in vars(History) if "_" in name[1:] and not name.startswith("_")]
    history.rng.shuffle(events)
    history.run()
    for number in range(3):
        for event in events[number::3]:
            getattr(history, event)()
        history.run()
        history.run(results=f"fresh{number}")
        assert contents(history.results) == contents(tmp_path / f"fresh{number}" / "study"), events[
            number::3
        ]
    history.lose_snakemakes_records()
    history.change_folder()
    assert "Nothing to be done" in history.run()


@pytest.mark.slow
def test_a_change_in_a_module_that_is_loaded_by_name_changes_the_results(tmp_path, monkeypatch):
    history = History(tmp_path, monkeypatch)
    history.change(sites=[{"file": "0.csv"}], analyses=["validation"])
    history.run()
    for module, edit, changed in (
        ("stats/describe.py", None, "histogram"),
        ("models/semi_markov/kernel_process.py", FEWER_SOJOURNS, "models"),
    ):
        before = contents(history.results)[f"tables/{changed}.parquet"]
        if edit:
            path = tmp_path / "code/windrel" / module
            path.write_text(path.read_text() + edit)
        else:
            history.change_the_code()
        history.run()
        assert contents(history.results)[f"tables/{changed}.parquet"] != before


class Quick(History):
    """Its runs stay in this process. The code and interrupts need real processes, as above."""

    def __init__(self, folder):
        self.folder, self.here, self.rng = folder, folder, random.Random(SEED)
        self.results = folder / "results" / "study"
        for number in range(3):
            write_wind(folder / f"{number}.csv", wind(300, number))
        self.settings = TABLES_ONLY | {"markov": {"horizon_h": 1}}
        self.change(sites=[{"file": "0.csv"}])
        self.run()

    def run(self, *words, results="results"):
        config = [f"studies={self.folder / 'study.yaml'}", f"results={self.folder / results}"]
        return quick_snakemake(self.here, *words, "--config", *config)

    def clean_contents(self):
        name = Path(tempfile.mkdtemp(dir=self.folder)).name
        self.run(results=name)
        return contents(self.folder / name / "study")

    def delete_a_table(self):
        (self.results / "tables/matrices.parquet").unlink()

    def change_back_after_a_dry_run_and_another_run(self):
        self.change(turbine={"cut_in": 4})
        self.run("--dry-run")
        self.change(turbine={"cut_in": 5})
        self.run()
        self.change(turbine={"cut_in": 4})

    def run_only_the_first_step(self):
        self.change_the_turbine()
        self.run("--until", "discretise")

    def delete_the_work_and_change_the_turbine(self):
        self.delete_the_work()
        self.change_the_turbine()

    def plan_beside_a_run_that_ends_later(self):
        """Snakemake touches a job's outputs when it sees the job end, after the dry run's files."""
        self.change_the_turbine()
        self.run("--dry-run")
        later = time.time()
        for path in self.results.rglob("*.*"):
            if "settings" not in path.parts:
                os.utime(path, (later, later))


EVENTS = [
    Quick.delete_a_table,
    Quick.change_the_turbine,
    Quick.change_the_data_but_not_its_size_or_date,
    Quick.change_the_sites,
    Quick.change_back_after_a_dry_run_and_another_run,
    Quick.run_only_the_first_step,
    Quick.delete_the_work_and_change_the_turbine,
    Quick.plan_beside_a_run_that_ends_later,
]


@pytest.mark.parametrize(
    "forgetful",
    [False, pytest.param(True, marks=pytest.mark.slow(one_process=True))],
    ids=["with records", "with none"],
)
@pytest.mark.slow(one_process=True)
def test_each_event_alone(tmp_path, forgetful):
    history = Quick(tmp_path)
    for event in EVENTS:
        event(history)
        if forgetful:
            history.lose_snakemakes_records()
        clean = history.clean_contents()
        assert contents(history.results) != clean, f"{event.__name__} leaves nothing to redo"
        history.run()
        assert contents(history.results) == clean, event.__name__


def test_one_file_as_the_target_is_fresh_without_snakemakes_records(tmp_path):
    history = Quick(tmp_path)
    history.change(turbine={"cut_in": 5})
    history.lose_snakemakes_records()
    history.run(str(history.results / "tables/states.parquet"))
    assert table(history.results, "states").query("working").lower.min() == 5


def test_what_changes_no_result_reruns_nothing(tmp_path):
    history = Quick(tmp_path)
    next(history.results.glob("work/*/discretise/chain.zip")).unlink()
    assert history.run() == []
    history.plan_another_study()
    history.lose_snakemakes_records()
    assert history.run() == []
    history.change(markov={"horizon_h": 2})  # which needs the deleted file
    assert "discretise" in history.run() and contents(history.results) == history.clean_contents()


def test_a_cluster_job_that_finds_the_study_edited_stops(tmp_path, monkeypatch):
    """Such a job plans again, in the environment of the run that sent it."""
    variables = {}
    mark = job.mark_as_run
    with monkeypatch.context() as patch:
        patch.setattr(job, "mark_as_run", lambda path: (variables.update(os.environ), mark(path)))
        history = Quick(tmp_path)
    history.change_the_turbine()
    history.run("--dry-run")
    monkeypatch.setenv(STARTED_WITH, variables[STARTED_WITH])
    with pytest.raises(InputError, match="study changed during the run"):
        history.run()
    history.change(turbine=None)
    assert "discretise" in history.run("--forcerun", "discretise")


def test_a_read_only_folder_is_up_to_date_or_gets_one_message(tmp_path, monkeypatch):
    def refuse(*_):  # the tests may run as root, whom no permission stops
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    history = Quick(tmp_path)
    monkeypatch.setattr(settings_files, "write_text", refuse)
    assert history.run() == []
    history.change_the_turbine()
    with pytest.raises(InputError, match="cannot be written: Read-only"):
        history.run("--dry-run")


def test_a_table_that_someone_else_wrote_is_not_replaced(tmp_path):
    by_workflow(tmp_path, wind(300), **TABLES_ONLY)
    mine = tmp_path / "results/study/tables/long_run.parquet"
    mine.write_text("mine")
    said = windrel(tmp_path, "run", "study.yaml", status=2).stderr
    assert "long_run.parquet is not as windrel wrote it" in said and mine.read_text() == "mine"


def test_a_file_that_cannot_be_read_fails_only_its_own_site(tmp_path, monkeypatch):
    sites = [{"file": write_wind(tmp_path / f"{name}.csv", wind(300)).name} for name in "ab"]
    opening = Path.open

    def refusing(path, *args, **options):
        if path.name == "b.csv":
            raise PermissionError(13, "Permission denied", str(path))
        return opening(path, *args, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", refusing)
        results = by_workflow(tmp_path, sites=sites, **TABLES_ONLY)
    assert results.sites == ["a"]
    assert "Permission denied" in results["notes"].query("level == 'failed'").message.item()
    assert by_workflow(tmp_path, sites=sites, **TABLES_ONLY).sites == ["a", "b"]


def test_permissions_rerun_nothing_and_touch_works(tmp_path):
    by_workflow(tmp_path, wind(300), **TABLES_ONLY)
    config = ["--config", "studies=study.yaml", f"results={tmp_path / 'results'}"]
    (tmp_path / "a.csv").chmod(0o600)
    assert quick_snakemake(tmp_path, *config) == []
    (tmp_path / "a.csv").touch()
    quick_snakemake(tmp_path, "--touch", *config)
    assert quick_snakemake(tmp_path, *config) == []


@pytest.mark.slow
def test_neither_rows_nor_model_files_depend_on_earlier_batches(tmp_path):
    for number in range(3):
        write_wind(tmp_path / f"{number}.csv", wind(300, number))
    sites = [{"name": f"s{n}", "file": f"{n % 3}.csv"} for n in range(10)]
    settings = {
        "analyses": ["energy"],
        "turbine": {"power_curve": {"rated_speed": 9, "rated_power_kw": 1}},
        "markov": {"horizon_h": 1, "generator": "holding"},
        "semi_markov": MODELS,
    }
    by_workflow(tmp_path, sites=sites[:3] + sites[4:], **settings)
    by_workflow(tmp_path, sites=sites, **settings)
    grown = contents(tmp_path / "results" / "study")
    assert len(list(tmp_path.glob("results/study/work/s3-*"))) == 1
    shutil.rmtree(tmp_path / "results")
    by_workflow(tmp_path, sites=sites, **settings)
    assert grown == contents(tmp_path / "results" / "study")
