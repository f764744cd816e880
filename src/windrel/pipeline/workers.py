"""Run a job without paying for its imports again.

A job spends about a second on imports, and often less on its work. So on Linux a local run keeps
one process that holds the imports and forks a fresh copy of itself for each job. Anywhere else,
such as on a cluster's node, the job runs in its own process, with the same result.
"""

import atexit
import gc
import os
import pickle
import signal
import socket
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from types import SimpleNamespace
from typing import Any, NoReturn

_ADDRESS = "WINDREL_WORKERS"
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def packed(call: Any, imports: list[str]) -> SimpleNamespace:
    """A job as a rule's parameter, which the script can open before it has imported anything."""
    from windrel.core.storage import PACKAGE

    return SimpleNamespace(call=pickle.dumps(call), imports=imports, library=str(PACKAGE.parent))


def run_job(job: SimpleNamespace, log: str) -> int:
    """The exit status of the job, from a fork if there is a process to make one."""
    if address := os.environ.get(_ADDRESS):
        with socket.socket(socket.AF_UNIX) as line:
            if line.connect_ex(address) == 0:
                with Connection(line.detach()) as server, suppress(EOFError, OSError):
                    server.send((job, log))
                    return int(server.recv())
                return 1
    return int(pickle.loads(job.call)(log))


def start() -> None:
    """Start the process that forks, for the jobs that this process will start."""
    import subprocess
    import tempfile

    if sys.platform != "linux":  # elsewhere, forking after these imports is not safe
        return
    address = f"{tempfile.mkdtemp(prefix='windrel-')}/workers"  # only its owner can enter
    with socket.socket(socket.AF_UNIX) as listener, suppress(OSError):
        listener.bind(address)
        listener.listen()
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
            stdin=subprocess.PIPE,  # it ends when this closes, however this process ends
            pass_fds=[listener.fileno()],
            env=os.environ | dict.fromkeys(_THREADS, "1"),
        )
        atexit.register(server.communicate)
        os.environ[_ADDRESS] = address


def _serve(listener: socket.socket) -> None:
    import select
    import shutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a fork ends with the script that asked for it
    gc.disable()  # collecting among the imports finds nothing, and makes each fork copy them
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with Connection(listener.accept()[0].detach()) as script, suppress(EOFError, OSError):
            job, log = script.recv()
            with suppress(Exception):  # the job itself reports an import that fails
                for module in job.imports:
                    import_module(module)
            _reap(os.WNOHANG)
            gc.freeze()
            if os.fork() == 0:
                listener.close()
                _work(job, log, script)
    shutil.rmtree(os.path.dirname(listener.getsockname()), ignore_errors=True)  # noqa: PTH120
    _reap(0)
    os._exit(0)


def _reap(option: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, option)[0]:
            pass


def _work(job: SimpleNamespace, log: str, script: Connection) -> NoReturn:
    def end_with_script() -> None:
        script.poll(None)
        os._exit(1)

    try:
        gc.enable()
        threading.Thread(target=end_with_script, daemon=True).start()
        status = pickle.loads(job.call)(log)
        sys.stdout.flush()
        script.send(status)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
