"""Run a script in QGIS's own Python: the system's, or that of the conda environment in GEOSOLAR_QGIS."""

import os
import subprocess
from pathlib import Path

import pytest

_PLAIN = {"QT_QPA_PLATFORM": "offscreen", "LANG": "C.UTF-8", "PATH": "/usr/bin:/bin"}


def _python() -> tuple[Path, dict[str, str]]:
    if not os.environ.get("GEOSOLAR_QGIS"):
        return Path("/usr/bin/python3"), _PLAIN
    prefix = Path(os.environ["GEOSOLAR_QGIS"]).resolve()
    activated = {
        "QGIS_PREFIX_PATH": prefix,
        "PYTHONPATH": prefix / "share/qgis/python",
        "QT_PLUGIN_PATH": prefix / "plugins",
        "GDAL_DATA": prefix / "share/gdal",
        "PROJ_DATA": prefix / "share/proj",
    }
    return prefix / "bin/python", _PLAIN | {name: str(path) for name, path in activated.items()}


PYTHON, ENVIRONMENT = _python()


def require_qgis() -> None:
    if not PYTHON.exists() or subprocess.run([PYTHON, "-c", "import qgis.core"], env=ENVIRONMENT).returncode:
        problem = f"QGIS is not installed for {PYTHON}"
        assert not (os.environ.get("GEOSOLAR_ALL_TESTS") or os.environ.get("GEOSOLAR_QGIS")), problem
        pytest.skip(problem)


def run_in_qgis(script: Path, *arguments: Path, home: Path) -> str:
    """What the script prints. QGIS and geosolar keep their own files in `home`."""
    folders = {"HOME": str(home), "TMPDIR": str(home), "GEOSOLAR_DATA": str(home / "data")}
    done = subprocess.run(
        [PYTHON, "-X", "faulthandler", script, *arguments],
        env=ENVIRONMENT | folders,
        cwd=home,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
