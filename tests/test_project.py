"""The project's promises: its docs run, and its imports point one way."""

import ast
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

PAGES = [ROOT / "README.md", ROOT / "README.fa.md", *sorted((ROOT / "docs").glob("*.md"))]
ORDER = [
    ("solar", "wind", "terrain", "kriging", "costs"),
    ("weather",),
    ("reading",),
    ("stations",),
    ("land",),
    ("atlas", "downloading"),
    ("running",),
    ("siting",),
    ("output",),
    ("api",),
    ("cli",),
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def commands(page):
    return [
        line for block in blocks(page, "sh") for line in block.splitlines() if line.startswith("geosolar ")
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_every_command_and_script_in_the_docs_runs_as_written(page, tmp_path):
    shutil.copytree(ROOT / "data" / "examples", tmp_path / "data" / "examples")
    for line in commands(page):
        if "LAT LON" in line:
            winner = pd.read_csv(next(tmp_path.glob("*/sites.csv"))).iloc[0]
            line = line.replace("LAT LON", f"{winner['lat']} {winner['lon']}")
        assert run(*shlex.split(line)[1:], cwd=tmp_path).stdout
    for script in blocks(page, "python"):
        exec(script, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_generated_tables_are_current_and_links_lead_somewhere(page, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    text = page.read_text(encoding="utf-8")
    assert importlib.import_module("generate").refreshed(text) == text, "run: python docs/generate.py"
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / target).exists(), target


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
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


def test_imports_point_one_way():
    level = {name: index for index, names in enumerate(ORDER) for name in names}
    for path in (ROOT / "geosolar").rglob("*.py"):
        home = path.relative_to(ROOT / "geosolar").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if (
                isinstance(node, ast.ImportFrom)
                and node.module.startswith("geosolar.")
                and not home.startswith("__")
                and home != "kinds"
            ):
                target = node.module.split(".")[1]
                assert target == home or target not in level or level[target] < level.get(home, 0), (
                    path,
                    target,
                )
