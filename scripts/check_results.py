"""Clear what is outdated. Fail, on every run, for as long as a site has bad data."""

from pathlib import Path

from windrel.pipeline.job import running
from windrel.pipeline.finishing import check_results

with running(snakemake) as job:
    check_results(Path(snakemake.output.contents), snakemake.params.work, job.log, **job.settings())
