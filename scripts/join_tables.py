"""Join the batches' parts into the study's tables."""

from windrel.pipeline.job import running
from windrel.pipeline.joining import join_tables

with running(snakemake) as job:
    join_tables(snakemake.input, snakemake.output, **job.settings())
