"""What each kind of job is given."""

from __future__ import annotations

import uuid
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from windrel.core.storage import digest
from windrel.sources.grid import Cell

if TYPE_CHECKING:  # the short jobs must not pay for these imports
    from windrel.sources.origins import CellOrigin, Entry

SAVED_MODELS = "models/*/*-??????.*.json"


@dataclass(frozen=True)
class Downloading:
    origins: list[CellOrigin]
    neighbours: list[Cell]

    def key(self) -> str:
        """It never matches a stamp while the cache lacks something."""
        versions = [origin.version() for origin in self.origins]
        return (
            uuid.uuid4().hex
            if None in versions
            else digest(versions, [each.key() for each in self.origins])
        )


@dataclass(frozen=True)
class Analysing:
    """One step on some sites, each given with its batch. The first step has their `entries`."""

    step: str
    settings: Any
    work: Path
    sites: dict[str, str]
    entries: dict[str, Entry] = field(default_factory=dict)


@dataclass(frozen=True)
class Joining:
    """For each table, the steps whose parts make it; each site's batch; and what made them."""

    folder: Path
    tables: dict[str, list[str]]
    sites: dict[str, str]
    settings: dict[str, Any]


@dataclass(frozen=True)
class Contents:
    """All that belongs in a study's folder: its files, and the folders of its jobs."""

    folder: Path
    files: list[str]
    work: list[str]
    has_models: bool
