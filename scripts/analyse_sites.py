"""Run one analysis on a batch of sites. The output folder's name says which."""

from pathlib import Path

from windrel.pipeline.analysing import analyse_batch
from windrel.pipeline.job import logged

with logged(snakemake.log[0]) as say:
    parts, series = Path(snakemake.output.parts), Path(snakemake.input.series)
    models = snakemake.output.get("models") or snakemake.input.get("models")
    analyse_batch(
        parts.name, snakemake.params.settings, series, models and Path(models), parts, say
    )
