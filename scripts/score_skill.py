"""Score the models' forecasts on data that they have not seen."""

from windrel.pipeline.job import running
from windrel.analyses.skill import ANALYSIS
from windrel.analyses.skill.compute import score_skill
from windrel.pipeline.steps import for_each_site

with running(snakemake) as job:
    for_each_site(score_skill, ANALYSIS, job)
