"""Write a study's report."""

from windrel.pipeline.running import running
from windrel.report.page import write_report

with running(snakemake.params.stamp, snakemake.log[0]):
    write_report(snakemake.params.task)
