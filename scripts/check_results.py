"""Clear outdated results, and fail if any site has bad data."""

from windrel.pipeline.finishing import finish
from windrel.pipeline.running import running

with running(snakemake.params.stamp, snakemake.log[0]):
    finish(snakemake.params.task)
