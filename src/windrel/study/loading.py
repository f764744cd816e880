"""From a study's name or path to its checked settings, with every path made absolute."""

import os
import re
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from difflib import get_close_matches
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

from pydantic import Field

from windrel.core import limits
from windrel.core.errors import InputError, about, collected_warnings, listing, warn
from windrel.core.fields import OneOrMany, Strict
from windrel.core.messages import validated
from windrel.core.papers import LASTEM
from windrel.core.storage import bundled, write_text
from windrel.sources.curves.curve import stated_rule
from windrel.sources.curves.reading import read_curve
from windrel.sources.files.paths import expand
from windrel.sources.files.sheets import read_sheet, read_text
from windrel.study.farms import with_each_spelled_out
from windrel.study.lastem import is_lastem
from windrel.study.settings import AnySource, Study
from windrel.study.sites import Box, SiteSpec
from windrel.study.turbine import PowerCurve, Turbine
from windrel.study.yaml_text import TOO_MANY_SITES, dump_yaml, parse_yaml

SUFFIXES = (".yaml", ".yml")
_QUOTES = "\"'"
_HEADINGS = {
    "site": "name",
    "site_name": "name",
    "latitude": "lat",
    "longitude": "lon",
    "long": "lon",
    "lng": "lon",
    "notes": "note",
    "path": "file",
}


class Config(Strict):
    """The workflow's configuration: config/config.yaml, or `--config KEY=VALUE`."""

    studies: Annotated[list[str], OneOrMany] = Field(
        min_length=1, description="Names under config/studies/, or paths; one or a list."
    )
    results: str = Field(min_length=1, description="The folder for results.")
    cache: str = Field(min_length=1, description="The folder for downloads, shared by all studies.")
    source: AnySource | None = Field(None, description="In place of every study's own.")
    record: str | None = Field(
        None,
        description="A file in place of a stand-in. It is named Lastem only if it matches.",
    )


def load_config(given: Mapping[str, Any]) -> Config:
    """The defaults of config/config.yaml, under whatever is given."""
    defaults = parse_yaml(read_text(bundled("config", "config.yaml")))
    with about("The configuration"):
        return validated(Config, defaults | dict(given))


def check_as_typed(config: Mapping[str, Any], words: list[str]) -> None:
    """Snakemake makes a number of whatever it can, so that the folder 2026_01 would be 202601."""
    for word in words:
        key, _, typed = word.removeprefix("--config=").partition("=")
        typed = typed.strip(_QUOTES)
        value = config.get(key)
        if key in Config.model_fields and isinstance(value, int | float) and str(value) != typed:
            raise InputError(
                f"Snakemake reads {key}={typed} as {value}, and drops any quotes here. Quote it in "
                f"a file for --configfile, or write {key}=./{typed}."
            )


def shipped_studies() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled("config", "studies").glob("*.yaml"))}


def study_path(name: str) -> Path:
    """A file as given; else a name under ./config/studies; else a study that comes with windrel."""
    given = Path(name).expanduser()
    options = (given, Path("config", "studies", f"{name}.yaml"), shipped_studies().get(name))
    for path in options:
        if path and path.is_file():
            return absolute(path)
    raise InputError(
        f"There is no study {name!r}. Give a study file's path (`windrel init` writes one), or one "
        f"of: {listing(shipped_studies())}."
    )


def study_paths(names: list[str]) -> list[Path]:
    """Snakemake hands on `studies=a.yaml,b.yaml` as one name, which is then parted here."""
    parted = []
    for name in names:
        is_one = "," not in name or Path(name).expanduser().is_file()
        parted += [name] if is_one else [part.strip() for part in name.split(",") if part.strip()]
    return list(dict.fromkeys(map(study_path, parted or names)))


def absolute(path: Path) -> Path:
    """Like resolve(), but without a look at the disk, and so without following links."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def load_study(
    path: Path, source: str | None = None, record: str | None = None, work: Path | None = None
) -> Study:
    with about(path.name):
        return study_from(parse_yaml(read_text(path)), path.parent, source, record, work)


def study_from(
    content: Any,
    base: Path,
    source: str | None = None,
    record: str | None = None,
    work: Path | None = None,
) -> Study:
    """The checked settings. Relative paths in the `content` start at `base`.

    In the study's `work` folder, the turbines that a farm's file holds are remembered.
    """
    if isinstance(content, dict):
        content = with_each_spelled_out(_with_listed_sites(content, base), base, work)
        if source:
            content["source"] = source
    study = validated(Study, content)
    sites = study.sites
    if record and study.paper not in ("mobility", "variability"):  # which have many real sites
        sites = [_real_record(site, record) if site.stand_in_for else site for site in sites]
    sites = [_located(site, base) for site in sites]
    return study.model_copy(update={"sites": sites, "turbine": _with_curve(study, base)})


def write_study(name: str, content: dict[str, Any], config: Config, run: ExitStack) -> Path:
    """Write the file of a study that has none. It is the `run`'s alone, and goes when that ends."""
    validated(Study, content)
    path = scratch_folder(Path(config.results).expanduser() / name, run) / f"{name}.yaml"
    write_text(path, dump_yaml(content))
    return path


def scratch_folder(folder: Path, run: ExitStack) -> Path:
    """A new folder among a study's work, where a cluster's nodes can see it."""
    work = folder.absolute() / "work"
    new_folders = [each for each in (work, *work.parents) if not each.exists()]
    run.callback(_remove_if_empty, new_folders)  # so that a dry run leaves nothing
    try:
        work.mkdir(parents=True, exist_ok=True)
        return Path(run.enter_context(TemporaryDirectory(prefix=".run-", dir=work)))
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Set --results.") from None


def _remove_if_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()


def _with_curve(study: Study, base: Path) -> Turbine:
    """The turbine with its curve's path made absolute, and with the cuts that its file gives.

    A stop and its restart go together: if the study sets either, the file's pair is left out.
    """
    turbine = study.turbine
    curve = turbine.power_curve
    if curve and curve.name and (base / Path(curve.name).expanduser()).is_file():
        curve = PowerCurve(file=curve.name)
    if not (curve and curve.file):
        return turbine
    file = absolute(expand(curve.file, base)[0])
    located = curve.model_dump(exclude_none=True) | {"file": str(file)}
    given = turbine.model_dump(exclude_unset=True) | {"power_curve": located}
    with collected_warnings():  # the plan keeps them for the notes
        stated = stated_rule(read_curve(file, curve.rated_power_kw))
    for pair in stated:
        if not pair.keys() & given.keys():
            given |= pair
    return validated(Turbine, given)


def _with_listed_sites(content: dict[str, Any], base: Path) -> dict[str, Any]:
    """Spell out a site sheet or a bounding box."""
    sites = content.get("sites")
    if isinstance(sites, list) and len(sites) > limits.SITES:
        raise InputError(TOO_MANY_SITES)
    if isinstance(sites, str):
        sheet = base / Path(sites).expanduser()
        with about(sheet.name):
            return content | {"sites": _sheet_sites(sheet, base)}
    if isinstance(sites, dict) and not sites.keys() & SiteSpec.model_fields.keys():
        with about("`sites`, as a bounding box"):
            cells = validated(Box, sites).sites()
            if not cells:
                raise InputError(
                    "It holds no centre of a MERRA-2 cell. Widen it, with `south` below `north`."
                )
        return content | {"sites": cells}
    return content | ({"sites": [sites]} if isinstance(sites, dict) else {})


def _sheet_sites(sheet: Path, base: Path) -> list[SiteSpec]:
    known = [*SiteSpec.model_fields, *_HEADINGS]
    rows = read_sheet(sheet, known.__contains__)
    if len(rows) > limits.SITES:
        raise InputError(TOO_MANY_SITES)
    sites = []
    # A column that is nearly a setting is surely a typo, and stays to be refused as one.
    columns = dict.fromkeys(key for _, row in rows for key in row)
    idle = [key for key in columns if not get_close_matches(key, known, 1, 0.7)]
    if idle:
        warn(f"These columns of {sheet.name} are no settings and were ignored: {listing(idle)}.")
    for line, row in rows:
        if what := _not_a_site(
            {_HEADINGS.get(key, key): cell for key, cell in row.items()}, line == rows[0][0]
        ):
            warn(f"Line {line} of {sheet.name} is a row of {what}, and was skipped.")
            continue
        file = row.get("file", "")
        if file and not (base / file).exists() and (sheet.parent / file).exists():
            row["file"] = str(sheet.parent / file)  # beside the sheet, if not beside the study
        with about(f"Line {line}"):
            given = {_HEADINGS.get(key, key): row[key] for key in row if key not in idle}
            sites.append(validated(SiteSpec, given))
    if not sites:
        raise InputError(
            "It lists no site. It needs a header such as name,lat,lon or name,file, and rows."
        )
    return sites


def _not_a_site(row: dict[str, str], first: bool) -> str | None:
    label = row.get("name") or next(iter(row.values()))
    if not row.get("file") and re.fullmatch(
        r"(?i)(grand |sub)?(totals?|sum|summe|gesamt|average|mean)\W*", label
    ):
        return "totals"
    units = r"(?i)[\[( ]*(°.{0,6}|(dec\w*\.? )?deg\w*.{0,8}|m|mw|m/s|-|text|[ne]|wgs ?84)[\]) ]*"
    measured = [row[key] for key in ("lat", "lon", "height", "capacity_mw") if key in row]
    return (
        "units"
        if first and measured and all(re.fullmatch(units, cell) for cell in measured)
        else None
    )


def _real_record(stand_in: SiteSpec, record: str) -> SiteSpec:
    """Any other record than Lastem's stays a stand-in for it."""
    with about("`record`"):
        files = _found([record], Path())
    if stand_in.stand_in_for == LASTEM and not is_lastem(tuple(files)):
        name = "Your record (stand-in data)"  # its file may well be named after Lastem
        note = "Its dates or its table 1 are not those of the paper's record."
        return SiteSpec.model_construct(name=name, file=files, stand_in_for=LASTEM, note=note)
    return SiteSpec.model_construct(name=str(stand_in.stand_in_for), file=files)


def _located(site: SiteSpec, base: Path) -> SiteSpec:
    if not site.file:
        return site
    with about(f"Site {site.name!r}"):
        update: dict[str, Any] = {"file": _found(site.file, base)}
        if site.reference and site.reference.file:
            update["reference"] = site.reference.model_copy(
                update={"file": _found(site.reference.file, base)}
            )
        if site.status and site.status.file:
            files = _found(site.status.file, base)
            update["status"] = site.status.model_copy(update={"file": files})
        return site.model_copy(update=update)


def _found(names: list[str], base: Path) -> list[str]:
    return [str(absolute(file)) for file in expand(names, base)]
