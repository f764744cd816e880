"""Clear what is outdated. Fail, on every run, for as long as a site has bad data."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.pipeline.finishing import check_results

with logged(snakemake.log[0]):
    check_results([Path(file) for file in snakemake.input], Path(snakemake.output.contents))
