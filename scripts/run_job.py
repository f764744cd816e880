"""Every rule runs `python -S run_job.py LIBRARY JOB LOG`, where JOB is a file that holds its call.

It imports next to nothing unless it has to do the job itself; see windrel/pipeline/workers.py.
"""

import os
import site
import socket
import sys

library, job, log = sys.argv[1:]

if address := os.environ.get("WINDREL_WORKERS"):
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as line:
        if line.connect_ex(address) == 0:
            line.send(os.fsencode(f"{job}\0{log}"))
            sys.exit(int(line.recv(8) or 1))

site.main()
sys.path.append(library)  # a conda environment holds the dependencies alone

from windrel.pipeline.workers import run_job  # noqa: E402

sys.exit(run_job(job, log))
