"""What Windows does differently. Held files are real there and in Wine (`.ci/wine`), and simulated elsewhere.

Wine has neither protected folders nor the limit of 260 characters, so those are simulated everywhere.
"""

import contextlib
import errno
import io
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import COARSE, COMMAND, contents, run, saved, wind_reports

import geosolar
from geosolar.core import files
from geosolar.output.page.commands import quoted

WINDOWS = os.name == "nt"
SMALL = {"layers": "ghi", "region": "Qom", "resolution": 0.1, "pictures": False}
HELD = "is read-only or open in another program"


@pytest.fixture
def hold(monkeypatch):
    """Open a file as QGIS and Excel do, so that it can be neither renamed, replaced nor removed."""
    monkeypatch.setattr(files, "_WINDOWS", True)
    monkeypatch.setattr(time, "sleep", lambda seconds: None)
    opened = {}

    def guarded(action):
        def act(*paths, **keywords):
            if any(path in opened and not opened[path].closed for path in paths):
                raise PermissionError(errno.EACCES, "in use", str(paths[0]), None, str(paths[-1]))
            return action(*paths, **keywords)

        return act

    for name in () if WINDOWS else ("replace", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    with contextlib.ExitStack() as stack:
        yield lambda path: opened.setdefault(path, stack.enter_context(path.open("rb")))


def refuse_new_files(monkeypatch, refusal):
    """Make each way of opening a file fail with the error that `refusal` gives for its path, if any."""
    refused = []

    def guarded(action):
        def act(path, *arguments, **keywords):
            if not isinstance(path, int) and (number := refusal(Path(path))):
                refused.append(path)
                assert len(refused) < 20, "it keeps trying"
                raise OSError(number, os.strerror(number), str(path))
            return action(path, *arguments, **keywords)

        return act

    for module in (os, io):
        monkeypatch.setattr(module, "open", guarded(module.open))


def publish(out, text, stale=()):
    with files.staged_folder(out, stale) as stage:
        for name in ("a.csv", "b.csv", "c.csv"):
            (stage / name).write_text(text, encoding="utf-8")


def texts(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.csv")}


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
def test_a_file_that_qgis_holds_stops_the_run_before_any_change(tmp_path, hold):
    geosolar.write_map(tmp_path, **SMALL)
    before, file = contents(tmp_path), hold(tmp_path / "overlays.gpkg")
    with pytest.raises(geosolar.OutputError, match=f"overlays.gpkg {HELD}"):
        geosolar.write_map(tmp_path, **SMALL | {"resolution": 0.2})
    assert contents(tmp_path) == before
    file.close()
    geosolar.write_map(tmp_path, **SMALL | {"resolution": 0.2})
    assert contents(tmp_path) != before


def test_a_table_that_excel_holds_is_kept_and_nothing_is_left_beside_it(tmp_path, hold):
    files.write_text(table := tmp_path / "جدول.csv", "old")
    hold(table)
    with pytest.raises(geosolar.OutputError, match=f"جدول.csv {HELD}"):
        files.write_text(table, "new")
    assert contents(tmp_path) == {Path(table.name): b"old"}


def test_no_stale_file_is_removed_if_one_of_them_is_held(tmp_path, hold):
    for name in (stale := ["x.csv", "y.csv"]):
        files.write_text(tmp_path / name, "old")
    hold(tmp_path / "y.csv")
    with pytest.raises(geosolar.OutputError, match=f"y.csv {HELD}"):
        publish(tmp_path, "new", stale)
    assert texts(tmp_path) == dict.fromkeys(stale, "old")


def test_a_read_only_file_stops_the_run_before_any_change(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_WINDOWS", True)
    publish(tmp_path, "old")
    (tmp_path / "b.csv").chmod(0o444)
    with pytest.raises(geosolar.OutputError, match=f"b.csv {HELD}"):
        publish(tmp_path, "new")
    assert set(texts(tmp_path).values()) == {"old"}


@pytest.mark.parametrize("whole_folder", [True, False])
def test_a_file_that_a_virus_scanner_holds_for_a_moment_is_waited_for(
    tmp_path, hold, monkeypatch, whole_folder
):
    publish(tmp_path, "old")
    file = hold(tmp_path / "b.csv")
    monkeypatch.setattr(time, "sleep", lambda seconds: file.close())
    publish(tmp_path, "new") if whole_folder else files.write_text(tmp_path / "b.csv", "new")
    assert texts(tmp_path)["b.csv"] == "new"


def test_ctrl_c_while_files_are_moved_in_leaves_no_mixture(tmp_path, monkeypatch):
    publish(tmp_path, "old")
    replace_file = files.replace_file

    def interrupted(source, target):
        replace_file(source, target)
        if target.name == "a.csv":
            raise KeyboardInterrupt

    monkeypatch.setattr(files, "replace_file", interrupted)
    with pytest.raises(KeyboardInterrupt):
        publish(tmp_path, "new")
    assert list(texts(tmp_path).values()) == ["new"] * 3


@pytest.mark.parametrize("whole_folder", [True, False])
def test_a_protected_folder_is_named_at_once(tmp_path, monkeypatch, whole_folder):
    """There `os.access` says yes and every new file is refused, so `tempfile` tries name after name."""
    refuse_new_files(monkeypatch, lambda path: path.parent == tmp_path and errno.EACCES)
    with pytest.raises(geosolar.OutputError, match="the folder is read-only or protected"):
        publish(tmp_path, "new") if whole_folder else files.write_text(tmp_path / "a.csv", "new")
    assert not contents(tmp_path)


def test_a_folder_too_deep_for_windows_is_named_before_the_work_and_a_shallower_one_suffices(
    tmp_path, monkeypatch
):
    refuse_new_files(monkeypatch, lambda path: len(str(path)) >= 260 and errno.ENOENT)
    fits, deep = (tmp_path / ("x" * (length - len(str(tmp_path)) - 1)) for length in (182, 183))
    with pytest.raises(geosolar.OutputError, match="path is too long"), files.staged_folder(deep):
        pytest.fail("the work began")
    geosolar.write_map(fits, month="ordibehesht", **SMALL | {"layers": "capacity_factor_p50"})
    assert list(fits.glob("page/capacity_factor_p50*.js"))


def test_persian_paths_with_spaces_are_read_and_written(tmp_path):
    (folder := tmp_path / "داده‌های من (۱)").mkdir()
    for name, lat in (("دکل شمالی", 37), ("دکل جنوبی", 36)):
        reports = wind_reports(years=1).assign(station=name, lat=lat, lon=49, elevation=300)
        saved(reports, folder / f"{name}.csv")
    # cmd and PowerShell leave a wildcard to the program.
    records = [folder / "*.csv"] if WINDOWS else sorted(folder.glob("*.csv"))
    run("fit", "wind", *records, "--out", table := tmp_path / "جدول باد.csv")
    assert all(name in table.read_text(encoding="utf-8") for name in ("شمالی", "جنوبی"))
    run(
        "build-map",
        "--layers",
        "wpd",
        "--region",
        "قم",
        "--add-wind-stations",
        table,
        *COARSE,
        "--out",
        folder,
    )
    assert (folder / "geosolar.qgz").is_file() and list(folder.glob("wpd*.tif"))


@pytest.mark.parametrize("page", ["cp1256", "cp720", "cp437"])
def test_redirected_output_is_utf8_under_any_code_page(page):
    """None of these has the Persian yeh."""
    done = run("یزد", ok=False, env=os.environ | {"PYTHONIOENCODING": page})
    assert "یزد" in done.stderr


def test_a_reader_that_leaves_early_is_no_error():
    process = subprocess.Popen([*COMMAND, "layers", "--json"], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    process.stdout.close()
    with process.stderr:
        assert process.stderr.read() == b""
    assert process.wait() == 1


@pytest.mark.parametrize("name", ["SIGINT", "SIGBREAK"] if WINDOWS else ["SIGINT"])
def test_ctrl_c_and_ctrl_break_clear_up(tmp_path, name):
    script = f"""if True:
        import signal, geosolar.cli, geosolar.output.gis.geotiff as geotiff
        signal.signal(signal.SIGINT, signal.default_int_handler)
        describe = geotiff.describe
        geotiff.describe = lambda *a, **k: (describe(*a, **k), signal.raise_signal({getattr(signal, name):d}))
        geosolar.cli.main()
    """
    words = ["build-map", "--layers", "h0", *COARSE, "--out", tmp_path]
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "Error: Interrupted.")
    assert {path.name for path in tmp_path.iterdir()} <= {".geosolar.lock"}


def test_the_systems_shell_takes_a_quoted_word_as_it_was():
    words = ["80,120", "mast (2).csv", "US$.toml", "new!.csv", "Ali's & Sara's.csv", "a^b;c.csv", "دکل‌ها.csv"]
    echo = f'"{sys.executable}" -c "import json, sys; print(json.dumps(sys.argv[1:]))"'
    assert json.loads(subprocess.check_output(" ".join([echo, *map(quoted, words)]), shell=True)) == words
