"""Every benchmark, or those named: python benchmarks/run.py [kriging atlas commands screening ...]

Each command runs as its own process, and peak memory is the operating system's figure (Linux or macOS).
Stations, terrain and wind records made here are synthetic.
"""

import compileall
import json
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[1]
REFERENCE = Path(os.environ.get("GEOSOLAR_SOURCES", ROOT.parent / "shared")) / "reference"
ATLAS = ("build-map", "--month", "all", "--no-pictures")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    announced: str = ""  # the memory that the command said it would need

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB" + f" of {self.announced} announced" * bool(
            self.announced
        )


def python(*arguments: object, repeats: int = 1) -> Cost:
    """The time and memory of the fastest of `repeats` runs of Python with these arguments."""
    costs = []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=ROOT,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )
        complaints = process.stderr.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: {arguments}\n{complaints}")
        peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        announced = re.search(r"about ([\d.,]+ [MG]B) of memory", complaints)
        costs.append(Cost(time.perf_counter() - start, peak, announced[1] if announced else ""))
    return min(costs)


def geosolar(*arguments: object, repeats: int = 1) -> Cost:
    return python("-m", "geosolar", *arguments, "--quiet", repeats=repeats)


def in_turn(rounds: int, out: Path, *runs: Callable[[], Cost]) -> list[Cost]:
    """The best of each. They take turns, because the machine's speed drifts. `out` is emptied for each."""
    costs = []
    for run in runs * rounds:
        shutil.rmtree(out, ignore_errors=True)
        costs.append(run())
    return [min(costs[index :: len(runs)]) for index in range(len(runs))]


def apart(module: str, function: str, *arguments: Any) -> Any:
    """Heavy work goes to another process, because a child's peak memory starts at its parent's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_call, module, function, arguments).result()


def _call(module: str, function: str, arguments: tuple[Any, ...]) -> Any:
    return getattr(__import__(module), function)(*arguments)


def kriging(work: Path) -> dict[str, object]:
    return apart("kriging", "compare", "30arcsec")


def atlas(work: Path) -> dict[str, object]:
    job = "-m", "geosolar", *ATLAS, "--resolution", "30arcsec", "--out", work / "maps"
    python(*job)
    opening = apart("page", "seconds_to_open", work / "maps" / "index.html")
    (arrays := work / "arrays").mkdir()
    (arrays / "setup.json").write_text(json.dumps(apart("inputs", "arrays_of", work / "maps", arrays)))
    ours, least = in_turn(
        3,
        work / "maps",
        partial(python, *job),
        partial(python, Path(__file__).resolve().with_name("writing.py"), arrays, work / "maps"),
    )
    ratio = ours.seconds / least.seconds
    return {
        "`build-map --month all --resolution 30arcsec --no-pictures`": ours,
        "Writing its GeoTIFFs alone": f"{least.seconds:.1f} s; the command takes {ratio:.2f} times that",
        "Its page in Chromium": opening,
    }


def commands(work: Path) -> dict[str, object]:
    results: dict[str, object] = {"`--help`": python("-m", "geosolar", "--help", repeats=3)}
    out = work / "maps"
    for words, more in (("build-map --month 6", ("--out", out)), ("site Yazd", ())):
        run = partial(python, "-m", "geosolar", *words.split(), *more)
        results[f"`{words}`"] = in_turn(7, out, run)[0]
    return results


def points(work: Path) -> dict[str, object]:
    apart("inputs", "points", work / "points.csv", 20_000)
    job = "-m", "geosolar", "site", "--points", work / "points.csv"
    return {
        "20,000 points as JSON": python(*job, "--json"),
        "As CSV": python(*job, "--out", work / "sites.csv"),
    }


def screening(work: Path) -> dict[str, object]:
    """With real lines and roads too, if the folder of data/README.md is there."""
    job = "screen", "solar", "--out", work
    plain, fine = geosolar(*job, repeats=2), geosolar(*job, "--resolution", f"{30 / 10**0.5}arcsec")
    results = {
        "`screen solar`": plain,
        "Ten times the cells": f"{fine}: {fine.megabytes / plain.megabytes:.2f} times the memory",
    }
    if REFERENCE.is_dir():
        known = geosolar(
            *job, "--grid", REFERENCE / "power_grid.gpkg", "--roads", REFERENCE / "roads.gpkg", repeats=2
        )
        results["At 30″ with Iran's grid and roads"] = (
            f"{known}: {known.seconds / plain.seconds:.2f} times as long"
        )
    return results


def shading(work: Path) -> dict[str, object]:
    job = "build-map", "--month", "all", "--shading", "--no-pictures", "--out", work / "maps"
    results: dict[str, object] = {
        "All Iran at 30″, twelve shaded months": geosolar(*job, "--resolution", "30arcsec")
    }
    box, theirs = apart("shading", "with_grass", work)
    tile = (
        "--dem",
        work / "dem.tif",
        "--region",
        box,
        "--resolution",
        "3arcsec",
        "--layers",
        "ghi,dif",
    )
    ours = geosolar(*job, *tile)
    ratio = f"r.sun {theirs:.0f} s, {theirs / ours.seconds:.0f} times as long"
    return results | {"Twelve shaded months of 1,200 × 1,200 cells at 3″": f"{ours}; {ratio}"}


def cells(work: Path) -> dict[str, object]:
    sizes = (30, 30 / 10**0.5)
    small, large = (
        geosolar("build-map", "--month", 6, "--no-pictures", "--resolution", f"{size}arcsec", "--out", work)
        for size in sizes
    )
    ratios = (
        f"{large.seconds / small.seconds:.1f} times the time, {large.megabytes / small.megabytes:.2f} times "
        "the memory"
    )
    return {"June at 30″, 4.1 million cells": small, "Ten times the cells": f"{large}: {ratios}"}


def stations(work: Path) -> dict[str, object]:
    results: dict[str, object] = {}
    for count in (100, 300, 1000):
        apart("inputs", "station_tables", work, count)
        tables = "--solar-stations", work / "solar.csv", "--wind-stations", work / "wind.csv"
        results[f"June from {count:,} stations"] = geosolar(
            "build-map", "--month", 6, "--no-pictures", *tables, "--out", work
        )
    return results


def dem(work: Path) -> dict[str, object]:
    count = apart("inputs", "terrain", work / "dem.tif", "Kermanshah")
    where = "--region", "Kermanshah", "--resolution", "3arcsec", "--dem", work / "dem.tif"
    return {
        f"Kermanshah at 3″ with `--dem`, {count / 1e6:.1f} million cells": geosolar(
            "build-map", "--month", 6, *where, "--out", work
        )
    }


def wind(work: Path) -> dict[str, object]:
    results: dict[str, object] = {}
    for count, suffix in ((20, "parquet"), (80, "parquet"), (20, "csv"), (80, "csv")):
        path = work / f"wind.{suffix}"
        rows = apart("inputs", "wind_records", path, count)
        results[f"`fit wind`, {rows / 1e6:.1f} million reports, {suffix}"] = geosolar(
            "fit", "wind", path, "--out", work / "table.csv"
        )
    return results


def sizes(work: Path) -> dict[str, object]:
    """Inputs of unusual size, each beside the memory that was announced for it."""
    results: dict[str, object] = {}
    run, june = partial(python, "-m", "geosolar"), ("build-map", "--month", 6, "--out", work / "maps")
    for metres in (10, 5):
        apart("inputs", "utm_terrain", work / "dem.tif", metres)
        results[f"`site --dem`, 60 km of UTM terrain at {metres} m"] = run(
            "site", 35.9, 51.5, "--dem", work / "dem.tif"
        )
    apart("inputs", "ragged_region", region := work / "region.gpkg", 100_000)
    results["June in a region of 100,000 vertices"] = run(*june, "--region", region)
    results["`screen solar` there"] = run("screen", "solar", "--region", region, "--out", work / "sites")
    apart("inputs", "masts", masts := work / "masts.csv", 4000)
    results["`site` with 4,000 masts"] = run("site", 34, 54, "--add-wind-stations", masts)
    results["June in Yazd with them"] = run(*june, "--region", "Yazd", "--add-wind-stations", masts)
    fine = "--resolution", "1arcsec", "--region", "54,32,55,33"
    results["`screen solar` at 1″, in one square degree"] = run(
        "screen", "solar", *fine, "--out", work / "fine"
    )
    start = time.perf_counter()
    refusal = subprocess.run(
        [sys.executable, "-m", "geosolar", "screen", "solar", *fine[:2]],
        capture_output=True,
        text=True,
        cwd=work,
        timeout=60,
    )
    results["The same in all Iran"] = (
        f"{time.perf_counter() - start:.1f} s: {refusal.stderr.partition('. Choose')[0]}"
    )
    return results


def areas(work: Path) -> dict[str, object]:
    """With the real counties, if the folder of data/README.md is there."""
    counties = REFERENCE / "counties_osm2025.gpkg"
    if not counties.exists():
        apart("inputs", "counties", counties := work / "counties.gpkg", 478)
    job = (
        "stats",
        "--areas",
        counties,
        "--layers",
        "ghi,gti,pvout,wind_speed,wpd",
        "--month",
        "all",
        "--height",
        100,
    )
    return {
        f"`stats`: 478 counties, five layers, twelve months and the year, {suffix}": geosolar(
            *job, "--out", work / f"a.{suffix}"
        )
        for suffix in ("csv", "xlsx", "gpkg")
    }


def plant(work: Path) -> dict[str, object]:
    return apart("plant", "compare", work)


def firm(work: Path) -> dict[str, object]:
    job = "build-map", "--layers", "firm_cost,firm_wind_share,firm_battery_hours", "--out", work
    return {
        "`hybrid`": geosolar("hybrid", "Yazd", repeats=3),
        "The firm layers at 0.1°, exact": geosolar(*job, "--resolution", 0.1),
        "The same at 60″, estimated": geosolar(*job),
    }


def hours(work: Path) -> dict[str, object]:
    return __import__("hours").hours(work)


BENCHMARKS: dict[str, Callable[[Path], dict[str, object]]] = {
    run.__name__: run
    for run in (
        kriging,
        atlas,
        commands,
        points,
        screening,
        shading,
        cells,
        stations,
        dem,
        wind,
        firm,
        sizes,
        areas,
        hours,
        plant,
    )
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(BENCHMARKS):
        sys.exit(__doc__)
    compileall.compile_dir(ROOT / "geosolar", quiet=1)  # as pip does, so that compiling is not timed
    print("| Case | Result |\n|---|---|")
    for name in sys.argv[1:] or BENCHMARKS:
        with tempfile.TemporaryDirectory() as folder:
            os.environ["GEOSOLAR_DATA"] = str(Path(folder) / "no downloads")
            for case, result in BENCHMARKS[name](Path(folder)).items():
                print(f"| {case} | {result} |", flush=True)
