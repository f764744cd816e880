"""Gather the notes of all steps, and spell out the settings that they ran with."""

from pathlib import Path

from windrel.pipeline.job import running
from windrel.core.marks import write_marked_yaml
from windrel.pipeline.joining import join_notes
from windrel.study.yaml_text import dump_yaml

with running(snakemake) as job:
    steps, study = job.settings()["steps"], job.settings()["study"]
    sites = [site["name"] for site in study["sites"]]
    join_notes(snakemake.input.notes, snakemake.input.sites, snakemake.output.notes, steps, sites)
    write_marked_yaml(Path(snakemake.output.study), dump_yaml(study))
