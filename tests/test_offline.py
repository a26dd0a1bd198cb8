"""The offline installer, on tiny wheels. `.ci/wine` runs it on the real ones."""

import importlib
import shutil
import subprocess
import sys
import zipfile

import pytest
from support import ROOT

NEEDS = {
    "geosolar": ["shell[colour]>=2", 'plots; extra == "dev"'],
    "shell": ['paint; sys_platform == "win32" and extra == "colour"', 'backport; python_version < "3.12"'],
    "paint": ['zones; platform_system == "Windows"'],
    "zones": [],
    "backport": [],
    "plots": [],
}


def write_wheel(folder, name, version="2"):
    folder.mkdir(exist_ok=True)
    head = [f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}", "Provides-Extra: colour"]
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        info = f"{name}-{version}.dist-info"
        wheel.writestr(f"{info}/METADATA", "\n".join(head + [f"Requires-Dist: {x}" for x in NEEDS[name]]))
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any")
        wheel.writestr(f"{info}/RECORD", "")


@pytest.fixture
def make(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "offline")
    return importlib.import_module("make")


@pytest.mark.parametrize(
    ("system", "python", "unmet"),
    [("linux", "3.12", set()), ("linux", "3.11", {"backport"}), ("windows", "3.13", {"paint"})],
)
def test_markers_are_read_for_the_target_machine(make, tmp_path, system, python, unmet):
    write_wheel(tmp_path, "geosolar")
    write_wheel(tmp_path, "shell", "1")
    assert make.missing(tmp_path, ["geosolar"], system, python) == {"shell[colour]>=2"}
    write_wheel(tmp_path, "shell", "2")
    assert make.missing(tmp_path, ["geosolar"], system, python) == unmet


@pytest.mark.slow
def test_what_only_windows_needs_is_fetched_on_any_system(make, tmp_path, monkeypatch):
    for name in NEEDS:
        write_wheel(tmp_path / ("wheels" if name == "geosolar" else "index"), name)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", (tmp_path / "index").as_uri())
    make.download(tmp_path / "wheels", ["geosolar"], "windows", "3.12")
    fetched = {path.name.split("-")[0] for path in (tmp_path / "wheels").iterdir()}
    assert fetched - {"backport"} == {"geosolar", "shell", "paint", "zones"}


def test_the_wrong_python_is_named_before_anything_is_installed(tmp_path):
    (tmp_path / "target.txt").write_text("windows 3.99", encoding="utf-8")
    script = shutil.copy(ROOT / "offline" / "install.py", tmp_path)
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.returncode == 1 and "is for Python 3.99 on win-amd64" in done.stderr
    assert not (tmp_path / "env").exists()
