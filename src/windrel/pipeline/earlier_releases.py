"""All that is known of how earlier releases laid out a study's folder."""

import re
from pathlib import Path

from windrel.core.marks import is_windrel_table

_ALWAYS_SPELLED_OUT = ("allow_geos_it", "max_speed", "first_state", "semi_markov")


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
