"""What a run does once, before its first job. It ends here if it could not go well."""

import json
import os
import shutil
from contextlib import ExitStack, closing
from tempfile import TemporaryDirectory

from windrel.core.errors import collected_warnings
from windrel.core.locks import Locks
from windrel.core.storage import bundled
from windrel.pipeline.fetching import announcement
from windrel.pipeline.job_settings import STARTED_WITH, JobSettings
from windrel.pipeline.leftovers import SERIES_FILE, half_written, remove
from windrel.pipeline.logs import LOCKED_BY_CALLER, Say
from windrel.pipeline.own_files import guarding
from windrel.sources import run_notes
from windrel.sources.merra2.cost import fallback_cost
from windrel.sources.origins import CellOrigin
from windrel.sources.products import PRODUCTS
from windrel.study.loading import absolute

_SLURM_CONF = os.getenv("SLURM_CONF")  # the plugin forgets it if the run is itself a SLURM job


def start(studies: list[JobSettings], run: ExitStack, say: Say) -> None:
    """What the `run` holds is given back when it is closed."""
    locks = run.enter_context(closing(Locks()))
    from_earthdata = []
    for study in studies:
        plan = study.plan
        plan.check_credentials()
        if not os.getenv(LOCKED_BY_CALLER):
            with collected_warnings() as remarks:
                locks.take(study.folder)
            say("\n".join(remarks))
        series = [SERIES_FILE] if "join_series" in study.files else []
        run.enter_context(guarding(study.folder, plan.products() + series, say))
        remove(half_written(study.folder), study.folder)
        study.remember_study()
        wanted = plan.wanted_downloads()
        if len(wanted) > 1:  # a single job says what it takes
            say(announcement(plan.name, wanted))
        if PRODUCTS[plan.study.source].needs_login:
            from_earthdata += wanted
    if from_earthdata:
        _prepare_downloads(from_earthdata, run, say)
    checksums = {str(absolute(study.folder)): study.checksum for study in studies}
    _set_for_jobs(STARTED_WITH, json.dumps(checksums), run)
    if shutil.which("sbatch"):
        _mend_slurm_commands(run)


def _prepare_downloads(wanted: list[CellOrigin], run: ExitStack, say: Say) -> None:
    """Log in once for all jobs, since a few failed logins lock the account."""
    from windrel.sources.http import Client

    cache = wanted[0].cache
    _set_for_jobs("EARTHDATA_TOKEN", Client(cache, say).log_in(), run)
    _set_for_jobs(run_notes.FOLDER, run.enter_context(TemporaryDirectory()), run)
    cost = fallback_cost(cache, [(origin.cell, origin.span) for origin in wanted])
    run_notes.write(run_notes.FALLBACK_COST, cost)


def _mend_slurm_commands(run: ExitStack) -> None:
    """Put workflow/slurm first on the path. Each script there says which fault it works round."""
    folder = bundled("workflow", "slurm")
    _set_for_jobs("WINDREL_SLURM_PATH", os.getenv("WINDREL_SLURM_PATH", os.environ["PATH"]), run)
    _set_for_jobs("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}", run)
    if _SLURM_CONF:
        _set_for_jobs("SLURM_CONF", _SLURM_CONF, run)
        _set_for_jobs("WINDREL_SLURM_CONF", _SLURM_CONF, run)


def mend_srun() -> None:
    """On a node. Our `sbatch` has restored the path, so our `srun` has to be put on it again."""
    folder = str(bundled("workflow", "slurm"))
    if os.getenv("WINDREL_SLURM_CONF") and not os.environ["PATH"].startswith(folder):
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"


def _set_for_jobs(variable: str, value: str, run: ExitStack) -> None:
    if variable in os.environ:
        run.callback(os.environ.__setitem__, variable, os.environ[variable])
    else:
        run.callback(os.environ.pop, variable, None)
    os.environ[variable] = value
