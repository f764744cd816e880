"""Score the models' forecasts on data that they have not seen."""

from windrel.pipeline.job import logged
from windrel.analyses.skill import ANALYSIS
from windrel.analyses.skill.compute import score_skill
from windrel.pipeline.steps import for_each_site

with logged(snakemake.log[0]) as say:
    for_each_site(score_skill, ANALYSIS, snakemake.input, snakemake.output, say)
