"""Fill the cache with what a batch of sites needs."""

from windrel.pipeline.fetching import download_batch
from windrel.pipeline.running import running

with running(None, snakemake.log[0]) as say:
    download_batch(snakemake.params.task, snakemake.params.stamp, say)
