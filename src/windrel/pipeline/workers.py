"""Run a job without paying for its imports again.

A job spends about a second on imports, and often less on its work. So on Linux a local run keeps
one process that holds the imports and forks a fresh copy of itself for each job that
scripts/run_job.py asks for. Anywhere else, such as on a cluster's node, the script does the job
itself, with the same result.
"""

import atexit
import gc
import os
import pickle
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from windrel.core.storage import PACKAGE

_ENVIRONMENT = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# glibc then reuses the memory of large arrays, where it would fetch and clear new pages for each.
_ENVIRONMENT |= {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**28)}


@cache
def _folder() -> Path:
    """This process's own, which only its owner can enter."""
    folder = tempfile.mkdtemp(prefix="windrel-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def job_file(call: Any, imports: list[str]) -> Path:
    """A file for the script: where windrel is, what to import, and the call.

    The Snakemake that starts a job writes it, so on a cluster it lies on the job's own node.
    """
    with tempfile.NamedTemporaryFile(dir=_folder(), suffix=".job", delete=False) as file:
        for part in (str(PACKAGE.parent), imports, call):
            pickle.dump(part, file)
    return Path(file.name)


def _opened(job: str) -> Any:
    with Path(job).open("rb") as file:
        pickle.load(file)  # where windrel is, which only the script needs
        for module in pickle.load(file):
            import_module(module)
        return pickle.load(file)


def run_job(job: str, log: str) -> int:
    """The job's exit status."""
    return int(_opened(job)(log))


def start() -> None:
    """Start the process that forks, for the jobs that this process will start."""
    atexit.register(gc.freeze)  # or Python ends by searching all its imports for garbage
    if sys.platform != "linux":  # elsewhere, forking after these imports is not safe
        return
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener, suppress(OSError):
        listener.bind(str(_folder() / "workers"))
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,  # it ends when this closes, however this process ends
            pass_fds=[listener.fileno()],
            env=os.environ | _ENVIRONMENT,
        )
        atexit.register(server.communicate)
        os.environ["WINDREL_WORKERS"] = listener.getsockname()


def _serve(listener: socket.socket) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a fork ends with the script that asked for it
    gc.disable()  # collecting among the imports finds nothing, and makes each fork copy them
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as script, suppress(ValueError, OSError):
            job, log = os.fsdecode(script.recv(2**16)).split("\0")
            with suppress(Exception):  # the job itself reports an import that fails
                _opened(job)
            _reap(os.WNOHANG)
            gc.freeze()
            if os.fork() == 0:
                listener.close()
                _work(job, log, script)
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    _reap(0)
    os._exit(0)


def _reap(option: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, option)[0]:
            pass


def _work(job: str, log: str, script: socket.socket) -> NoReturn:
    def end_with_script() -> None:
        script.recv(1)
        os._exit(1)

    try:
        gc.set_threshold(50_000)  # drawing makes many small objects, and few of them are garbage
        gc.enable()
        threading.Thread(target=end_with_script, daemon=True).start()
        status = run_job(job, log)
        sys.stdout.flush()
        script.send(b"%d" % status)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
