"""What QGIS 4 leaves to Qt 6, in real PyQt6. QGIS itself is not run: `qgis.core` is a mock."""

import ast
import json
import re
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import ROOT, needs_environment

import geosolar
from geosolar.output.plugin_zip import SOURCES

PYTHON = ROOT / ".venv-qt6" / "bin" / "python"
pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning"),
    needs_environment(PYTHON, "PyQt6"),
]
START = """
import json, sys, threading
from unittest import mock
from PyQt6 import QtCore, QtGui, QtXml

application, given = QtGui.QGuiApplication(["", "-platform", "offscreen"]), json.load(sys.stdin)
sys.modules |= {"qgis.core": mock.MagicMock(), "qgis.PyQt.QtCore": QtCore}
"""
FROM_A_THREAD = """
sys.path.append(given)
from qgis_plugin.main_thread import on_main_thread

def ask():
    global answer
    answer = on_main_thread(lambda: threading.current_thread().name, mock.Mock(isCanceled=bool))

worker = threading.Thread(target=ask, daemon=True)
worker.start()
while worker.is_alive():
    application.processEvents()
"""
# These are the calls with which QGIS reads a text format, and a layout's font.
WEIGHTS = """
fonts = [QtGui.QFont("Sans", 8, int(weight)) for weight in given["weights"]]
for description in given["descriptions"]:
    fonts.append(QtGui.QFont())
    assert fonts[-1].fromString(description)
answer = [int(font.weight()) for font in fonts]
"""


def in_qt6(code: str, given: object) -> object:
    """The `answer` that `code` works out."""
    command = [PYTHON, "-c", f"{START}\n{code}\nprint(json.dumps(answer))"]
    done = subprocess.run(command, input=json.dumps(given), capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def qt_names(source: Path) -> set[str]:
    """What a module takes from Qt, such as QtCore.Qt.ConnectionType.DirectConnection."""
    nodes = list(ast.walk(ast.parse(source.read_text(encoding="utf-8"))))
    imports = [x for x in nodes if isinstance(x, ast.ImportFrom) and "PyQt" in (x.module or "")]
    modules = {alias.name: x.module.removeprefix("qgis.PyQt.") for x in imports for alias in x.names}
    used = [ast.unparse(x) for x in nodes if isinstance(x, ast.Attribute | ast.Name)]
    return {f"{modules[x.split('.')[0]]}.{x}" for x in used if x.split(".")[0] in modules}


def test_every_name_that_the_plugin_takes_from_qt_exists():
    names = sorted(set().union(*map(qt_names, SOURCES.glob("*.py"))))
    assert "QtCore.Qt.ConnectionType.DirectConnection" in names
    assert in_qt6("answer = [name for name in given if eval(name) is not None]", names) == names


def test_work_from_an_algorithms_thread_is_done_on_the_main_one():
    assert in_qt6(FROM_A_THREAD, str(SOURCES.parent)) == "MainThread"


def test_no_lettering_of_the_project_is_thin(tmp_path):
    geosolar.screen("solar", region="Qom", resolution=0.02, top=1, out=tmp_path)
    project = zipfile.ZipFile(tmp_path / "geosolar.qgz").read("geosolar.qgs").decode()
    styles = ElementTree.fromstring(project).iter("text-style")
    weights = [style.get("fontWeight", 0) for style in styles]
    descriptions = re.findall(r'Font description="(.*?)"', project)
    assert len(weights) > 3 and len(descriptions) > 3
    found = in_qt6(WEIGHTS, {"weights": weights, "descriptions": descriptions})
    assert sorted(found) == [400] * (len(found) - 1) + [700]  # the title is bold
