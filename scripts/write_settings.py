"""Spell out the study's every setting, as a study file."""

from windrel.core.storage import write_text
from windrel.pipeline.logs import logged
from windrel.pipeline.settings_files import read_settings
from windrel.study.yaml_text import dump_yaml

with logged(snakemake.log[0]):
    study = read_settings(snakemake.input.settings)["study"]
    write_text(snakemake.output.study, dump_yaml(study))
