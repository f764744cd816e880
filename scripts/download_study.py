"""Fill the cache with what a study needs."""

from pathlib import Path

from windrel.errors import collected_warnings
from windrel.pipeline.fetching import download_study
from windrel.pipeline.job import logged
from windrel.pipeline.plan import Plan
from windrel.study.loading import load_config

with logged(snakemake.log[0]) as say:
    with collected_warnings():  # the workflow has shown them already
        plan = Plan(Path(snakemake.params.study), load_config(snakemake.params.config))
    download_study(plan, snakemake.params.ticket, Path(snakemake.output.receipt), say)
