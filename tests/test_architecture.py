"""The shape of the code: imports point one way, and each kind of thing is added in one place."""

import ast
import graphlib
import json
import subprocess
import sys
from dataclasses import dataclass, replace
from typing import Annotated

import pandas as pd
import pytest
import rasterio
from support import ROOT

import geosolar
from geosolar.api import request
from geosolar.api.mapping import plan_map
from geosolar.api.options import MapOptions, Options
from geosolar.core.checking import within
from geosolar.core.declaring import Need, Option, declared
from geosolar.core.i18n import Text
from geosolar.maps.layers import LAYERS
from geosolar.output.gis import recipes
from geosolar.output.reports.document import Document
from geosolar.physics.solar import angstrom, diffuse, tilt
from geosolar.plant import pv
from geosolar.plant.specs import SolarPlant

ROOMS = """bundled | core | physics | reading downloading | land | stations | resource | plant | maps
    | studies | output | api __init__ | cli | __main__"""
ROW = {name: index for index, row in enumerate(ROOMS.split("|")) for name in row.split()}
SOURCE = {
    path.relative_to(ROOT / "geosolar").with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
    for path in (ROOT / "geosolar").rglob("*.py")
}


def imports(source):
    """Pairs of modules, with the imports inside functions and those for type checkers."""
    for module, tree in source.items():
        for node in ast.walk(tree):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            if isinstance(node, ast.ImportFrom):
                package = ["geosolar", *module[: -node.level]] if node.level else []
                names = [".".join(filter(None, [*package, node.module, alias.name])) for alias in node.names]
            for first, *rest in (name.split(".") for name in names):
                options = [(*rest[:n], *end) for n in range(len(rest), -1, -1) for end in ((), ("__init__",))]
                if first == "geosolar":
                    yield module, next(option for option in options if option in source)


def circle(source):
    """Among the members of any package, where a package within it counts as one member."""
    graph = {}
    for module, target in imports(source):
        if module != target:
            depth = 1 + next(n for n, (a, b) in enumerate(zip(module, target, strict=False)) if a != b)
            graph.setdefault(module[:depth], set()).add(target[:depth])
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_each_room_imports_only_from_those_below_it():
    for (room, *_), (other, *_) in imports(SOURCE):
        beside = {room, other} in ({"downloading", "reading"}, {"__init__", "api"})
        assert room == other or ROW[other] < ROW[room] or beside, (room, other)
        assert (room == "qgis_plugin") == (other == "qgis_plugin")


def test_no_import_circle_between_packages_or_inside_one():
    assert circle(SOURCE) is None


@pytest.mark.parametrize(
    ("module", "line"),
    [
        (("resource", "cells"), "if TYPE_CHECKING:\n  from geosolar.resource.sun import Sun"),
        (("output", "figures", "charts"), "def f():\n  from geosolar.output.reports import assumptions"),
        (("cli", "shared"), "from geosolar.cli import app"),
        (("qgis_plugin", "description"), "from . import provider"),
    ],
)
def test_a_circle_would_be_found(module, line):
    assert circle(SOURCE | {module: ast.parse(line)})


def test_the_first_line_of_every_docstring_is_whole():
    for module, tree in SOURCE.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
                first = ast.get_docstring(node).splitlines()[0]
                assert first.endswith((".", '."')) and first.split()[0] not in ("And", "Of"), (module, first)


@pytest.mark.slow
def test_cartopy_loads_only_when_a_picture_is_drawn(tmp_path):
    script = """if True:
        import sys, geosolar
        options = dict(region="Qom", resolution=0.1, layers="ghi")
        geosolar.site("Yazd").summary, geosolar.write_map("maps", pictures=False, **options)
        assert "cartopy" not in sys.modules
        geosolar.write_map("maps", **options)
        assert "cartopy.mpl.gridliner" in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)


def test_an_option_is_checked_stored_and_reaches_the_field_of_its_name(monkeypatch):
    class More(MapOptions, total=False):
        soiling: Annotated["float", Option("Sun", "SHARE", "Dust.", "0", Need.PV, within(0, 1))]

    @dataclass(frozen=True)
    class Dusty(SolarPlant):
        soiling: float

    monkeypatch.setattr(Options, "DECLARED", Options.DECLARED | declared(More))
    monkeypatch.setattr(request, "SolarPlant", Dusty)
    job, recipe = plan_map(Options(soiling="۰.۲", layers="h0", resolution=1))
    assert job.scenario.solar.soiling == 0.2
    acting = {name: recipes.acting(recipe, LAYERS[name].needs, Options.DECLARED) for name in ("pvout", "ghi")}
    assert acting["pvout"]["soiling"] == "0.2" and "soiling" not in acting["ghi"]
    with pytest.raises(geosolar.OptionError, match="--soiling: '3' is not a number from 0 to 1"):
        plan_map(Options(soiling=3))


def test_the_choices_on_offer_are_the_models_that_exist():
    offered = {name: set(option.controls[0].choices) for name, option in Options.DECLARED.items()}
    assert (offered["diffuse"], offered["sky"]) == (set(diffuse.MODELS), set(tilt.SKIES))
    assert offered["module"] == set(pv.MODULES) and offered["angstrom"] >= set(angstrom.MODELS)


def test_a_layer_is_what_it_declares_whatever_its_name_and_unit(tmp_path, monkeypatch):
    layer = replace(LAYERS["lcoe_solar"], name="windfall", unit="cents")
    monkeypatch.setitem(LAYERS, layer.name, layer)
    small = {"region": "Qom", "resolution": 0.1, "layers": "windfall", "turbine": "v47", "pictures": False}
    geosolar.write_map(tmp_path, costs={"discount_rate": 9}, **small)
    row = pd.read_csv(tmp_path / "statistics.csv").iloc[0]
    assert (row["options"], row["basis"]) == ("resolution 0.1; costs discount_rate=9", "at the gate")
    with rasterio.open(tmp_path / "windfall.tif") as file:
        assert json.loads(file.tags()["geosolar_recipe"])["options"]["turbine"] == "v47"


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
@pytest.mark.slow
def test_no_option_moves_a_layer_that_does_not_declare_it():
    def built(**options):
        return geosolar.build_map(region="Qom", resolution=0.25, month=6, layers="all", **options).compute()

    usual = built()
    changes = {"units": "MJ", "turbine": "v47", "angstrom": "fao56", "diffuse": "page", "sky": "isotropic"}
    changes |= {"tilt": 20, "albedo": 0.5, "module": "pvgis5", "losses": 20, "shear": "power:0.2"}
    changes |= {
        "solar_constant": 1353,
        "wind_model": "stations",
        "costs": {"life_years": 10},
        "shading": True,
    }
    changes |= {f"{x}_stations": geosolar.station_table(x)[:480] for x in ("solar", "wind")}
    for name, value in changes.items():
        other = built(**{name: value})
        moved = [LAYERS[layer] for layer in usual if not usual[layer].equals(other[layer])]
        assert moved and all(Options.DECLARED[name].acts_on & layer.needs for layer in moved), name


def test_a_report_brings_its_own_headings():
    document = Document(Text("Soiling"), "fa")
    document.table(pd.DataFrame({"month": ["Tir"], "dust": [0.031]}), {"dust": (Text("Soiling"), ".1%")})
    assert all(
        words in document.html() for words in (Text("Soiling").say("fa"), "۳٫۱٪", Text("Month").say("fa"))
    )
