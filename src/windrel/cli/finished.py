"""One site of a study that has been run: what was measured, its record and its saved models."""

from argparse import Namespace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from windrel.core.errors import InputError, listing, warn
from windrel.core.marks import is_windrel_archive
from windrel.core.messages import validated
from windrel.core.storage import slug
from windrel.core.study_tables import StudyTables
from windrel.models.semi_markov_model import SemiMarkovModel
from windrel.pipeline import earlier_releases
from windrel.pipeline.batches import recorded_batches
from windrel.pipeline.work_files import SAVED_MODELS, Archive
from windrel.site.concepts import Site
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
        self.spec = sites[arguments.site or next(iter(sites))]
        self.name = self.spec.name
        batches = recorded_batches(self.folder / "work")
        # A run that was stopped may have left an earlier batch of this site beside the present one.
        folders = [self.folder / "work" / each for each in batches if self.name in batches[each]]
        self._work = max(folders, key=_last_change, default=self.folder / "work" / slug(self.name))
        self.seed = self.study.seed if arguments.seed is None else arguments.seed

    def _compare_with(self, path: Path) -> None:
        now = load_study(path)
        if (now.states, now.turbine) != (self.study.states, self.study.turbine):
            warn(
                f"The saved models have other states or another turbine than {path.name}; "
                f"{self._rerun} renews them."
            )

    @cached_property
    def _site_and_record(self) -> tuple[Site, pd.Series]:
        site = self._stored("clean_site", "site")
        record = self._stored("clean_site", "record")
        if record is not None:
            return site, record
        if earlier := earlier_releases.site_and_record(self._work, self.name):
            return earlier
        raise InputError(
            f"{self.name!r} has no record in {self.folder}. If the study's notes do not say why, "
            f"delete its folder `work`, and then: {self._rerun}"
        )

    @property
    def site(self) -> Site:
        return self._site_and_record[0]

    @property
    def record(self) -> pd.Series:
        return self._site_and_record[1]

    @property
    def forecast_site(self) -> Site:
        """The site whose wind the outlook's models were fitted to."""
        return earlier_releases.as_the_outlook_saw_it(self.site, self.record)

    def table(self, name: str) -> pd.DataFrame:
        """The site's rows of one of the study's tables, if it has that table."""
        tables = StudyTables(self.folder / "tables")
        return tables.of(name, [self.name]) if name in tables else pd.DataFrame()

    @cached_property
    def saved_models(self) -> dict[str, Any]:
        """The file of each model that the run saved."""
        if not (self._work / "clean_site").is_dir():
            return earlier_releases.saved_models(self._work, self.name, self.table("outlook"))
        models: dict[str, Any] = {}
        for rule in ("fit_semi_markov", "forecast_outlook"):
            models |= self._stored(rule, SAVED_MODELS) or {}
        return models

    def model(self, name: str) -> SemiMarkovModel:
        if name not in self.saved_models:
            raise self.no_model()
        return SemiMarkovModel.load(self.saved_models[name])

    def no_model(self) -> InputError:
        return InputError(
            f"{self.name!r} has no saved seasonal model. Check that the study's `analyses` "
            f"include planning and that the site could be fitted: {self._rerun}"
        )

    def _stored(self, rule: str, output: str) -> Any:
        path = self._work / rule / f"{output}.zip"
        if not path.is_file() or not is_windrel_archive(path):
            return None
        return Archive(path).get(self.name)


def _last_change(batch: Path) -> float:
    return max((path.stat().st_mtime for path in batch.glob("*/*")), default=0)
