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
from windrel.pipeline.plan import Plan
from windrel.sources import run_notes
from windrel.sources.merra2 import routes
from windrel.sources.origins import CellOrigin
from windrel.study.loading import absolute

# The SLURM plugin forgets this variable if the run is itself a SLURM job, so it is read first.
_SLURM_CONF = os.getenv("SLURM_CONF")


def start(studies: list[JobSettings], run: ExitStack, say: Say) -> None:
    """Prepare for the first job. All that is set up here is undone when `run` is closed."""
    locks = run.enter_context(closing(Locks()))
    for study in studies:
        plan = study.plan
        if not os.getenv(LOCKED_BY_CALLER):
            with collected_warnings() as remarks:
                locks.take(study.folder)
            say("\n".join(remarks))
        series = [SERIES_FILE] if "join_series" in study.files else []
        run.enter_context(guarding(study.folder, plan.products() + series, say))
        remove(half_written(study.folder), study.folder)
        study.remember_study()
    _prepare_downloads([study.plan for study in studies], run, say)
    checksums = {str(absolute(study.folder)): study.checksum for study in studies}
    _set_for_jobs(STARTED_WITH, json.dumps(checksums), run)
    if shutil.which("sbatch"):
        _mend_slurm_commands(run)


def _prepare_downloads(plans: list[Plan], run: ExitStack, say: Say) -> None:
    """Choose the route, and say what each study's download takes."""
    lacking = {plan.name: plan.wanted_downloads() for plan in plans}
    of_merra2 = [
        origin
        for origins in lacking.values()
        for origin in origins
        if origin.cache.source == "merra2"
    ]
    route = _choose_route(of_merra2, run, say) if of_merra2 else ""
    for name, origins in lacking.items():
        if len(origins) > 1:  # A study with one download job leaves the announcement to that job.
            say(announcement(name, origins, route))


def _choose_route(origins: list[CellOrigin], run: ExitStack, say: Say) -> str:
    """Log in, and choose the first route to MERRA-2.

    The login is made once for all jobs, since a few failed logins lock the account.
    """
    from windrel.sources.http import Client
    from windrel.sources.merra2.account import log_in
    from windrel.sources.merra2.fetching import require_the_copy

    cache = origins[0].cache
    wanted = [origin.wanted for origin in origins]
    _set_for_jobs(run_notes.FOLDER, run.enter_context(TemporaryDirectory()), run)
    client = Client(cache, say)
    if refusal := log_in(client):
        require_the_copy(client, refusal)
    route = routes.first_route(cache, wanted, has_account=client.token is not None)
    run_notes.write(run_notes.FIRST_ROUTE, route)
    if client.token:
        _set_for_jobs("EARTHDATA_TOKEN", client.token, run)
        run_notes.write(run_notes.FALLBACK_COST, routes.opendap_effort(cache, wanted))
    return route


def _mend_slurm_commands(run: ExitStack) -> None:
    """Put workflow/slurm first on the path. Each script there says which fault it works round."""
    folder = bundled("workflow", "slurm")
    _set_for_jobs("WINDREL_SLURM_PATH", os.getenv("WINDREL_SLURM_PATH", os.environ["PATH"]), run)
    _set_for_jobs("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}", run)
    if _SLURM_CONF:
        _set_for_jobs("SLURM_CONF", _SLURM_CONF, run)
        _set_for_jobs("WINDREL_SLURM_CONF", _SLURM_CONF, run)


def mend_srun() -> None:
    """Put our `srun` on a node's path again, since our `sbatch` has restored the user's path."""
    folder = str(bundled("workflow", "slurm"))
    if os.getenv("WINDREL_SLURM_CONF") and not os.environ["PATH"].startswith(folder):
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"


def _set_for_jobs(variable: str, value: str, run: ExitStack) -> None:
    if variable in os.environ:
        run.callback(os.environ.__setitem__, variable, os.environ[variable])
    else:
        run.callback(os.environ.pop, variable, None)
    os.environ[variable] = value
