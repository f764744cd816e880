"""The values of the settings that the rules name, and the settings file of each job."""

from functools import cached_property
from typing import Any

from windrel.pipeline.batches import earlier_readings
from windrel.pipeline.checksums import code_checksum, describe_data
from windrel.pipeline.fetching import next_attempt
from windrel.pipeline.plan import Plan
from windrel.pipeline.settings_files import SettingsFile, plain, settings_file
from windrel.study.loading import absolute


class JobSettings:
    """For one study. `keys` holds the names of the settings that each rule takes.

    A job is named as its rule is. If the rule has several, a slash and the batch or the number of
    the job follow, as in `clean_site/mast-1a2b3c`.
    """

    def __init__(self, plan: Plan, keys: dict[str, tuple[str, ...]]) -> None:
        self._plan = plan
        self._keys = keys
        self._files: dict[str, SettingsFile] = {}

    def file(self, job: str) -> SettingsFile:
        if job not in self._files:
            rule, _, part = job.partition("/")
            settings = {key: self._value(key, part) for key in self._keys[rule]}
            code = code_checksum(rule)
            data = {}
            if "entries" in settings:
                data = self._data_of(self._plan.data_files(part))
            elif "turbines" in settings:
                data = self._data_of(self._plan.farm_files())
            self._files[job] = settings_file(
                settings, code, data, absolute(self._plan.folder).parents[1]
            )
        return self._files[job]

    def _value(self, key: str, part: str = "") -> Any:
        """A key of the study file, or one of the values that are worked out from them."""
        plan = self._plan
        receipt = plan.folder / "work" / part / "download_sites" / "receipt.json"
        turbine = plan.study.turbine
        worked_out = {
            "entries": lambda: plan.entries[part],
            "turbines": lambda: list(plan.turbines.values()),
            "farms": plan.neighbours,
            "downloads": lambda: plan.downloads(part),
            "attempt": lambda: next_attempt(plan.downloads(part), receipt),
            "hub_shear": lambda: (
                turbine.shear if turbine.hub_height or plan.stated_hub_height else None
            ),
            "curve": lambda: plan.curve,
            "cuts": lambda: plan.curve.cuts if plan.curve else (),
            "plots": lambda: plan.plot_groups()[int(part) - 1] if part else plan.plots,
            "look": plan.study.look,
            "batch_of_site": self._batch_of_site,
            "made_with": self._made_with,
            "study": plan.resolved,
            "products": plan.products,
        }
        if key in worked_out:
            return worked_out[key]()
        return plan.study.setting(key)

    def _batch_of_site(self) -> dict[str, int]:
        """The number of each site's batch, with the sites in the study's order."""
        batches = enumerate(self._plan.batches.values())
        numbers = {site.name: number for number, sites in batches for site in sites}
        return {site.name: numbers[site.name] for site in self._plan.study.sites}

    def _made_with(self) -> dict[str, Any]:
        """The settings of every step that runs, for the tables' metadata."""
        plan = self._plan
        made = plan.study.model_dump(mode="json", include={"period", "resample"})
        if plan.span:
            made |= plan.study.model_dump(mode="json", include={"source", "allow_geos_it"})
            made["span"] = [str(day) for day in plan.span]
        keys = {key for step in plan.steps() for key in self._keys[step]}
        for key in sorted(keys - {"entries", "batch_of_site"}):
            made[key] = plain(self._value(key))
        made.setdefault("shear", made.pop("hub_shear"))
        options: dict[str, Any] = made.pop("options", {})
        return made | options

    @cached_property
    def _known_data(self) -> dict[str, Any]:
        known: dict[str, Any] = {}
        for reading in earlier_readings(self._plan.folder / "work"):
            known |= reading["data"]
        return known

    def _data_of(self, files: list[str]) -> dict[str, Any]:
        known = self._known_data
        for path in files:
            known[path] = describe_data(path, known.get(path, {}))
        return {path: known[path] for path in files}
