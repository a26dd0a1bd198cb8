"""What `geosolar qgis-plugin` writes. tests/qgis_plugin uses it in QGIS."""

import ast
import json
import re
import string
import sys
import zipfile
from typing import Annotated

import pytest
import typer
from support import ROOT, run

import geosolar
from geosolar.api.options import MapOptions, Options
from geosolar.api.request import Request
from geosolar.cli import app, dialogs
from geosolar.cli.shared import command
from geosolar.core.declaring import Control, Option
from geosolar.core.periods import BY_KEY
from geosolar.land.region import find_region
from geosolar.maps.layers import LAYERS
from geosolar.output.plugin_zip import NAME, SOURCES

MAST = ROOT / "data" / "examples" / "synthetic_mast.csv"
TREES = {
    path.name: ast.parse(path.read_text(encoding="utf-8"), feature_version=(3, 7))
    for path in SOURCES.glob("*.py")
}


def parameters(algorithms):
    return {(found["name"], spec["name"]): spec for found in algorithms for spec in found["parameters"]}


@pytest.fixture(scope="module")
def english():
    return parameters(dialogs.describe(typer.main.get_command(app), "en"))


def values(spec):
    return [value for value, _ in spec["choices"]]


def test_new_options_and_flags_appear_with_no_further_work(monkeypatch):
    class More(MapOptions, total=False):
        dust: Annotated[
            "str", Option("Sun", "KIND", "Dust.", "b"), Control("Dustiness", "choice", {"a": "A", "b": "B"})
        ]
        row_gap: Annotated["str", Option("Sun", "METRES", "Between rows.", "4")]

    @command(More)
    def build(tidy: Annotated[bool, typer.Option("--tidy/--no-tidy", help="Tidy up.")] = True, **options):
        pass

    later = typer.Typer()
    later.command("build-map")(build)
    later.command("other")(build)
    monkeypatch.setattr(dialogs, "DIALOGS", dialogs.DIALOGS[:1])
    found = parameters(dialogs.describe(typer.main.get_command(later), "en"))
    facts = "label", "takes", "flag", "opposite", "initial", "advanced"
    assert [[found["build_map", name][fact] for fact in facts] for name in ("DUST", "ROW_GAP", "TIDY")] == [
        ["Dustiness", "choice", "--dust", None, "b", True],
        ["Row gap", "text", "--row-gap", None, "4", True],
        ["Tidy up", "switch", "--tidy", "--no-tidy", True, True],
    ]


def test_declared_choices_are_exactly_those_that_are_accepted(english, tmp_path):
    calls = {
        "build_map": lambda **option: geosolar.write_map(tmp_path, **option),
        "screen": geosolar.screen,
        "fit_wind": lambda **option: geosolar.fit_wind(MAST, **option),
        "download": geosolar.download,
    }
    checked = set()
    for (name, parameter), spec in english.items():
        shared = name == "screen" and parameter != "TECHNOLOGY"
        if (
            name not in calls
            or shared
            or not spec["choices"]
            or parameter in ("MONTH", "REGION", "TILT", "TURBINE")
        ):
            continue
        with pytest.raises(geosolar.OptionError) as refusal:
            calls[name](**{spec["option"]: "nonsense"})
        accepted = re.search(r"Choose from: (.*)\.$", str(refusal.value))[1].split(", ")
        assert set(values(spec)) - {"all"} == set(accepted), parameter
        checked.add(parameter)
    assert checked >= {"LAYERS", "ANGSTROM", "SKY", "FORMAT", "TECHNOLOGY", "METHOD", "DATE_ORDER", "NAMES"}


@pytest.mark.filterwarnings("ignore::geosolar.GeosolarWarning")
@pytest.mark.slow
def test_every_month_tilt_turbine_and_province_on_offer_is_accepted(english):
    def offered(name):
        return [
            Request.read(Options(**{name: value})) for value in values(english["build_map", name.upper()])
        ]

    assert [asked.view.periods for asked in offered("month")[2:]] == [(month,) for month in BY_KEY.values()][
        :24
    ]
    assert {asked.scenario.solar.tilt for asked in offered("tilt")} == {"latitude", "optimal", "terrain"}
    turbines = [asked.scenario.wind.turbine.name for asked in offered("turbine")]
    assert len(set(turbines)) == len(turbines) > 10
    assert len({find_region(name).bounds for name in values(english["download", "REGION"])}) == 32


@pytest.mark.slow
def test_the_persian_plugin_is_in_persian(tmp_path):
    run("qgis-plugin", "--lang", "fa", "--out", tmp_path / "افزونه.zip")
    description = json.loads(zipfile.ZipFile(tmp_path / "افزونه.zip").read(f"{NAME}/description.json"))
    found = parameters(description["algorithms"])
    assert description["python"] == sys.executable and found["site", "LANG"]["initial"] == "fa"
    assert ["ghi", LAYERS["ghi"].fa] in found["build_map", "LAYERS"]["choices"]
    assert [
        spec["label"] for spec in found.values() if spec["label"].isascii() and spec["takes"] != "switch"
    ] == []
    phrases = [
        node.args[0].value
        for tree in TREES.values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr"
    ]
    assert len(phrases) > 10
    for phrase in phrases:
        ours, theirs = (
            {part[1] for part in string.Formatter().parse(text)} - {None}
            for text in (phrase, description["words"][phrase])
        )
        assert ours == theirs, phrase


def test_the_plugin_imports_only_the_standard_library_and_qgis():
    nodes = [node for tree in TREES.values() for node in ast.walk(tree)]
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"qgis", "processing"}


@pytest.mark.slow
def test_a_name_that_qgis_would_not_install_is_refused(tmp_path):
    assert ".zip" in run("qgis-plugin", "--out", tmp_path / "plugin", ok=False).stderr
    assert not list(tmp_path.iterdir())
