"""Draw one analysis's figures."""

from pathlib import Path

from windrel.pipeline.running import running
from windrel.report.drawing import draw_figures

with running(snakemake.params.stamp, snakemake.log[0]):
    draw_figures(snakemake.params.task, Path(snakemake.output.gallery))
