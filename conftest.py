"""No test or doctest sees the user's downloaded data."""

import os

import pytest

# Only the Python of QGIS can import these.
collect_ignore = ["geosolar/output/plugin", "tests/output/plugin/drive_qgis.py"]


@pytest.fixture(scope="session", autouse=True)
def empty_data_folder(tmp_path_factory):
    os.environ["GEOSOLAR_DATA"] = str(tmp_path_factory.mktemp("no downloads"))
