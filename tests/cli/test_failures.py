"""A run that is stopped, starved of disk or raced leaves no partial file, and the next run succeeds."""

import os
import signal
import subprocess
import time

import pandas as pd
import pytest
from rio_cogeo.cogeo import cog_validate
from support import COARSE, COMMAND, contents, run

import geosolar

LONG = ("build-map", "--month", "all", "--layers", "ghi,wpd", "--no-pictures", "--quiet")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")


@pytest.fixture
def folder(tmp_path):
    geosolar.write_map(tmp_path, layers="ghi", resolution=0.25, pictures=False)
    return tmp_path


def visible(folder):
    return {path: data for path, data in contents(folder).items() if not path.parts[0].startswith(".")}


def assert_next_run_succeeds(folder):
    run("build-map", "--month", 1, "--layers", "ghi", *COARSE, "--out", folder)
    assert (folder / "ghi_m01.tif").exists() and not list(folder.glob(".geosolar-stage*"))


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
@pytest.mark.slow
def test_a_stopped_run_changes_nothing(folder, name):
    before = visible(folder)
    process = subprocess.Popen(
        [*COMMAND, *LONG, "--out", folder],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not list(folder.glob(".geosolar-stage*/*.tif")):
        assert process.poll() is None
        time.sleep(0.02)
    process.send_signal(getattr(signal, name))
    assert "Traceback" not in process.communicate()[1] and process.returncode != 0
    assert visible(folder) == before
    assert_next_run_succeeds(folder)


@posix
@pytest.mark.parametrize(("limit", "resolution"), [(100_000, 0.25), (3_000_000, "60arcsec"), (400_000, 0.25)])
@pytest.mark.slow
def test_a_full_disk_changes_nothing(folder, limit, resolution):
    """The limits stop, in turn, the scratch file's first tile, its last, and the overlays."""
    import resource

    before = contents(folder)
    done = run(
        *(
            "build-map",
            "--layers",
            "ghi",
            "--resolution",
            resolution,
            "--no-pictures",
            "--quiet",
            "--out",
            folder,
        ),
        ok=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert "disk is full" in done.stderr and contents(folder) == before
    assert_next_run_succeeds(folder)


@pytest.mark.slow
def test_two_runs_into_one_folder_both_land(tmp_path):
    arguments = [
        "build-map",
        "--layers",
        "ghi,wpd",
        "--no-pictures",
        "--quiet",
        "--out",
        str(tmp_path),
        "--month",
    ]
    runs = [subprocess.Popen([*COMMAND, *arguments, month]) for month in ("1,3", "2,3")]
    assert [process.wait() for process in runs] == [0, 0]
    assert pd.read_csv(tmp_path / "statistics.csv")["file"].nunique() == 9
    assert all(cog_validate(path, quiet=True)[0] for path in tmp_path.glob("*.tif"))
