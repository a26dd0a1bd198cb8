"""Run by the Python that QGIS belongs to: install the plugin, use it, and write what happened.

The argument is a folder with the zip and the inputs. Each scene's findings go into its `seen.json`.
"""

import json
import os
import signal
import sys
import time
import traceback
from pathlib import Path
from unittest import mock

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsLayerTreeModel,
    QgsProcessingAlgRunnerTask,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import QgsLayerTreeView, QgsMapCanvas
from qgis.PyQt.QtCore import QEventLoop, Qt
from qgis.PyQt.QtWidgets import QMainWindow

WORK = Path(sys.argv[1])
application = QgsApplication([], True, str(WORK / "profile"))
application.initQgis()
project, registry = QgsProject.instance(), QgsApplication.processingRegistry()
# Only the main window is a stand-in.
qgis.utils.iface = iface = mock.MagicMock()
iface.mainWindow.return_value, iface.mapCanvas.return_value = QMainWindow(), QgsMapCanvas()
iface.activeLayer.return_value = iface.browserModel.return_value = None
iface.layerTreeView.return_value = panel = QgsLayerTreeView()
panel.setModel(tree := QgsLayerTreeModel(project.layerTreeRoot()))
plugins = WORK / "profile" / "python" / "plugins"
plugins.mkdir(parents=True, exist_ok=True)
qgis.utils.home_plugin_path = qgis.utils.HOME_PLUGIN_PATH = str(plugins)  # its names in 3.22 and 3.44
qgis.utils.plugin_paths = [str(plugins)]
python = Path(QgsApplication.pkgDataPath()) / "python"
sys.path += [str(python), str(python / "plugins"), str(plugins)]

from processing.core.Processing import Processing  # noqa: E402
from processing.core.ProcessingConfig import ProcessingConfig  # noqa: E402
from processing.core.ProcessingResults import resultsList  # noqa: E402
from processing.gui.AlgorithmDialog import AlgorithmDialog  # noqa: E402
from processing.gui.Postprocessing import handleAlgorithmResults  # noqa: E402
from processing.tools.dataobjects import createContext  # noqa: E402

Processing.initialize()
SMALL = {"RESOLUTION": "0.1", "NO_PICTURES": True}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.said = {"info": [], "warnings": [], "errors": [], "progress": []}
        self.progressChanged.connect(self.said["progress"].append)

    def pushInfo(self, text):
        self.said["info"].append(text)

    def pushCommandInfo(self, text):
        self.said["command"] = text

    def pushWarning(self, text):
        self.said["warnings"].append(text)

    def reportError(self, text, fatalError=False):
        self.said["errors"].append(text)


def run(name, log=None, **values):
    """In a background task, as the dialog does."""
    algorithm, log = registry.createAlgorithmById(f"geosolar:{name}"), log or Log()
    context, loop, ended = createContext(log), QEventLoop(), {}
    valid, problem = algorithm.checkParameterValues(values, context)
    if not valid:
        return {"ok": False, "errors": [problem]}
    task = QgsProcessingAlgRunnerTask(algorithm, values, context, log)
    task.executed.connect(lambda ok, outputs: (ended.update(ok=ok, outputs=outputs), loop.quit()))
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    handleAlgorithmResults(algorithm, context, QgsProcessingFeedback())
    return ended | log.said | {"layers": layers()}


def run_dialog(name, **values):
    """Through the widgets and the Run button."""
    dialog, loop = AlgorithmDialog(registry.createAlgorithmById(f"geosolar:{name}")), QEventLoop()
    dialog.setParameters(values)
    dialog.algorithmFinished.connect(loop.quit)
    dialog.runButton().click()
    assert dialog.messageBar().currentItem() is None, dialog.messageBar().currentItem().text()
    loop.exec()
    return {
        "outputs": dialog.results(),
        "layers": layers(),
        "viewer": [r.filename for r in resultsList.getResults()],
    }


def index(name, parameter, title):
    return registry.algorithmById(f"geosolar:{name}").parameterDefinition(parameter).options().index(title)


def layers():
    found = []
    for node in project.layerTreeRoot().findLayers():
        layer, groups, parent = node.layer(), [], node.parent()
        while parent.parent() is not None:
            groups, parent = [parent.name(), *groups], parent.parent()
        if layer.customProperty("input"):
            continue
        facts = {"name": layer.name(), "source": layer.source(), "valid": layer.isValid(), "groups": groups}
        facts |= {"visible": node.isVisible(), "renderer": layer.renderer() and layer.renderer().type()}
        if isinstance(layer, QgsRasterLayer):
            facts |= {"bounds": layer.extent().toRectF().getCoords(), "opacity": layer.renderer().opacity()}
            facts["classes"] = [name for name, _ in layer.legendSymbologyItems()]
        else:
            rows = [
                dict(zip(layer.fields().names(), row.attributes(), strict=True))
                for row in layer.getFeatures()
            ]
            facts |= {"rows": rows, "label": layer.labelsEnabled() and layer.labeling().settings().fieldName}
            facts["colour"] = (
                layer.renderer() and layer.renderer().symbol().symbolLayer(0).strokeColor().name()
            )
        found.append(facts)
    return found


def given(layer):
    assert layer.isValid()
    layer.setCustomProperty("input", True)
    return project.addMapLayer(layer)


def memory(name, kind, *rows):
    layer = QgsVectorLayer(kind, name, "memory")
    for shape, *attributes in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        feature.setAttributes(attributes)
        assert layer.dataProvider().addFeature(feature)
    return given(layer)


def held_open(folder):
    names = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]
    return sorted({Path(name).name for name in names if name.startswith(str(folder))})


def children():
    return [pid for tasks in Path("/proc/self/task").glob("*/children") for pid in tasks.read_text().split()]


def install():
    import pyplugin_installer
    from pyplugin_installer import installer, installer_data

    # In 3.44 the plugin manager's own settings belong to the main window.
    installer.QgsSettingsTree = installer_data.QgsSettingsTree = settings = mock.MagicMock()
    settings.node().childSetting().value.return_value = []
    installer_data.repositories.checkingOnStart = lambda: False  # no network
    pyplugin_installer.instance().installFromZipFile(str(WORK / "plugin.zip"))
    return {
        "message": iface.pluginManagerInterface().pushMessage.call_args[0][0],
        "enabled": QgsSettings().value("/PythonPlugins/geosolar_processing"),
        "algorithms": [algorithm.name() for algorithm in registry.providerById("geosolar").algorithms()],
    }


def untouched_dialogs():
    """The command line of each dialog as it opens."""
    from geosolar_processing.arguments import Arguments

    lines = {}
    given(QgsRasterLayer(str(WORK / "dem.tif"), "dem"))
    memory("areas", "Polygon?crs=EPSG:4326")
    for algorithm in registry.providerById("geosolar").algorithms():
        dialog, log = AlgorithmDialog(algorithm.create()), Log()
        values = dialog.createProcessingParameters()
        arguments = Arguments(algorithm, values, createContext(log), log, WORK)
        lines[algorithm.name()] = arguments.line(algorithm.spec["parameters"])
    return lines


def stats():
    square = "POLYGON((500000 {0}, {2} {0}, {2} {1}, 500000 {1}, 500000 {0}))".format
    rows = (square(3600000, 3610000, 510000), "North"), (square(3500000, 3520000, 520000), "South")
    layer = memory("farms", "Polygon?crs=EPSG:32640&field=name:string", *rows)
    values = {
        "AREAS_POLYGONS": layer.id(),
        "OUT": str(WORK / "farms.gpkg"),
        "REPORT": str(WORK / "farms.html"),
    }
    ended = run(
        "stats", **values, CRS="utm", LAYERS=[index("stats", "LAYERS", "Global horizontal irradiation (H)")]
    )
    view = QgsVectorLayer(f"{WORK / 'farms.gpkg'}|layername=statistics")
    return ended | {
        "view": [view.isValid(), sum(row.hasGeometry() for row in view.getFeatures()), view.crs().authid()]
    }


def plant():
    square = "POLYGON(({0} 3345000, {1} 3345000, {1} 3346000, {0} 3346000, {0} 3345000))".format
    rows = (square(430000, 431000), "West"), (square(433000, 435000), "East")
    layer = memory("fields", "Polygon?crs=EPSG:32640&field=name:string", *rows)
    layer.selectByExpression("name = 'East'")
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    tracker = index("plant", "MOUNT", "Single-axis tracker")
    return {
        "solar": run("plant", TECHNOLOGY=0, PARCEL=selected, MOUNT=tracker, OUT=str(WORK / "solar plant")),
        "wind": run("plant", TECHNOLOGY=1, PARCEL=selected, OUT=str(WORK / "wind farm")),
    }


def maps():
    def areas():
        layer = memory(
            "مزرعه: ۱",
            "Polygon?crs=EPSG:32640&field=fid:string",
            (
                "POLYGON((200000 3500000, 260000 3500000, 260000 3560000, 200000 3560000, 200000 3500000))",
                "a",
            ),
            ("POLYGON((600000 3500000, 660000 3500000, 660000 3560000, 600000 3500000))", "a"),
        )
        layer.selectByIds([1])
        return QgsProcessingFeatureSourceDefinition(layer.id(), True)

    dem = given(QgsRasterLayer(str(WORK / "dem.tif"), "dem"))
    dem.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))  # the file states none
    atlas = given(QgsRasterLayer(str(WORK / "اطلس 100m.tif"), "atlas"))
    values = SMALL | {
        "OUT": str(WORK / "نقشه های من"),
        "DEM": dem.id(),
        "WIND_ATLAS": atlas.id(),
        "HEIGHT": "100",
    }
    titles = registry.algorithmById("geosolar:build_map").spec["parameters"][1]["choices"]
    values["LAYERS"] = [i for i, (name, _) in enumerate(titles) if name in ("ghi", "wind_speed", "elevation")]
    values["MONTH"] = [index("build_map", "MONTH", month) for month in ("June", "Khordad")]
    first = run("build_map", REGION_POLYGONS=areas(), **values)
    (WORK / "first").mkdir()
    for path in Path(values["OUT"]).glob("*.tif"):
        (WORK / "first" / path.name).write_bytes(path.read_bytes())
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsRasterLayer):
            layer.renderer().setOpacity(0.5)
    before, moments = held_open(values["OUT"]), []
    touch = Path.touch

    def answer(path):
        moments.append(held_open(values["OUT"]))
        touch(path)

    with mock.patch.object(Path, "touch", answer):
        extent = "6010000,6120000,3700000,3820000 [EPSG:3857]"
        again = run("build_map", REGION_EXTENT=extent, UNITS=1, **values)
    return {"first": first, "again": again, "open_before": before, "open_when_replaced": moments}


def exports():
    from geosolar_processing.exports import Exports

    layer, log = memory("mast", "Point?crs=EPSG:4326", ("POINT(54 32)",)), Log()
    context = createContext(log)
    (WORK / "exports").mkdir()
    copies, files = Exports(WORK / "exports", context, log), []
    for _ in range(4):
        files.append(copies.vector(QgsProcessingFeatureSource(layer, context), layer))
    return {"files": files}


def clicked_site():
    return run_dialog("site", PLACE="250000,3533000 [EPSG:32640]", HOURLY=str(WORK / "سال.epw"))


def many_sites():
    points = memory(
        "wells",
        "Point?crs=EPSG:3857&field=name:string",
        ("POINT(6050000 3750000)", "چاه"),
        ("POINT(0 0)", "Far"),
    )
    return run(
        "site",
        POINTS=points.id(),
        MONTH=[1],
        TILT_AMOUNT=20,
        REPORT="TEMPORARY_OUTPUT",
        PLACES=QgsProcessingOutputLayerDefinition("memory:", project),
    )


def firm_power():
    places = QgsProcessingOutputLayerDefinition("memory:", project)
    asked = {"DEMAND_MW": 10, "COVER": 70, "WITHOUT": [1], "REPORT": "TEMPORARY_OUTPUT"}
    return run("hybrid", PLACE_TEXT="Yazd", PLACES=places, **asked)


def screening():
    values = {
        name.upper(): given(QgsVectorLayer(f"{WORK / 'network.gpkg'}|layername={name}", name)).id()
        for name in ("grid", "roads", "protected")
    }
    values |= {"REGION": index("screen", "REGION", "Qom"), "RESOLUTION": "0.02", "OUT": str(WORK / "sites")}
    first = run_dialog("screen", TOP=3, SPACING_KM=5, **values)
    (WORK / "low.toml").write_text("[exclude]\nmax_elevation = 1500\n", encoding="utf-8")
    again = run("screen", TOP=2, SPACING_KM=5, CONFIG=str(WORK / "low.toml"), **values)
    project.mapLayersByName("Parcels")[0].startEditing()
    return {"first": first, "again": again, "edited": run("screen", TOP=1, **values)}


def fits():
    outputs = {
        "REPORT": "TEMPORARY_OUTPUT",
        "PLACES": QgsProcessingOutputLayerDefinition("memory:", project),
        "LAT": "36.74",
        "LON": "49.41",
        "ELEVATION": "330",
    }
    records = given(QgsVectorLayer(str(WORK / "days.csv"), "بجنورد"))
    records.setSubsetString("kept = 'yes'")
    solar = run("fit_solar", FILES_TABLE=records.id(), OUT=str(WORK / "sun.csv"), **outputs)
    project.clear()
    wind = run("fit_wind", FILES=[str(WORK / "synthetic_mast.csv")], OUT=str(WORK / "mast.csv"), **outputs)
    return {"solar": solar, "wind": wind}


def download():
    return run(
        "download", NAMES=[index("download", "NAMES", "Global Wind Atlas")], MIRROR=str(WORK / "mirror")
    )


def cancel():
    def cancelled(out, freeze):
        log, facts = Log(), {}

        def press(_):
            if not facts:
                facts.update(at=time.monotonic(), running=children(), staged=[p.name for p in out.iterdir()])
                if freeze:  # as if it were deep in a library, and deaf
                    os.kill(int(facts["running"][0]), signal.SIGSTOP)
                log.cancel()

        log.progressChanged.connect(press, Qt.ConnectionType.QueuedConnection)
        ended = run("build_map", log, MONTH=[0], RESOLUTION="1km", OUT=str(out))
        left = [path.name for path in out.iterdir()]
        return ended | facts | {"seconds": time.monotonic() - facts["at"], "left": left, "alive": children()}

    return {"heard": cancelled(WORK / "heard", False), "deaf": cancelled(WORK / "deaf", True)}


def mistakes():
    out = {"OUT": str(WORK / "never")}
    return {
        "value": run("build_map", RESOLUTION="fine", **out),
        "two regions": run("build_map", REGION=0, REGION_EXTENT="54,55,31,32 [EPSG:4326]", **out),
        "no place": run(
            "site", REPORT="TEMPORARY_OUTPUT", PLACES=QgsProcessingOutputLayerDefinition("memory:", project)
        ),
    }


def programs():
    """`download` with no data set only lists them."""
    from geosolar_processing.description import DESCRIPTION

    def with_setting(path):
        ProcessingConfig.setSettingValue("GEOSOLAR_PROGRAM", str(path))
        return run("download")

    found = {name: with_setting(WORK / name) for name in ("nowhere", "dem.tif", "bin")}
    found["other"] = with_setting("/usr/bin/python3")
    with mock.patch.dict(DESCRIPTION, python=str(WORK / "removed" / "python")):
        found["removed"] = with_setting("")
        with mock.patch.dict(os.environ, PATH=f"{WORK / 'bin'}:{os.environ['PATH']}"):
            found["on path"] = with_setting("")
    return found


def uninstall():
    qgis.utils.unloadPlugin("geosolar_processing")
    return {
        "provider": registry.providerById("geosolar"),
        "setting": "GEOSOLAR_PROGRAM" in ProcessingConfig.settings,
    }


if __name__ == "__main__":
    # As the launchers of QGIS do. Either of the first two would stop geosolar's Python.
    for name in ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DRIVER_PATH"):
        os.environ[name] = f"/qgis:{os.environ.get(name, '')}".rstrip(":")
    seen = {}
    scenes = (
        install,
        untouched_dialogs,
        maps,
        exports,
        clicked_site,
        many_sites,
        screening,
        stats,
        plant,
        firm_power,
        fits,
        cancel,
        mistakes,
    )
    for scene in (*scenes, download, programs, uninstall):
        project.clear()
        try:
            seen[scene.__name__] = scene()
        except Exception:
            seen[scene.__name__] = traceback.format_exc()
        (WORK / "seen.json").write_text(json.dumps(seen, default=str), encoding="utf-8")
    os._exit(0)  # QGIS may crash while Python tears its objects down
