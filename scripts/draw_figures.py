"""Draw some of the study's figures from its tables."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.core.study_tables import StudyTables
from windrel.pipeline.settings_files import read_settings
from windrel.report.drawing import draw_figures

with logged(snakemake.log[0]):
    settings = read_settings(snakemake.input.settings, draw_figures)
    results = StudyTables.of_files(snakemake.input.tables)
    draw_figures(results, [Path(file) for file in snakemake.output], **settings)
