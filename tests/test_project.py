"""The manual and the notebooks run as they are written."""

import importlib
import re
import shlex
import shutil
import sys

import nbclient
import nbformat
import pandas as pd
import pytest
from support import ROOT, run

import geosolar

PAGES = [ROOT / "README.md", ROOT / "README.fa.md", *sorted((ROOT / "docs").rglob("*.md"))]
FOLDER_GUIDES = [ROOT / folder / "README.md" for folder in ("data", "benchmarks", "maps/gallery")]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    return [
        line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("geosolar ")
    ]


def prose(page):
    """The Markdown of a page without its code blocks, or that of a notebook's text cells."""
    if page.suffix == ".ipynb":
        cells = nbformat.read(page, as_version=4).cells
        return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    """The anchors that GitHub gives to the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands(page) or blocks(page, "python")], ids=lambda page: page.name
)
@pytest.mark.slow
def test_every_command_and_script_in_the_docs_runs_as_written(page, tmp_path):
    for examples in ("data/examples", "docs/examples"):
        shutil.copytree(ROOT / examples, tmp_path / examples)
    for line in commands(page):
        if "LAT LON" in line:
            winner = pd.read_csv(next(tmp_path.glob("*/sites.csv"))).iloc[0]
            line = line.replace("LAT LON", f"{winner['lat']} {winner['lon']}")
        assert run(*shlex.split(line)[1:], cwd=tmp_path).stdout
    for script in blocks(page, "python"):
        exec(script, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_tables_are_current(page, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    text = page.read_text(encoding="utf-8")
    assert importlib.import_module("generate").refreshed(text) == text, "run: python docs/generate.py"


@pytest.mark.parametrize(
    "page", PAGES + FOLDER_GUIDES + NOTEBOOKS, ids=lambda page: page.relative_to(ROOT).as_posix()
)
def test_relative_links_lead_to_a_file_and_its_heading(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert not broken


def test_the_readme_links_to_every_page_of_the_manual():
    linked = set(re.findall(r"\]\((docs/[^)#]+\.md)", prose(ROOT / "README.md")))
    assert linked == {page.relative_to(ROOT).as_posix() for page in (ROOT / "docs").rglob("*.md")}


def test_the_persian_readme_has_the_sections_and_commands_of_the_english_one():
    english, persian = (
        (prose(page).count("\n## "), [line.split()[1] for line in commands(page)]) for page in PAGES[:2]
    )
    assert english == persian


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_notebook_runs_on_the_public_api_alone(path, monkeypatch):
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "1")
    notebook = nbformat.read(path, as_version=4)
    stored = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not any(output.get("name") == "stderr" for output in stored), "a warning stores a local path"
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert set(re.findall(r"geosolar\.(\w+)", code)) <= set(geosolar.__all__) and "from geosolar" not in code
    client = nbclient.NotebookClient(notebook, resources={"metadata": {"path": path.parent}})
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable
    client.execute(cleanup_kc=True)
    assert all(cell.outputs for cell in notebook.cells if cell.cell_type == "code")
