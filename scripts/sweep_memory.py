"""Validate the models at each memory of the indexed model."""

from windrel.pipeline.job import running
from windrel.analyses.memories import ANALYSIS
from windrel.analyses.memories.compute import sweep_memory
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(sweep_memory, ANALYSIS, job)
