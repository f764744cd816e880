"""Write a study's settings with every default spelled out."""

from windrel.core.storage import write_text
from windrel.pipeline.running import running
from windrel.study.yaml_text import dump_yaml

with running(snakemake.params.stamp, snakemake.log[0]):
    write_text(snakemake.output.settings, dump_yaml(snakemake.params.task))
