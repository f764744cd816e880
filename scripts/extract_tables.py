"""Cut short tables from the results, and set them beside a paper's."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.core.study_tables import StudyTables
from windrel.pipeline.settings_files import read_settings
from windrel.report.extracts import write_extracts

with logged(snakemake.log[0]):
    settings = read_settings(snakemake.input.settings, write_extracts)
    results = StudyTables.of_files(snakemake.input.tables)
    write_extracts(results, [Path(file) for file in snakemake.output], **settings)
