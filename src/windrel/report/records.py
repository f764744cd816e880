"""A study's records in words, for the page and for the methods."""

import pandas as pd

from windrel.core.wording import step_in_words


def record_in_words(site: pd.Series) -> str:
    """From the site's row of the table `sites`."""
    values = f"{step_in_words(site.step_minutes / 60)} values"
    if site.source != "file":
        values += f" of {site.source}"
    if pd.notna(site.height):
        values += f" at {site.height:g} m"
    words = f"{values}, {site.start:%Y-%m-%d} to {site.end:%Y-%m-%d}"
    return f"{words}, {site.season} only" if pd.notna(site.season) else words


def sites_by_record(sites: pd.DataFrame, with_notes: bool = False) -> dict[str, list[str]]:
    """The sites whose records are described in the same words stand together."""
    found: dict[str, list[str]] = {}
    for _, site in sites.iterrows():
        words = record_in_words(site)
        if with_notes and pd.notna(site.stand_in_for) and pd.notna(site.note):
            words += f". {site.note.rstrip('.')}"
        found.setdefault(words, []).append(site.site)
    return found
