"""Cut short tables from the results, and set them beside a paper's."""

from pathlib import Path

from windrel.pipeline.job import running
from windrel.core.study_tables import StudyTables
from windrel.report.extracts import write_extracts
from windrel.report.notes import notes_in

with running(snakemake) as job:
    settings = job.settings(write_extracts)
    results = StudyTables.of_files(snakemake.input.tables)
    notes = notes_in([Path(file) for file in snakemake.input.notes])
    write_extracts(results, notes, [Path(file) for file in snakemake.output], **settings)
