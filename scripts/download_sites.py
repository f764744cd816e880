"""Fill the cache with what a batch of sites needs."""

from pathlib import Path

from windrel.errors import collected_warnings
from windrel.pipeline.fetching import download_batch
from windrel.pipeline.job import logged
from windrel.pipeline.plan import Run

with logged(snakemake.log[0]) as say:
    # Not through params: a new site elsewhere in the study must not rerun this batch.
    with collected_warnings():
        plan = Run(snakemake.config).plans[snakemake.wildcards.study]
    receipt = Path(snakemake.output.receipt)
    download_batch(plan, snakemake.wildcards.batch, snakemake.params.ticket, receipt, say)
