"""Make Snakemake run its jobs' scripts itself, since starting a Python takes most of a small job.

Most slow tests and the manual's examples run each job in a process of its own, as users do.
"""

import atexit
import gc
import runpy
import subprocess
import sys
import threading

_ONE_AT_A_TIME = threading.Lock()


def run_here(script, file, edit=False):
    with _ONE_AT_A_TIME:
        path = list(sys.path)
        try:
            runpy.run_path(file)
        except (Exception, SystemExit) as error:
            raise subprocess.CalledProcessError(getattr(error, "code", 1), file) from error
        finally:
            sys.path[:] = path


def install():
    gc.set_threshold(100_000)  # as a job does, since imports make many objects and no garbage
    atexit.register(gc.freeze)
    import snakemake.cli  # noqa: F401
    from snakemake.script import PythonScript

    PythonScript.execute_script = run_here
