"""Join the batches' parts into the study's tables."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.pipeline.joining import join_tables

with logged(snakemake.log[0]):
    join_tables(
        [Path(folder) for folder in snakemake.input.parts],
        [Path(folder) for folder in snakemake.input.series],
        [Path(table) for table in snakemake.output],
        snakemake.params.settings,
    )
