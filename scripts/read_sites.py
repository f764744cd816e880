"""Read a batch's sites from their files or the cache."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.pipeline.reading import read_batch

with logged(snakemake.log[0]) as say:
    receipt = Path(snakemake.input[0]) if snakemake.input else None
    read_batch(snakemake.params.settings, receipt, Path(snakemake.output.series), say)
