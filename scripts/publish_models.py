"""Give each fitted model a file of its own."""

from windrel.pipeline.job import logged
from windrel.pipeline.publishing import publish_models

with logged(snakemake.log[0]):
    publish_models(snakemake.input.saved_models, snakemake.output.models)
