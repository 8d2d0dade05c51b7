"""The manual's Python and the example notebook run as they are written."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
PYTHON_BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [page for page in [ROOT / "python/README.md", *ROOT.glob("docs/**/*.md")] if "```python" in page.read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_s_examples_run(page, command, tmp_path):
    command("init", tmp_path, "--example", check=True)
    script = "\n".join(PYTHON_BLOCK.findall(page.read_text()))
    outcome = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert outcome.returncode == 0 and outcome.stdout, outcome.stderr


def test_the_notebook_runs_and_shows_the_report(tmp_path):
    notebook = nbformat.read(ROOT / "examples/study.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [output["data"].get("text/html", "") for output in outputs if "data" in output]
    assert any(page.startswith("<iframe") and "Synthetic data" in page for page in pages)
