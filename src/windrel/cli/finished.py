"""One site of a study that has been run: its record and its saved models."""

import zipfile
from argparse import Namespace
from collections import defaultdict
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from windrel.analyses.site import Batch, Site
from windrel.core.errors import InputError, listing, warn
from windrel.core.messages import validated
from windrel.core.storage import model_file, published_model
from windrel.models.semi_markov.model import SemiMarkovModel
from windrel.pipeline.batches import make_batches, recorded_batches
from windrel.study.loading import SUFFIXES, load_config, load_study
from windrel.study.settings import Study
from windrel.study.yaml_text import parse_yaml


class FinishedSite:
    def __init__(self, arguments: Namespace) -> None:
        given = Path(arguments.study)
        name = given.stem if given.suffix.lower() in SUFFIXES or given.is_file() else given.name
        self.folder = Path(arguments.results or load_config({}).results).expanduser() / name
        if (given / "settings.yaml").is_file():
            self.folder = given
        self._rerun = f"windrel run {arguments.study}"
        settings = self.folder / "settings.yaml"
        if not settings.is_file():
            raise InputError(
                f"There are no results in {self.folder}. First: {self._rerun}, or set --results."
            )
        self.study = validated(Study, parse_yaml(settings.read_text("utf-8")))
        if given.is_file() and given.suffix.lower() in SUFFIXES:
            self._compare_with(given)
        sites = {site.name: site for site in self.study.sites}
        if arguments.site not in sites and (arguments.site or len(sites) > 1):
            raise InputError(f"--site must be one of: {listing(map(repr, sites))}.")
        self.site = sites[arguments.site or next(iter(sites))]
        batches = make_batches(self.study, recorded_batches(self.folder / "work"))
        batch = next(name for name, members in batches.items() if self.site in members)
        self._work = self.folder / "work" / batch
        # Whatever the steps' folders are called, so that the results of any release open.
        files: dict[str, Path | None] = defaultdict(lambda: None)
        files |= {path.stem: path for path in self._work.glob("*/*.parquet")}
        self.stored = Site(self.site.name, Batch(files))
        self.seed = self.study.seed if arguments.seed is None else arguments.seed

    def _compare_with(self, path: Path) -> None:
        now = load_study(path)
        if (now.states, now.turbine) != (self.study.states, self.study.turbine):
            warn(
                f"The saved models have other states or another turbine than {path.name}; "
                f"{self._rerun} renews them."
            )

    @cached_property
    def record(self) -> pd.Series:
        record = self.stored.series("series")
        if record is None:
            raise InputError(
                f"{self.site.name!r} has no record in {self.folder}; `{self._rerun}` says why."
            )
        return record

    @cached_property
    def observations(self) -> pd.Series:
        """What the outlook was fitted to. In earlier releases that was the record."""
        observations = self.stored.series("observations")
        return self.record if observations is None else observations

    def saved_model(self, name: str) -> Any:
        """The file of a model, if the run saved one."""
        file = model_file(self.site.name, name)
        places: list[Any] = [
            zipfile.Path(path, file) for path in self._work.glob("*/saved_models.zip")
        ]
        if not places:  # earlier releases kept each model as a file of its own
            places = [
                *self._work.glob(f"*/{file}"),
                self.folder / published_model(self.site.name, name),
            ]
        return next((place for place in places if place.exists()), None)

    def model(self, name: str) -> SemiMarkovModel:
        path = self.saved_model(name)
        if path is None:
            raise InputError(
                f"{self.site.name!r} has no saved seasonal model. Check that the study's "
                f"`analyses` include planning and that the site could be fitted: {self._rerun}"
            )
        return SemiMarkovModel.load(path)
