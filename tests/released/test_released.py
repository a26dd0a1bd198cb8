"""What a release offered keeps working, and what it wrote keeps opening. The records here never change."""

import functools
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from released import offer
from released.offer import HERE
from support import ROOT, contents

import geosolar
from geosolar.physics.solar import diffuse
from geosolar.plant import yield_errors
from geosolar.resource import sun

pytestmark = pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
RELEASES = {x: json.loads((HERE / f"offer_{x}.json").read_text()) for x in ("e47441a", "7fc6bc7")}


@pytest.mark.slow
def test_every_released_command_flag_name_column_and_file_is_still_offered(tmp_path):
    today = offer.names(tmp_path)
    lost = {
        (commit, where, name)
        for commit, record in RELEASES.items()
        for where, names in record["names"].items()
        for name in set(names) - set(today.get(where, ()))
        # The scripts in `page/` are the page's own copy of the cells, and are written anew from the GeoTIFFs.
        if not name.startswith("page/")
    }
    assert lost == set()


def set_back_dust(monkeypatch, dust):
    """Use a release's dust term, which knew only a place's own height and its rain."""
    today = sun.land_of
    monkeypatch.setattr(sun, "land_of", lambda cells: replace(today(cells), height=cells.elevation / 1000))
    monkeypatch.setitem(diffuse.MODELS, "iran", functools.partial(diffuse.iran, dust=(*dust, 0, 0, 0)))


def test_the_values_of_7fc6bc7_stand(tmp_path, monkeypatch):
    """The refitted dust term is set back here; the refitted wind model, in the slow test."""
    set_back_dust(monkeypatch, (0.106, -0.048, -0.030))
    today = offer.values(tmp_path)
    for name, values in RELEASES["7fc6bc7"]["values"].items():
        if name.startswith(("wind_speed", "wpd", "weibull", "calm", "capacity", "lcoe_wind")):
            continue
        # Float32 sums differ in their last digits between processors.
        np.testing.assert_allclose(today[name], values, rtol=2e-5, atol=0.01 if "tilt" in name else 1e-6)


def test_the_values_of_e47441a_stand(tmp_path, monkeypatch):
    """Two results were wrong, and are corrected: the wind's shape and error aloft, and its yearly k and c.

    Two were improved, and are set back here: the dust term, and the errors in the P90 of PV output.
    """
    set_back_dust(monkeypatch, (0.101, -0.045, 0))
    monkeypatch.setattr(yield_errors, "PV_ERRORS", {})
    today = offer.values(tmp_path, wind_model="stations", module="pvgis5")
    corrected = ("wpd", "weibull", "calm", "capacity", "wind_speed_sd")
    gregorian = np.tile([True, True, False, False], len(offer.PLACES))
    for name, values in RELEASES["e47441a"]["values"].items():
        if name.startswith(corrected) and name.endswith("_100m"):
            continue
        if name.startswith(("weibull", "capacity_factor_p90")):
            today[name], values = np.array(today[name])[gregorian], np.array(values)[gregorian]
        # Float32 sums differ in their last digits between processors.
        np.testing.assert_allclose(today[name], values, rtol=2e-5, atol=0.01 * (name == "optimal_tilt"))


@pytest.mark.slow
def test_every_layer_equals_that_of_7fc6bc7_but_for_the_corrections(tmp_path):
    """Both run here, for float32 sums differ between processors.

    Corrected: a hub at 10 m has no cost, nor has a lake; slope is measured before it is resampled, which can
    only raise it; and the connection, which is set back here to its old prices.
    The dust term was refitted, so both use Erbs's diffuse fraction. So was the wind model, so today's code
    gets the release's, with no error for gaps.
    The release also read past the end of a table of heights, so that its shade could differ from run to run.
    """
    archive = subprocess.run(["git", "archive", "7fc6bc7", "geosolar"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("this copy lacks the project's history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(tmp_path, filter="data")
    horizon, stray = tmp_path / "geosolar/terrain/horizon.py", b"(first + 1, share)"
    source = horizon.read_bytes()
    assert source.count(stray) == 1
    horizon.write_bytes(source.replace(stray, b"(np.minimum(first + 1, size - 1), share)"))
    today = shutil.copytree(ROOT / "geosolar", tmp_path / "today/geosolar")
    for name in ("wind_regional.tif", "wind_detail.tif", "wind_model.toml", "covariances.json"):
        shutil.copy(tmp_path / "geosolar/bundled" / name, today / "bundled")
    with (today / "bundled/wind_model.toml").open("a", encoding="utf-8") as file:
        file.write("[gaps]\nerror = 0\n")
    for code, *arguments in ((tmp_path, "old.npz"), (today.parent, "new.npz", "substation_usd_mw")):
        environment = os.environ | {"PYTHONPATH": str(code)}
        subprocess.run(
            [sys.executable, HERE / "layers.py", *arguments], cwd=tmp_path, env=environment, check=True
        )
    with np.load(tmp_path / "old.npz") as old, np.load(tmp_path / "new.npz") as new:
        assert len({name.split()[0] for name in old}) == 34
        for name, values in old.items():
            if name.startswith("lcoe_wind"):
                assert np.isfinite(values[0]).any()
                values[0] = np.nan
            if name in ("lcoe_solar 0", "lcoe_wind 0"):  # all Iran
                lake = np.isnan(new[name]) & ~np.isnan(values)
                assert 0 < lake.sum() < 0.01 * values.size
                values[lake] = np.nan
            if name in ("slope 4", "lcoe_solar 4", "lcoe_wind 4"):  # cells of under two of the DEM's pixels
                assert not (new[name] < values * (1 - 1e-6)).any()
                continue
            np.testing.assert_allclose(new[name], values, rtol=1e-6, err_msg=name)


@pytest.mark.parametrize("commit", RELEASES)
@pytest.mark.slow
def test_a_released_output_folder_opens_whole_and_takes_more_layers(tmp_path, commit):
    shutil.unpack_archive(HERE / f"output_{commit}.zip", tmp_path)
    folder = tmp_path / "maps"
    before, statistics = contents(folder), pd.read_csv(folder / "statistics.csv")
    geosolar.write_map(folder, month=1, layers="h0", pictures=False, **offer.SMALL)
    after = contents(folder)
    # The hill shading and the styles that geosolar keeps in step are written anew, and may be reworded.
    kept = [path for path in before if path.suffix in (".tif", ".js") and "hillshade" not in path.name]
    kept += [path for path in before if path.suffix == ".qml" and b"Written by geosolar" not in before[path]]
    assert (
        len(kept) >= 50
        and before.keys() <= after.keys()
        and all(after[path] == before[path] for path in kept)
    )
    now = pd.read_csv(folder / "statistics.csv").query("file != 'h0_m01.tif'").reset_index(drop=True)
    # Areas are named in the latest run's language, and `options` lists only what acts on a layer.
    same = statistics.columns.drop(["area", "options"] if commit == "7fc6bc7" else [])
    pd.testing.assert_frame_equal(now[same], statistics[same])
    project = zipfile.ZipFile(folder / "geosolar.qgz").read("geosolar.qgs").decode()
    page = (folder / "index.html").read_text(encoding="utf-8")
    assert all(path.name in project and f'"{path.stem}"' in page for path in folder.glob("*.tif"))
    assert all((folder / "page" / f"{path.stem}.1.0.0.js").exists() for path in folder.glob("*.tif"))


@pytest.mark.slow
def test_the_recipes_rules_tables_and_screening_of_7fc6bc7_still_serve(tmp_path):
    shutil.unpack_archive(HERE / "output_7fc6bc7.zip", tmp_path)
    geosolar.write_map(tmp_path / "maps", layers="slope", pictures=False, **offer.SMALL)
    rows = pd.read_csv(tmp_path / "maps" / "statistics.csv").groupby("file").first()
    assert (
        rows.loc["lcoe_wind_100m.tif", "basis"] == "connected" and rows.loc["lcoe_wind_10m.tif", "mean"] > 0
    )
    assert "my mast.csv#" in rows.loc["lcoe_wind_100m.tif", "options"]
    assert rows.loc["pvout_annual.tif", "options"] == "resolution 0.25; shading on"

    before = contents(tmp_path / "sites")
    own = {"add_solar_stations": tmp_path / "sun.csv", "add_wind_stations": tmp_path / "my mast.csv"}
    geosolar.write_map(tmp_path / "sites", layers="ghi,wpd", pictures=False, **own, **offer.SMALL)
    after = contents(tmp_path / "sites")
    assert all(after[path] == before[path] for path in before if path.stem in ("sites", "report"))
    page = (tmp_path / "sites" / "index.html").read_text(encoding="utf-8")
    assert '"rank":2' in page and '"stem":"suitability"' in page

    for technology, region in (("solar", "54,32,54.6,32.6"), ("wind", "61,30.5,62,31.4")):
        rules = tmp_path / f"{technology}.toml"
        parcel = geosolar.screen(technology, config=rules, region=region, top=1).sites.iloc[0]
        site = geosolar.site(parcel["lat"], parcel["lon"], height=100, costs=rules).summary
        assert parcel["capacity_mw"] == 100
        assert site.filter(regex=f"{technology}_connected").iloc[0, 0] == pytest.approx(
            parcel["lcoe_usd_mwh"]
        )


@pytest.mark.slow
def test_files_of_format_1_open(tmp_path):
    shutil.copy(HERE / "wpd_100m_m06.tif", tmp_path)
    geosolar.write_map(tmp_path, layers="h0", resolution=1, pictures=False)
    assert "wpd_100m_m06.tif" in set(pd.read_csv(tmp_path / "statistics.csv")["file"])
    tables = {f"add_{kind}_stations": HERE / f"{kind}_format1.csv" for kind in ("solar", "wind")}
    rules = {"config": HERE / "rules_format1.toml", "region": "49,36.4,50,37", "top": 1}
    with_mast, without = (
        geosolar.screen("wind", **rules, **x).sites["capacity_factor_p50"] for x in (tables, {})
    )
    assert with_mast.item() > max(without.item(), 0.4)
    measured = pd.read_csv(HERE / "wind_format1.csv")["mean_speed"].mean()
    found = geosolar.site(36.74, 49.41, height=40, **tables).summary["wind_speed_40m_p50"]
    assert found.item() == pytest.approx(measured, rel=0.05)
