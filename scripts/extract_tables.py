"""Write a study's numbered tables and its comparison with a paper."""

from windrel.pipeline.running import running
from windrel.report.extracts import write_extracts

with running(snakemake.params.stamp, snakemake.log[0]):
    write_extracts(snakemake.params.task)
