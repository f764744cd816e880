"""A job's checksum changes with any code that could change its result."""

import grimp
import pytest

from windrel.core.storage import PACKAGE
from windrel.pipeline import checksums
from windrel.pipeline.checksums import code_checksum, is_presentation

RULES = ("download_sites", "validate_by_monte_carlo", "draw_figures")


@pytest.fixture
def changed_rules():
    """A function that gives the rules whose checksum is no longer what it was."""
    before = {rule: code_checksum(rule) for rule in RULES}

    def changed():
        checksums.package_checksum.cache_clear()
        return {rule for rule in RULES if code_checksum(rule) != before[rule]}

    yield changed
    checksums.package_checksum.cache_clear()


def test_every_module_is_in_the_checksum():
    assert set(PACKAGE.rglob("*.py")) <= set(checksums.package_files())


@pytest.mark.parametrize(
    ("module", "rules"),
    [
        ("models/semi_markov/sampler.py", {"validate_by_monte_carlo", "draw_figures"}),
        ("models/semi_markov/logistic.py", {"validate_by_monte_carlo", "draw_figures"}),
        ("analyses/markov/figures.py", {"draw_figures"}),
        ("report/page.css", {"draw_figures"}),
    ],
)
def test_a_changed_module(changed_rules, monkeypatch, module, rules):
    hashed = checksums.content_hash

    def with_an_edit(files):
        return hashed(files) + "edited" * (PACKAGE / module in files)

    monkeypatch.setattr(checksums, "content_hash", with_an_edit)
    assert changed_rules() == rules


@pytest.mark.parametrize("library", ["numpy", "scipy", "pandas", "numba"])
def test_a_new_version_of_a_library(changed_rules, monkeypatch, library):
    version = checksums.version
    monkeypatch.setattr(checksums, "version", lambda name: version(name) + "1" * (name == library))
    assert changed_rules() == {"validate_by_monte_carlo", "draw_figures"}


def test_no_code_that_computes_imports_code_that_presents():
    def presents(module):
        return is_presentation(PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py"))

    graph = grimp.build_graph("windrel", cache_dir=None, exclude_type_checking_imports=True)
    inner = [name for name in graph.modules if name.count(".") > 1]
    computing = [m for m in inner if m.split(".")[1] not in ("cli", "api") and not presents(m)]
    assert len(computing) > 200
    for module in computing:
        imported = graph.find_modules_directly_imported_by(module) & set(inner)
        assert not list(filter(presents, imported)), module
