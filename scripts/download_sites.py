"""Fetch the wind that the cache lacks."""

from pathlib import Path

from windrel.pipeline.job import running
from windrel.pipeline.fetching import download_sites

with running(snakemake) as job:
    settings = job.settings(download_sites)
    download_sites(
        Path(snakemake.output.receipt), snakemake.params.study_cells, job.say, **settings
    )
