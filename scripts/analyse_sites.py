"""Run the step that the task names on its sites."""

from windrel.pipeline.analysing import analyse
from windrel.pipeline.running import running

with running(snakemake.params.stamp, snakemake.log[0]) as say:
    analyse(snakemake.params.task, snakemake.params.stamp.folder, say)
