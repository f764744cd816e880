"""Run the benchmarks named on the command line, or all. Exits with 1 if one misses its bound."""

import os
import platform
import sys
from importlib import import_module

NAMES = (
    "simulation",
    "markov",
    "reading",
    "quality",
    "stops",
    "forecasts",
    "access",
    "claims",
    "coverage",
    "comparisons",
    "library",
    "download",
    "cluster",
    "release",
    "scale",
    "farms",
    "droughts",
)

os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark {min(unknown)}; choose from {', '.join(NAMES)}.")
print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
missed = 0
for name in sys.argv[1:] or NAMES:
    print(f"\n{name}")
    for figure in import_module(f"benchmarks.{name}").measure():
        print(figure, flush=True)
        missed += not figure.met
sys.exit(f"\n{missed} figure(s) outside their bounds." if missed else 0)
