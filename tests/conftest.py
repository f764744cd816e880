import gc
import os
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

GUARD = Path(__file__).parent / "support" / "guard"

# The guard is a sitecustomize module, so that every process a test starts has it too.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(GUARD), os.environ.get("PYTHONPATH")]))
exec((GUARD / "sitecustomize.py").read_text(), {})
for name in list(os.environ):
    ours = (
        name.startswith(("EARTHDATA_", "WINDREL_", "SNAKEMAKE_")) and name != "WINDREL_TEST_SLURM"
    )
    if ours or name.lower().endswith("_proxy"):
        del os.environ[name]
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # hundreds of short processes import windrel
# No test may find real credentials, or the real services.
os.environ["NETRC"] = os.devnull
for name in ("GIOVANNI", "CMR", "POWER", "ZARR"):
    os.environ[f"WINDREL_{name}_URL"] = "http://127.0.0.1:9"
os.environ |= {"WINDREL_BACKOFF": "0.01", "WINDREL_PACE": "0.002"}
os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
threadpool_limits(1)  # A plugin may have loaded numpy before those were set.


@pytest.fixture
def nasa(monkeypatch):
    from support.nasa import TOKEN, MockNasa

    with MockNasa() as server:
        for name in ("GIOVANNI", "CMR", "POWER"):
            monkeypatch.setenv(f"WINDREL_{name}_URL", server.url)
        monkeypatch.setenv("EARTHDATA_TOKEN", TOKEN)
        yield server


@pytest.fixture
def copy(nasa, tmp_path_factory, monkeypatch):
    """MERRA-2's open copy, for a user who has no account. Without this fixture it is down."""
    from support.open_copy import MockCopy

    nasa.copy = MockCopy(tmp_path_factory.mktemp("copy"), nasa)
    monkeypatch.setenv("WINDREL_ZARR_URL", nasa.url)
    monkeypatch.delenv("EARTHDATA_TOKEN")
    return nasa.copy


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """See support/guard/one_process.py."""
    marks = [mark for mark in item.iter_markers() if not mark.kwargs.get("one_process")]
    has_own_processes = {mark.name for mark in marks} & {"slow", "manual", "separate_jobs"}
    os.environ["TESTS_RUN_JOBS_IN_ONE_PROCESS"] = "" if has_own_processes else "1"


def pytest_collection_modifyitems(items):
    """The long tests go first, so that the short ones can even out the workers at the end."""
    items.sort(key=lambda item: item.path.parent.name != "workflow")


def pytest_collection_finish():
    """All that the tests have imported stays, so the garbage collector need not search it."""
    gc.freeze()
    gc.set_threshold(100_000)
