"""Call the function that the rule names. Every rule runs this script."""

import sys

# A conda environment holds the dependencies alone; windrel itself is the workflow's own.
sys.path.append(snakemake.params.job.library)

from windrel.pipeline.workers import run_job

sys.exit(run_job(snakemake.params.job, snakemake.log[0]))
