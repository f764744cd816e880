"""Clear outdated results, and fail if any site has bad data."""

from pathlib import Path

from windrel.pipeline.finishing import check_sites, clear_outdated
from windrel.pipeline.job import logged

with logged(snakemake.log[0]):
    studies = snakemake.params.studies
    for study in studies:
        clear_outdated(Path(study["folder"]), study["products"], study["batches"], study["steps"])
    check_sites([Path(study["folder"]) for study in studies])
