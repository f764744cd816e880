"""Fetch the wind that the cache lacks."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.pipeline.fetching import download_sites
from windrel.pipeline.settings_files import read_settings

with logged(snakemake.log[0]) as say:
    settings = read_settings(snakemake.input.settings, download_sites)
    download_sites(Path(snakemake.output.receipt), snakemake.params.neighbours, say, **settings)
