"""Write a study's report."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.report.page import write_report

with logged(snakemake.log[0]):
    inputs = [Path(path) for path in snakemake.input]
    write_report(inputs, snakemake.params.plots, Path(snakemake.output[0]))
