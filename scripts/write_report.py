"""Write the study's page."""

from pathlib import Path

from windrel.pipeline.job import running
from windrel.core.study_tables import StudyTables
from windrel.report.page import write_report

with running(snakemake) as job:
    settings = job.settings(write_report)
    results = StudyTables.of_files(snakemake.input.tables)
    pictures = [Path(file) for file in snakemake.input.figures]
    study = Path(snakemake.input.study)
    write_report(results, pictures, study, Path(snakemake.output.page), **settings)
