import json
import threading
import time
from pathlib import Path

import pytest
from downloading.samples import SHAPE, SPEED, around, download, geotiff, kept, one_line
from downloading.servers import Fault
from filelock import FileLock

import geosolar
from geosolar.core.downloaded import OSM, WIND_SHAPE, WIND_SPEED
from geosolar.downloading.catalogue import EXTRACT
from geosolar.downloading.dem import Tile

ALL = ("wind-atlas", "osm", "dem", "--region", "54,31,55,32")


def test_with_no_name_it_lists_and_touches_nothing(provider, data):
    said = download().stdout
    assert all(
        words in said for words in ("wind-atlas:", "osm:", "dem:", "CC BY 4.0", "ODbL", f"Folder: {data}")
    )
    assert said.count("not downloaded") == said.count("Size: ") == 4
    assert [row["path"] for row in json.loads(download("--json").stdout)] == [None] * 4
    assert not provider.asked and not data.exists()


def test_size_and_terms_come_before_the_progress_and_quiet_hides_all(stick):
    (stick / WIND_SPEED).write_bytes(SPEED)
    said = download("wind-atlas", "--mirror", stick).stderr
    assert said.index("Size: about") < said.index("CC BY 4.0") < said.index(f"/{len(SPEED) / 1000:.1f} kB")
    assert download("wind-atlas", "--mirror", stick.as_uri(), "--update", "--quiet").output == ""


@pytest.mark.slow
def test_another_computers_data_folder_is_a_mirror(stick, server, provider, data, monkeypatch):
    tile = "Copernicus_DSM_COG_30_N31_00_E054_00_DEM.tif"
    files = {WIND_SPEED: SPEED, WIND_SHAPE: SHAPE, "iran-260101.osm.pbf": one_line()}
    for name, content in (files | {tile: geotiff([[900, 950]] * 2, (54, 31, 55, 32))}).items():
        (stick / name).write_bytes(content)
    download(*ALL, "--mirror", stick)
    server.files = {name: (data / name).read_bytes() for name in kept(data)}
    assert len(server.files) == 5
    for number, mirror in enumerate((data, server.url)):
        monkeypatch.setenv("GEOSOLAR_DATA", str(other := data.with_name(f"other {number}")))
        assert download(*ALL, "--mirror", mirror).stdout.count(": ready") == 3
        assert {name: (other / name).read_bytes() for name in kept(other)} == server.files
    assert not provider.asked


def test_a_mirror_that_answers_403_for_what_it_lacks_is_searched_to_the_end(stick, server, data, monkeypatch):
    (stick / EXTRACT).write_bytes(one_line())
    geosolar.download("osm", mirror=stick)
    tile = Tile(31, 54)
    server.files = {OSM: (data / OSM).read_bytes(), tile.kept: geotiff(around(900), tile.box.bounds)}
    server.files[WIND_SPEED], server.missing = SPEED, 403
    monkeypatch.setenv("GEOSOLAR_DATA", str(other := data.with_name("other")))
    with pytest.warns(geosolar.GeosolarWarning) as caught:
        geosolar.download(["wind-atlas", "osm", "dem"], region=(53, 31, 55, 32), mirror=server.url)
    assert {WIND_SPEED, OSM, tile.kept} <= set(kept(other))
    shape, gap = (str(warning.message) for warning in caught)
    assert "without the Weibull k" in shape and "N31 E053" in gap and "403" in shape and "403" in gap


def test_one_refusal_does_not_hold_up_the_rest(provider, data):
    provider.files[f"asia/{EXTRACT}"], provider.faults = one_line(), [Fault(403)]
    assert "403 Forbidden" in download("wind-atlas", "osm", code=1).stderr and kept(data) == [OSM]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["wind"], "Choose from: wind-atlas, solar-atlas, osm, dem"),
        (["dem"], "dem needs --region"),
        (["dem", "--region", "Yasd"], "Did you mean 'Yazd'"),
        (["osm", "--region", "Yazd"], "only on dem"),
        (["--update"], "Name what to download"),
        (["osm", "--mirror", ""], "neither an address nor a folder"),
        (["osm", "--mirror", "no such folder"], "there is no folder"),
        (["osm", "--mirror", __file__], "Give the folder that holds it"),
        (["osm", "--mirror", "ftp://127.0.0.1/gis"], "cannot be used"),
        (["osm", "--mirror", "http://127.0.0.1:port"], "cannot be used"),
        (["osm", "--mirror", f"http://127.0.0.1/{EXTRACT}"], "address of the folder"),
    ],
)
def test_bad_arguments_are_named_before_anything_is_done(provider, data, arguments, cause):
    assert cause in download(*arguments, code=2).stderr and not provider.asked and not data.exists()


def test_a_data_folder_that_is_a_file_is_named(data):
    data.touch()
    assert "a file stands where a folder must be" in download("osm", code=1).stderr


def test_a_file_held_open_by_another_program_is_kept(stick, data, monkeypatch):
    (stick / WIND_SPEED).write_bytes(SPEED)
    geosolar.download("wind-atlas", mirror=stick)

    def refuse(source, target):  # as Windows does
        raise PermissionError(13, "Access is denied", str(source), None, str(target))

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(geosolar.OutputError, match=f"{WIND_SPEED} is read-only or open in another program"):
        geosolar.download("wind-atlas", mirror=stick, update=True)
    assert kept(data) == [WIND_SPEED]


def test_a_second_run_waits_for_the_first(stick, data, monkeypatch):
    (stick / WIND_SPEED).write_bytes(SPEED)
    data.mkdir()
    locked, warned, seen = threading.Event(), threading.Event(), []

    def first():
        with FileLock(data / ".geosolar.lock"):
            locked.set()
            warned.wait(30)
            time.sleep(0.3)
            seen.append(kept(data))

    threading.Thread(target=first).start()
    locked.wait()
    monkeypatch.setattr("geosolar.core.files.warn", lambda _: warned.set())
    geosolar.download("wind-atlas", mirror=stick)
    assert warned.is_set() and seen == [[]] and kept(data) == [WIND_SPEED]
