"""What a job of this layer is given."""

from dataclasses import dataclass, field
from pathlib import Path

from windrel.analyses import HOME
from windrel.analyses.common.choices import Extract, Plot


@dataclass(frozen=True)
class Presenting:
    """A study's folder, the tables that may be read there, and what to make of them."""

    folder: Path
    tables: list[str]
    plots: list[Plot] = field(default_factory=list)
    first_state: int = 0
    extracts: list[Extract] = field(default_factory=list)
    paper: str | None = None
    endings: tuple[str, ...] = ("png",)

    def files(self) -> list[str]:
        """The figures and the extracts, as paths within the folder."""
        names = [spec.name for spec in self.extracts] + ["published"] * bool(self.paper)
        files = [f"tables/{name}.{ending}" for name in names for ending in ("parquet", "csv")]
        return files + [f"figures/{plot.name}.{end}" for plot in self.plots for end in self.endings]


def caption(plot: Plot, first_site: str, first_state: int) -> str:
    text = HOME[plot.kind].figures[plot.kind].caption
    site, state = (plot.sites or [first_site])[0], plot.initial_state + first_state
    return plot.caption or (text(plot) if callable(text) else text.format(site=site, state=state))
