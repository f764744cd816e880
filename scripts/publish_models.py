"""Give each fitted model a file of its own."""

from windrel.pipeline.job import running
from windrel.pipeline.publishing import publish_models

with running(snakemake):
    publish_models(snakemake.input.saved_models, snakemake.output.models)
