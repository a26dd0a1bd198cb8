import functools
import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
if os.name == "nt":  # or the tests' own scripts would print in the code page
    os.environ.setdefault("PYTHONIOENCODING", "utf-8")

import pytest
from hypothesis import settings
from support import run

from geosolar.api.options import Options
from geosolar.api.request import Request
from geosolar.land.region import find_region
from geosolar.studies.site.places import find_points

settings.register_profile("quick", max_examples=60, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def scenario():
    return Request.read(Options()).scenario


@pytest.fixture(scope="session")
def find(scenario):
    """The places that `site` makes of its lat, lon and points."""
    return functools.partial(find_points, find_region(None), scenario.atlas.tables, "en")


@pytest.fixture(scope="session")
def june(tmp_path_factory):
    """The main job's output. Tests only read it."""
    folder = tmp_path_factory.mktemp("june")
    done = run("build-map", "--month", 6, cwd=folder)
    assert "ghi_m06.tif" in done.stdout and "Computing" in done.stderr and "Warning" not in done.stderr
    return folder / "maps"
