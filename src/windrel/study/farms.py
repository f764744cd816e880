"""Spell out a site with `each` as one site for each turbine of its files."""

import json
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from windrel.core.errors import about
from windrel.core.messages import validated
from windrel.core.storage import digest, write_text
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.paths import expand
from windrel.study.sites import SiteSpec

REMEMBERED = "turbines.json"


def with_each_spelled_out(content: dict[str, Any], base: Path, work: Path | None) -> dict[str, Any]:
    """Each new site keeps `each`, and has its own value of that column in `where`."""
    if not isinstance(content.get("sites"), list):
        return content
    farms = {number: _farm(site) for number, site in enumerate(content["sites"])}
    if not any(farms.values()):
        return content
    turbines = {number: _turbines(farm, base, work) for number, farm in farms.items() if farm}
    uses = Counter(name for names in turbines.values() for name in names)
    sites = []
    for number, site in enumerate(content["sites"]):
        farm = farms[number]
        if farm is None:
            sites.append(site)
            continue
        given = farm.model_dump(exclude_none=True)
        for value in turbines[number]:
            name = value if uses[value] == 1 else f"{farm.name} {value}"
            sites.append(given | {"name": name, "where": (farm.where or {}) | {farm.each: value}})
    return content | {"sites": sites}


def _farm(site: Any) -> SiteSpec | None:
    if isinstance(site, dict) and site.get("each"):
        with about("`sites`"):
            site = validated(SiteSpec, site)
    if isinstance(site, SiteSpec) and site.each and site.each not in (site.where or {}):
        return site
    return None


def _turbines(farm: SiteSpec, base: Path, work: Path | None) -> list[str]:
    """Every job of a cluster plans anew, so a large file is searched only when it has changed."""
    assert farm.file and farm.each
    files = expand(farm.file, base)
    options = ReadOptions(**farm.model_dump(include={"sheet", "encoding", "where"}))
    which = digest([str(file.resolve()) for file in files], farm.each, options.model_dump())
    version = [[file.stat().st_size, file.stat().st_mtime_ns] for file in files]
    known = {}
    if work:
        with suppress(OSError, ValueError):
            known = json.loads((work / REMEMBERED).read_bytes())
    if known.get(which, {}).get("version") != version:
        from windrel.sources.files.farms import turbines_in

        known[which] = {"version": version, "turbines": turbines_in(files, farm.each, options)}
        if work:
            write_text(work / REMEMBERED, json.dumps(known))
    return list(known[which]["turbines"])


def turbine_of(site: SiteSpec) -> str:
    """Its value in the column `each`."""
    return (site.where or {})[site.each or ""]


def farm_of(site: SiteSpec) -> str:
    """What the turbines of one farm have in common."""
    where = {key: value for key, value in (site.where or {}).items() if key != site.each}
    return repr([site.file, site.each, where, site.period])
