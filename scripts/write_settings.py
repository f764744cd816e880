"""Write a study's settings with every default spelled out."""

from pathlib import Path

from windrel.pipeline.finishing import write_settings
from windrel.pipeline.job import logged

with logged(snakemake.log[0]):
    write_settings(snakemake.params.settings, Path(snakemake.output[0]))
