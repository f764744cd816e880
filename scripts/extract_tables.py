"""Write a study's numbered tables and its comparison with a paper."""

from pathlib import Path

from windrel.pipeline.extracting import write_extracts
from windrel.pipeline.job import logged

with logged(snakemake.log[0]):
    tables = [Path(table) for table in snakemake.input]
    write_extracts(tables, snakemake.params.extracts, snakemake.params.paper)
