"""Join the batches' parts into the study's tables."""

from windrel.pipeline.job import logged
from windrel.pipeline.joining import join_tables
from windrel.pipeline.settings_files import read_settings

with logged(snakemake.log[0]):
    settings = read_settings(snakemake.input.settings)
    join_tables(snakemake.input, snakemake.output, **settings)
