"""The studies of one run. The Snakefile and the command line both ask here."""

import re
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

from windrel.core.errors import InputError
from windrel.pipeline.plan import Plan
from windrel.study.groups import Join
from windrel.study.loading import load_config, shipped_studies, study_paths

_PAPERS = ("paper-indexed", "paper-mobility", "paper-second-order", "paper-variability")
_PAPERS_OFFLINE = ("paper-indexed", "offline-mobility", "paper-second-order", "offline-variability")


class Run:
    """The configured studies, and those that the targets `papers` and `papers_offline` add."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = load_config(config)
        paths = study_paths(self.config.studies)
        self.studies = [path.stem for path in paths]
        if len({name.casefold() for name in self.studies}) < len(paths):
            raise InputError(
                "Two studies have one file name, and so one results folder. Rename one."
            )
        for text in (*self.studies, self.config.results):
            if "{" in text or "}" in text:
                raise InputError(
                    f"Snakemake reads the braces in {text!r} as a wildcard. Rename it."
                )
        self.papers = list(_PAPERS)
        self.papers_offline = list(_PAPERS_OFFLINE)
        shipped = shipped_studies()
        chosen = {name: shipped[name] for name in (*_PAPERS, *_PAPERS_OFFLINE)}
        chosen |= {path.stem: path for path in paths}
        self.plans = {name: Plan(path, self.config) for name, path in chosen.items()}
        self.results = Path(self.config.results).expanduser().as_posix()

    def rule_labels(self) -> dict[str, str]:
        """A word for each study, by which its own rules are named."""
        labels: dict[str, str] = {}
        for name in self.plans:
            labels[name] = _unused(re.sub(r"[^A-Za-z0-9]", "_", name), labels.values())
        return labels

    def joins(self) -> dict[str, tuple[Join, list[str]]]:
        """Each different join and the studies that have it, by the name of its rule."""
        studies: dict[Join, list[str]] = {}
        for name, plan in self.plans.items():
            for join in plan.joins:
                studies.setdefault(join, []).append(name)
        named: dict[str, tuple[Join, list[str]]] = {}
        for join in studies:
            named[_unused(join.name, named)] = (join, studies[join])
        return named


def _unused(word: str, taken: Container[str]) -> str:
    while word in taken:
        word += "_"
    return word
