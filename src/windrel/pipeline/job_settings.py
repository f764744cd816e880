"""The values of the settings that the rules name, and the settings file of each job."""

import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from windrel.analyses.sensitivity.sweep import swept_states
from windrel.core.errors import InputError, counted
from windrel.core.storage import digest
from windrel.pipeline.batches import earlier_readings
from windrel.pipeline.checksums import code_checksum, describe_data, package_checksum
from windrel.pipeline.fetching import next_attempt
from windrel.pipeline.logs import WATCHED
from windrel.pipeline.plan import Plan
from windrel.pipeline.settings_files import (
    LAST_RUN,
    SettingsFile,
    plain,
    settings_file,
    was_last_run,
)
from windrel.study.changes import changes_in_words
from windrel.study.loading import absolute

# A cluster job plans the study again. This variable tells it what the run began with.
STARTED_WITH = "WINDREL_STARTED_WITH"
# These follow from other settings, so the tables' metadata leave them out.
_DERIVED = ("pairs", "swept_states", "splitting_cuts", "has_intervals")


class JobSettings:
    """The settings of one study's jobs.

    `keys` holds the names of the settings that each rule takes.

    A job is named as its script is. If there are several, a slash and the batch or the group
    follow, as in `clean_site/mast-1a2b3c`.
    """

    def __init__(self, plan: Plan, keys: dict[str, tuple[str, ...]], folder: Path) -> None:
        self.plan = plan
        self.folder = folder
        self.files: dict[str, Path] = {}
        self._keys = keys
        self._project = absolute(plan.folder).parents[1]
        self._last_study = folder / "work" / "settings" / "study.json"
        self._started_with = json.loads(os.getenv(STARTED_WITH, "{}")).get(str(absolute(folder)))

    def file(self, job: str) -> str:
        """The job's settings file, within the study's folder."""
        if job not in self.files:
            settings = self._settings_of(job)
            path = self.folder / "work" / "settings" / job / settings.name
            if self._started_with and (self._started_with != self.checksum or not path.is_file()):
                raise InputError(f"{self.plan.name} changed during the run. Run it again.")
            if not self._started_with and not was_last_run(path):
                self._write(settings, path)
            self.files[job] = path
        return self.files[job].relative_to(self.folder).as_posix()

    @cached_property
    def checksum(self) -> str:
        return digest(self.plan.resolved, package_checksum(with_presentation=True))

    def changes(self) -> str:
        """One line on what is new in this study, if anything is."""
        if self._started_with:
            return ""
        if not self._last_study.is_file():
            sites = counted(len(self.plan.study.sites), "site")
            return "" if os.getenv(WATCHED) else f"Planning {self.folder}, for {sites}."
        changes = changes_in_words(json.loads(self._last_study.read_bytes()), self._study.content)
        return changes and f"Changed since the last run of {self.plan.name}: {changes}."

    def remember_study(self) -> None:
        self._write(self._study, self._last_study)

    def is_finished(self) -> bool:
        """Whether the last job has run on the present settings, and nothing is missing."""
        if "check_results" not in self.files or not was_last_run(self.files["check_results"]):
            return False
        checked = self.files["check_results"].with_name(LAST_RUN).stat().st_mtime
        settings = [path for job, path in self.files.items() if job != "join_series"]
        is_fresh = all(was_last_run(path) and path.stat().st_mtime <= checked for path in settings)
        return is_fresh and all((self.folder / file).is_file() for file in self.plan.products())

    def new_notes(self) -> list[Path]:
        """The files of notes that have been joined since this run started."""
        started = self._last_study.stat().st_mtime
        paths = [self.folder / file for file in self.plan.joined_notes()]
        return [path for path in paths if path.is_file() and path.stat().st_mtime >= started]

    @cached_property
    def _study(self) -> SettingsFile:
        files = [file for batch in self.plan.batches for file in self.plan.data_files(batch)]
        code = package_checksum(with_presentation=True)
        return settings_file(self.plan.resolved, code, self._data_of(files), self._project)

    def _settings_of(self, job: str) -> SettingsFile:
        rule, _, part = job.partition("/")
        settings = {key: self._value(key, part) for key in self._keys[rule]}
        data = {}
        if "entries" in settings:
            data = self._data_of(self.plan.data_files(part))
        elif "turbines" in settings:
            data = self._data_of(self.plan.farm_files())
        return settings_file(settings, code_checksum(rule), data, self._project)

    def _write(self, settings: SettingsFile, path: Path) -> None:
        try:
            settings.write(path)
        except OSError as error:
            raise InputError(
                f"{self.folder} cannot be written: {error.strerror}. Even a dry run notes new "
                "settings there. Set `results` (--results) to another folder."
            ) from None

    def _value(self, key: str, part: str = "") -> Any:
        """A key of the study file, or one of the values that are worked out from them."""
        plan = self.plan
        receipt = plan.folder / "work" / part / "download_sites" / "receipt.json"
        turbine = plan.study.turbine
        worked_out = {
            "entries": lambda: plan.entries[part],
            "turbines": lambda: list(plan.turbines.values()),
            "farms": plan.turbines_of_farms,
            "downloads": lambda: plan.downloads(part),
            "attempt": lambda: next_attempt(plan.downloads(part), receipt),
            "hub_shear": lambda: (
                turbine.shear if turbine.hub_height or plan.stated_hub_height else None
            ),
            "curve": lambda: plan.curve,
            "cuts": lambda: plan.curve.cuts if plan.curve else (),
            "plots": lambda: plan.figure_groups[part].choices if part else plan.plots,
            "extracts": lambda: plan.extract_groups[part].choices,
            "analyses_run": lambda: [analysis.name for analysis in plan.analyses],
            "pairs": plan.study.pairs,
            "swept_states": lambda: swept_states(plan.study),
            "memories": lambda: plan.study.setting("sensitivity.memory"),
            "look": plan.study.look,
            "batch_of_site": lambda: self._batch_of_site,
            "made_with": lambda: self._made_with,
            "study": lambda: plan.resolved,
            "steps": plan.steps,
            "job_names": plan.jobs,
            "products": plan.products,
        }
        if key in worked_out:
            return worked_out[key]()
        return plan.study.setting(key)

    @cached_property
    def _batch_of_site(self) -> dict[str, int]:
        """The number of each site's batch, with the sites in the study's order."""
        batches = enumerate(self.plan.batches.values())
        numbers = {site.name: number for number, sites in batches for site in sites}
        return {site.name: numbers[site.name] for site in self.plan.study.sites}

    @cached_property
    def _made_with(self) -> dict[str, Any]:
        """The settings of every step that runs, for the tables' metadata."""
        plan = self.plan
        made = plan.study.model_dump(mode="json", include={"period", "resample"})
        if plan.span:
            made |= plan.study.model_dump(mode="json", include={"source", "allow_geos_it"})
            made["span"] = [str(day) for day in plan.span]
        keys = {key for step in plan.steps() for key in self._keys[step]}
        for key in sorted(keys - {"entries", "batch_of_site", *_DERIVED}):
            made[key] = plain(self._value(key))
        made.setdefault("shear", made.pop("hub_shear"))
        options: dict[str, Any] = made.pop("options", {})
        return made | options

    @cached_property
    def _known_data(self) -> dict[str, Any]:
        known: dict[str, Any] = {}
        for reading in earlier_readings(self.plan.folder / "work"):
            known |= reading["data"]
        return known

    def _data_of(self, files: list[str]) -> dict[str, Any]:
        known = self._known_data
        for path in files:
            known[path] = describe_data(path, known.get(path, {}))
        return {path: known[path] for path in files}
