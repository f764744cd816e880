"""The study that `windrel run` makes from data files, a point and flags."""

import sys
from argparse import Namespace
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from typing import Any

from windrel.cli.flags import max_speed, point, reading_flags
from windrel.core.errors import InputError, collected_warnings
from windrel.core.messages import validated
from windrel.core.storage import study_name
from windrel.sources.files.options import ReadOptions
from windrel.sources.files.paths import expand
from windrel.study.loading import (
    Config,
    absolute,
    load_study,
    shipped_studies,
    study_path,
    write_study,
)
from windrel.study.sites import SiteSpec, file_or_column, file_or_point
from windrel.study.turbine import CURVE_FILES, Turbine

_FOR_DOWNLOADS = {"resample", "surface", "air_density"}  # the options that need no file
_MOST_SEPARATE = 200  # files; more are surely the parts of one record


def is_study(name: str) -> bool:
    path = Path(name)
    named = name in shipped_studies() or Path("config", "studies", f"{name}.yaml").is_file()
    return path.suffix.lower() in (".yaml", ".yml") or (named and not path.exists())


def studies_to_run(arguments: Namespace, config: Config, run: ExitStack) -> list[str]:
    """The study files to run. Flags that change a study are written into a copy of it."""
    studies = [name for name in arguments.inputs if is_study(name)]
    files = [name for name in arguments.inputs if name not in studies]
    site_keys = reading_flags(arguments) | _site_keys(arguments)
    changes = _changes(arguments)
    if files or arguments.at:
        if studies:
            raise InputError(
                "Give either study files, or data files and --at; add those to the study's `sites`."
            )
        name, sites = _sites_from_flags(files, site_keys, arguments, config)
        return [str(write_study(name, {"sites": sites} | changes, config, run))]
    studies = studies or config.studies
    if not changes and not site_keys:
        return studies
    paths = map(study_path, studies)
    changed = [(path.stem, _changed(path, site_keys, changes)) for path in paths]
    return [str(write_study(name, content, config, run)) for name, content in changed]


def _sites_from_flags(
    files: list[str], site_keys: dict[str, Any], arguments: Namespace, config: Config
) -> tuple[str, list[dict[str, Any]]]:
    """The name and the sites of a study of these files, and of the points given with --at."""
    sites = _file_sites(files, site_keys, max_speed(arguments)) if files else []
    points = [validated(SiteSpec, point(text)) for text in arguments.at or ()]
    only_for_files = site_keys.keys() - _FOR_DOWNLOADS
    if not files and only_for_files:
        raise InputError(f"--{min(only_for_files).replace('_', '-')} applies only to a data file.")
    if len(sites) == len(points) == 1:  # the point says where the file was measured
        sites[0] |= points.pop().model_dump(include={"lat", "lon"})
    name = study_name(sites[0]["name"]) if sites else _point_name(points[0])
    for place in points:
        sites.append(place.model_dump(exclude_none=True) | _for_downloads(site_keys))
    if len(sites) > 1:
        name += f"-and-{len(sites) - 1}-more"
    if points and config.source == "power":
        name += "-power"
    return name, sites


def _changed(path: Path, site_keys: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    content = load_study(path).model_dump(mode="json", exclude_unset=True)
    for site in content["sites"]:
        site |= site_keys if "file" in site else _for_downloads(site_keys)
    turbine = content.get("turbine", {}) | changes.get("turbine", {})
    return content | changes | {"turbine": turbine}


def _for_downloads(options: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in options.items() if key in _FOR_DOWNLOADS}


def _site_keys(arguments: Namespace) -> dict[str, Any]:
    names = ["each", "power", "power_unit", "status", "waves", "reference"]
    names += ["sampling", "surface", "air_density"]
    keys = {name: value for name in names if (value := getattr(arguments, name))}
    if "reference" in keys and "file" in (reference := file_or_point(keys["reference"])):
        keys["reference"] = {"file": [str(absolute(file)) for file in expand(reference["file"])]}
    if "status" in keys and (
        Path(keys["status"]).exists() or "file" in file_or_column(keys["status"])
    ):
        keys["status"] = {"file": [str(absolute(file)) for file in expand(keys["status"])]}
    return keys


def _changes(arguments: Namespace) -> dict[str, Any]:
    turbine = {
        key: value for key in Turbine.model_fields if (value := getattr(arguments, key, None))
    }
    curve = turbine.get("power_curve")
    if curve and (Path(curve).suffix.lower() in CURVE_FILES or Path(curve).is_file()):
        turbine["power_curve"] = {"file": str(absolute(expand(curve)[0]))}
        if arguments.rated_power:
            turbine["power_curve"]["rated_power_kw"] = arguments.rated_power
    elif arguments.rated_power:
        raise InputError("--rated-power goes with the file of a --power-curve.")
    if str(turbine.get("cut_out")).lower() in ("none", "null") and "cut_out" in turbine:
        turbine["cut_out"] = None
    changes = {"turbine": turbine, "max_speed": arguments.max_speed}
    return {key: value for key, value in changes.items() if value}


def _point_name(site: SiteSpec) -> str:
    lat = site.lat or 0
    lon = site.lon or 0
    return f"{abs(lat):g}{'NS'[lat < 0]}_{abs(lon):g}{'EW'[lon < 0]}"


def _stem(path: Path) -> str:
    name = path.name.removesuffix(".gz")
    return name if path.is_dir() else Path(name).stem


def _file_sites(names: list[str], options: dict[str, Any], ceiling: float) -> list[dict[str, Any]]:
    """One site if the files follow each other in time, else one for each argument.

    Reading here puts any question about a file before the run, and not at its end.
    """
    from windrel.sources.files.other_columns import Wanted
    from windrel.sources.files.reader import read_files

    def span(files: list[Path]) -> tuple[Any, Any]:
        columns = {"waves": ""} | {
            key: options[key] for key in ("power", "waves") if key in options
        }
        reading = ReadOptions(**{k: v for k, v in options.items() if k in ReadOptions.model_fields})
        with collected_warnings():  # the run reports them
            record = read_files(files, reading, ceiling, wanted=Wanted(columns))
        times = record.speed.index.tz_localize(None)
        return times[0], times[-1]

    def site(name: str, files: list[Path]) -> dict[str, Any]:
        return {"name": name, "file": [str(absolute(file)) for file in files]} | options

    groups = {name: expand(name) for name in names}
    everything = expand(names)
    first = absolute(Path(names[0]))
    as_one = [site(_stem(first if first.exists() else everything[0]), everything)]
    if "each" in options:  # a farm's file is too large to be read once more
        return as_one
    spans = []
    if 1 < len(groups) <= _MOST_SEPARATE:
        try:
            spans = sorted(map(span, groups.values()))
        except InputError:  # they may still make sense together, as a file of u and one of v do
            spans = []
    # Exports often share a few rows at their seam; different masts share most of their time.
    if any(a[1] - b[0] > min(a[1] - a[0], b[1] - b[0]) / 2 for a, b in pairwise(spans)):
        print(f"The {len(groups)} inputs overlap in time, so each is a site.", file=sys.stderr)
        stems = [_stem(Path(name)) for name in groups]
        return [
            site(stem if stems.count(stem) == 1 else name, groups[name])
            for stem, name in zip(stems, groups, strict=True)
        ]
    span(everything)
    if len(everything) > 1:
        print(
            f"The {len(everything)} files are read as one record; a study file can "
            "keep them apart.",
            file=sys.stderr,
        )
    return as_one
