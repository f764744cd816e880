"""Every rule runs `python -S run_job.py JOB LOG`, where JOB is a file that holds its call.

It imports next to nothing unless it has to do the job itself; see windrel/pipeline/workers.py.
"""

import _socket as socket  # `socket` itself would double the time that this script takes
import os
import sys


def by_a_fork(job: str, log: str) -> int | None:
    """The exit status, if there is a process that forks."""
    if address := os.environ.get("WINDREL_WORKERS"):
        line = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        if line.connect_ex(address) == 0:
            line.send(os.fsencode(f"{job}\0{log}"))
            return int(line.recv(8) or 1)
    return None


def here(job: str, log: str) -> int:
    import pickle
    import site
    from pathlib import Path

    site.main()
    # A conda environment holds the dependencies alone; windrel itself is the workflow's own.
    sys.path.append(pickle.loads(Path(job).read_bytes()))
    from windrel.pipeline.workers import run_job

    return run_job(job, log)


status = by_a_fork(*sys.argv[1:])
sys.exit(here(*sys.argv[1:]) if status is None else status)
