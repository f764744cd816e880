"""Draw the figures that rest on one step's tables."""

from pathlib import Path

from windrel.figures.drawing import draw_figures
from windrel.pipeline.job import logged

with logged(snakemake.log[0]):
    tables, files = (
        [Path(path) for path in paths] for paths in (snakemake.input, snakemake.output)
    )
    draw_figures(tables, snakemake.params.plots, files, snakemake.params.first_state)
