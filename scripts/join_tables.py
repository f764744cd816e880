"""Join the batches' parts into the study's tables."""

from windrel.pipeline.joining import join_tables
from windrel.pipeline.running import running

with running(snakemake.params.stamp, snakemake.log[0]):
    join_tables(snakemake.params.task)
