"""Write the study's page."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.core.study_tables import StudyTables
from windrel.pipeline.settings_files import read_settings
from windrel.report.page import write_report

with logged(snakemake.log[0]):
    settings = read_settings(snakemake.input.settings, write_report)
    results = StudyTables.of_files(snakemake.input.tables)
    pictures = [Path(file) for file in snakemake.input.figures]
    study = Path(snakemake.input.study)
    write_report(results, pictures, study, Path(snakemake.output.page), **settings)
