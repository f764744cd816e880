import os
import shutil
import subprocess
import sys

import pytest

from support.data import ROOT

PROGRAM = """
import windrel
from windrel.models.semi_markov.sampler import _draw_paths
model = windrel.SemiMarkovModel.from_kernel([[[0], [1]], [[1], [0]]], [0])
print(model.simulate(4, state=0)[0], sum(_draw_paths.__wrapped__.stats.cache_hits.values()))
"""


@pytest.mark.slow(one_process=True)
def test_a_read_only_install_caches_elsewhere_or_does_without(tmp_path):
    package = tmp_path / "windrel"
    shutil.copytree(ROOT / "src/windrel", package, ignore=shutil.ignore_patterns("__pycache__"))
    # Permissions do not stop root, but a file in a folder's place stops anyone.
    for folder in {path.parent for path in package.rglob("*.py")}:
        (folder / "__pycache__").touch()

    def run(cache):
        environment = os.environ | {"XDG_CACHE_HOME": str(cache), "NUMBA_CACHE_DIR": ""}
        command = [sys.executable, "-c", PROGRAM]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    assert [run(tmp_path / "cache") for _ in range(2)] == ["[0 1 0 1] 0", "[0 1 0 1] 1"]
    assert run(package / "__pycache__") == "[0 1 0 1] 0"


@pytest.mark.slow(one_process=True)
def test_an_edited_helper_another_processor_and_a_full_disk(tmp_path):
    shutil.copytree(
        ROOT / "src/windrel", tmp_path / "windrel", ignore=shutil.ignore_patterns("__pycache__")
    )

    def run(before="", **environment):
        command = [sys.executable, "-c", before + PROGRAM]
        return subprocess.check_output(
            command, cwd=tmp_path, env=os.environ | environment, text=True
        ).strip()

    assert [run(), run()] == ["[0 1 0 1] 0", "[0 1 0 1] 1"]
    with (tmp_path / "windrel/models/simulation/vectors.py").open("a") as file:
        file.write("# changed\n")
    full = "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN)\n"
    assert (
        run(
            full + "resource.setrlimit(resource.RLIMIT_FSIZE, (9_000, 9_000))",
            PYTHONDONTWRITEBYTECODE="1",
        )
        == "[0 1 0 1] 0"
    )
    assert run(NUMBA_CPU_NAME="generic") == "[0 1 0 1] 0"
    assert len(list(tmp_path.glob("windrel/__pycache__/compiled/*"))) == 3
