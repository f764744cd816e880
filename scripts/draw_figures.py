"""Draw some of the study's figures from its tables."""

from pathlib import Path

from windrel.pipeline.job import running
from windrel.core.study_tables import StudyTables
from windrel.report.drawing import draw_figures

with running(snakemake) as job:
    settings = job.settings(draw_figures)
    results = StudyTables.of_files(snakemake.input.tables)
    draw_figures(results, [Path(file) for file in snakemake.output], **settings)
