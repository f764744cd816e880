"""All that is known of how earlier releases laid out a study's folder.

Planning uses this module, so pandas and pyarrow are imported only where they are needed.
"""

from __future__ import annotations

import json
import re
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windrel.analyses.registry import ANALYSES, TABLES
from windrel.core.errors import InputError, collected_warnings
from windrel.core.marks import is_windrel_table
from windrel.core.storage import slug

if TYPE_CHECKING:
    import pandas as pd

    from windrel.core.study_tables import StudyTables
    from windrel.site.concepts import Site

_JOBS = re.compile(
    r"(join|draw)_[a-z]+|extract_tables|write_report|write_settings|check_results"
    r"|download_sites|split_farms|compute_speeds|take_account|answer_planning"
    r"|read|markov|diagnostics|uncertainty|fit|validation|skill|planning|energy"
)
_PRESENT_STEPS = {step for analysis in ANALYSES for step in analysis.steps}
_WORK_FILE = re.compile(
    rf"({'|'.join(TABLES)}|series|measured|power|waves|status|wind_status|peaks|observations"
    r"|sequence|logged|own_power)\.parquet|(saved_models|rows)\.zip|(stamp|refused)\.json"
    r"|[a-z0-9_-]+-[0-9a-f]{6}\.(markov|first_order|second_order|indexed|seasonal"
    r"|seasonal-training|speed|windows|outlook|outlook-chain)\.json|\.[0-9a-f]{32}\.part"
)
_ALWAYS_SPELLED_OUT = ("allow_geos_it", "max_speed", "first_state", "semi_markov")
# Each of these figures draws a column that the first release's table of the same name lacks.
_LATER_COLUMNS = {"windows": "best_probability", "outlook": "speed_p50"}


def wrote_without_mark(path: Path, folder: Path) -> bool:
    """Whether an earlier release wrote this file of a study's `folder`, and did not mark it."""
    if path.name == "settings.yaml":
        keys = re.findall(r"(?m)^(\w+):", path.read_text("utf-8", "replace"))
        return set(_ALWAYS_SPELLED_OUT) <= set(keys)
    sites = folder / "tables" / "sites.parquet"
    if folder not in path.parents:
        return False
    if path.suffix == ".parquet" or not sites.is_file() or not is_windrel_table(sites):
        return False
    # Before 7c816c4 nothing had a mark of its place, but windrel's name was in every figure.
    if b"windrel_mark" in sites.read_bytes():
        return False
    return path.suffix in (".csv", ".pdf") or b"windrel" in path.read_bytes()


def is_unmarked_table(path: Path) -> bool:
    """Whether an earlier release wrote this table, which then has a standard name and columns."""
    if path.suffix != ".parquet" or path.stem not in TABLES:
        return False
    import pyarrow.parquet as pq

    try:
        schema = pq.read_schema(path)
    except (OSError, ValueError):
        return False
    metadata = schema.metadata or {}
    if b"windrel" not in metadata or b"windrel_mark" in metadata:
        return False
    return set(schema.names) <= set(TABLES[path.stem].columns())


def batches(work: Path) -> list[list[str]]:
    """The sites of each batch that an earlier release has read."""
    found = [json.loads(path.read_bytes())["sites"] for path in work.glob("*/batch.json")]
    for path in work.glob("settings/compute_speeds/*/*.json"):
        found.append(list(json.loads(path.read_bytes())["settings"]["entries"]))
    return found


def work_files(batch: Path) -> list[Path]:
    """The files that an earlier release's jobs wrote in a batch's folder."""
    found = [batch / "batch.json"]
    for folder in batch.glob("*/"):
        if folder.name in _PRESENT_STEPS or _JOBS.fullmatch(folder.name):
            found += [path for path in folder.iterdir() if _WORK_FILE.fullmatch(path.name)]
            found += folder.glob("gallery/*.png")
    return found


def add_missing_tables(tables: StudyTables) -> None:
    """Give old results an empty `account`, which the headline reads and the first releases lack."""
    import pandas as pd

    if "account" not in tables:
        tables.supply("account", pd.DataFrame(columns=list(TABLES["account"].columns())))


def check_drawable(tables: StudyTables, kind: str) -> None:
    """Raise InputError if the results are too old for this kind of figure."""
    if kind in _LATER_COLUMNS and kind in tables and _LATER_COLUMNS[kind] not in tables[kind]:
        raise InputError(
            f"The figure {kind!r} needs columns that the windrel which made these results did not "
            "write. Run the study again."
        )


def site_and_record(batch: Path, name: str) -> tuple[Site, pd.Series] | None:
    """A site and its record, from an earlier release's work.

    The record stays as it was stored, since the saved models were fitted to it.
    """
    import pandas as pd

    from windrel.core.series import Reading, step_starts
    from windrel.site.cleaning import cleaned
    from windrel.site.facts import Correction, Stated

    record = _series(batch, "series", name)
    if record is None:
        return None
    rows = pd.read_parquet(next(batch.glob("*/provenance.parquet"))).set_index("site")
    provenance = json.loads(rows.facts[name])
    own = provenance.get("measurement", provenance)
    nature = own.get("nature", {})
    stated = Stated(**{key: nature.get(key) for key in ("kind", "sampling", "surface")})
    measured = _series(batch, "measured", name)
    with collected_warnings():  # The study's notes already hold these warnings.
        site = cleaned(Reading.of(record if measured is None else measured, own), stated)
    facts = site.facts._replace(height=own.get("hub_height") or own["height"])
    starts = step_starts(record.index, measured is None and bool(own.get("stamps_end_step")))
    # Release 78e6d09 stored the measurement on the reference's clock, with no lag.
    if measured is not None:
        offset_s = (record.index[0] - starts[0]).total_seconds()
        correction = Correction(provenance.get("lag_h", 0), provenance["clock"], offset_s)
        facts = facts._replace(correction=correction)
    return site._replace(facts=facts, provenance=provenance), record.set_axis(starts)


def as_the_outlook_saw_it(site: Site, record: pd.Series) -> Site:
    """In 78e6d09, which stored no lag, a site with a reference was forecast from its record."""
    if site.facts.correction and "lag_h" not in site.provenance:
        return site._replace(wind=record)
    return site


def _series(batch: Path, file: str, site: str) -> pd.Series | None:
    """One site's series.

    Each site is a row group, whose first stamp and step are in the metadata.
    """
    import pyarrow.parquet as pq

    from windrel.core.series import on_steps

    for path in batch.glob(f"*/{file}.parquet"):
        with pq.ParquetFile(path) as stored:
            grids = json.loads(stored.metadata.metadata[b"grids"])
            for group, (name, first, step, zone) in enumerate(grids):
                if name == site:
                    return on_steps(first, step, stored.read_row_group(group)[0].to_numpy(), zone)
    return None


def saved_models(batch: Path, site: str, outlook: pd.DataFrame) -> dict[str, Any]:
    """The site's models by their present names. `outlook` is its rows of that table."""
    archives = list(batch.glob("*/saved_models.zip"))
    files: list[Any] = [file for path in archives for file in zipfile.Path(path).iterdir()]
    if not archives:  # Before 7c816c4, each model was a file of its own.
        files = [*batch.parents[1].glob(f"models/{slug(site)}/*.json"), *batch.glob("*/*.json")]
    own = [file for file in files if file.name.startswith(f"{slug(site)}.")]
    models = {file.name.split(".")[1]: file for file in own}
    # Back then the outlook used one of the record's models, at first always the seasonal one.
    if not archives:
        best = next(iter(outlook.get("model", ())), "seasonal")
        if best != "speed" and best in models:
            models.setdefault("outlook", models[best])
        if any(outlook.get("chain_share", ())):
            models.setdefault("outlook-chain", models["markov"])
    return models
