"""Spell out the study's every setting, as a study file."""

from pathlib import Path

from windrel.pipeline.job import logged
from windrel.core.marks import marked_yaml
from windrel.core.storage import write_text
from windrel.pipeline.settings_files import read_settings
from windrel.study.yaml_text import dump_yaml

with logged(snakemake.log[0]):
    study = read_settings(snakemake.input.settings)["study"]
    path = Path(snakemake.output.study)
    write_text(path, marked_yaml(path, dump_yaml(study)))
