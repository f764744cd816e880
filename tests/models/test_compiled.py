import os
import shutil
import subprocess
import sys

from support.data import ROOT

PROGRAM = """
import windrel
from windrel.models.sampler import _draw_paths
model = windrel.SemiMarkovModel.from_kernel([[[0], [1]], [[1], [0]]], [0])
print(model.simulate(4, state=0)[0], sum(_draw_paths.stats.cache_hits.values()))
"""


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
