"""Write the paragraph on the study's methods."""

from pathlib import Path

from windrel.pipeline.job import running
from windrel.core.study_tables import StudyTables
from windrel.report.methods import write_methods

with running(snakemake) as job:
    results = StudyTables.of_files(snakemake.input.tables)
    write_methods(results, Path(snakemake.output.methods), **job.settings(write_methods))
