"""The example notebook runs from top to bottom."""

import nbformat
import pytest
from nbclient import NotebookClient

from support.data import ROOT


@pytest.mark.manual
def test_the_notebook_runs_and_draws():
    notebook = nbformat.read(ROOT / "docs" / "example.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": ROOT / "docs"}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
