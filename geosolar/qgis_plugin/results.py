"""The files that a run wrote, as styled layers of the open project."""

from __future__ import annotations

import contextlib
import sqlite3
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator
from xml.etree import ElementTree

from qgis.core import (
    QgsFillSymbol,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtXml import QDomDocument

from .description import tr
from .open_files import file_of

_TITLE = "geosolar/title"  # what a layer and its classes were called when it was last styled
_FOLDER = "geosolar/folder"  # marks a folder's group, whatever the user then calls it


@dataclass(frozen=True)
class Result:
    file: Path
    title: str
    is_raster: bool = False
    sublayer: str = ""
    groups: tuple[str, ...] = ()
    visible: bool = True
    style: str = ""  # as QML; a raster's lies beside it
    symbol: dict[str, str] | None = None  # in place of a style: the properties of a marker or a fill
    classes: tuple[str, ...] = ()  # a raster's names for its codes

    @property
    def wording(self) -> str:
        return "\n".join([self.title, *self.classes])

    @property
    def source(self) -> str:
        return f"{self.file}|layername={self.sublayer}" if self.sublayer else str(self.file)


def find_results(written: list[Path], overlays: list[str]) -> list[Result]:
    """The layers of a run, with the titles, groups and styles of the project that geosolar wrote for it."""
    results = []
    for project in (path for path in written if path.suffix == ".qgz"):
        with zipfile.ZipFile(project) as archive:
            root = ElementTree.fromstring(archive.read(f"{project.stem}.qgs"))
        layers = {layer.findtext("id"): layer for layer in root.iter("maplayer")}
        for node, groups in _leaves(root.findall("layer-tree-group")[0], ()):
            name, _, sublayer = node.attrib["source"].partition("|layername=")
            file, title = project.parent / name, node.attrib["name"]
            if sublayer in overlays:
                style = layers[node.get("id")]
                style.tag = "qgis"
                style.set("version", root.attrib["version"])
                qml = ElementTree.tostring(style, "unicode")
                results.append(Result(file, title, sublayer=sublayer, style=qml))
            elif file in written and not node.attrib["id"].startswith("geosolar_overlay"):
                visible = node.get("checked") == "Qt::Checked"
                names = tuple(entry.attrib["label"] for entry in layers[node.get("id")].iter("paletteEntry"))
                results.append(Result(file, title, True, groups=groups, visible=visible, classes=names))
    return results


def find_layout(written: list[Path]) -> list[Result]:
    """The layers of a plant's layout. Which of them it has depends on the technology and the land."""
    looks = {
        "turbines": (
            tr("Turbines"),
            {"name": "circle", "color": "#1f5f8b", "outline_color": "white", "size": "3"},
        ),
        "array": (tr("Modules"), {"color": "31,95,139,110", "outline_color": "#1f5f8b"}),
        "excluded": (tr("Ruled out"), {"color": "200,85,61,110", "outline_style": "no"}),
        "parcel": (tr("Parcel"), {"style": "no", "outline_color": "#e8112d", "outline_width": "0.6"}),
    }
    results = []
    for file in (path for path in written if path.name == "layout.gpkg"):
        with contextlib.closing(sqlite3.connect(str(file))) as database:
            present = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
        results += [
            Result(file, title, sublayer=x, symbol=look) for x, (title, look) in looks.items() if x in present
        ]
    return results


def _leaves(
    group: ElementTree.Element, path: tuple[str, ...]
) -> Iterator[tuple[ElementTree.Element, tuple[str, ...]]]:
    for node in group:
        if node.tag == "layer-tree-group":
            yield from _leaves(node, (*path, node.attrib["name"]))
        elif node.tag == "layer-tree-layer":
            yield node, path


def add_results(project: QgsProject, results: list[Result], group_name: str) -> None:
    """Add layers to the project. An open one stays in place, and is restyled only if its words changed."""
    present = {(file_of(layer), _sublayer(layer)): layer for layer in project.mapLayers().values()}
    places: dict[tuple[str, ...], int] = {}  # new layers go on top of each group, in their own order
    root, folder = project.layerTreeRoot(), str(results[0].file.parent)
    known = [group for group in root.findGroups() if group.customProperty(_FOLDER) == folder]
    top = known[0] if known else QgsLayerTreeGroup(group_name)
    for result in results:
        layer = present.get((result.file.resolve(), result.sublayer))
        if layer is not None:
            if layer.customProperty(_TITLE, result.wording) != result.wording:
                _apply_style(layer, result)
            continue
        layer = (QgsRasterLayer if result.is_raster else QgsVectorLayer)(result.source, result.title)
        _apply_style(layer, result)
        project.addMapLayer(layer, False)
        group = top
        for depth, name in enumerate(result.groups):
            child = next((child for child in group.findGroups() if child.name() == name), None)
            group = group.insertGroup(_next(places, result.groups[:depth]), name) if child is None else child
        node = group.insertLayer(_next(places, result.groups), layer)
        node.setExpanded(result.visible)
        node.setItemVisibilityChecked(result.visible)
    if not known and top.children():
        top.setCustomProperty(_FOLDER, folder)
        top.setExpanded(False)  # the Layers panel unfolds a group only when this changes
        root.insertChildNode(0, top)
        top.setExpanded(True)


def _next(places: dict[tuple[str, ...], int], groups: tuple[str, ...]) -> int:
    places[groups] = places.get(groups, -1) + 1
    return places[groups]


def _sublayer(layer: QgsMapLayer) -> str:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return parts.get("layerName") or ""


def _apply_style(layer: QgsMapLayer, result: Result) -> None:
    if result.is_raster:
        layer.loadNamedStyle(str(result.file.with_suffix(".qml")))
    elif result.style:
        document = QDomDocument()
        document.setContent(result.style)
        layer.importNamedStyle(document)
    elif result.symbol:
        kind = QgsMarkerSymbol if "name" in result.symbol else QgsFillSymbol
        layer.renderer().setSymbol(kind.createSimple(result.symbol))
    layer.setName(result.title)
    layer.setCustomProperty(_TITLE, result.wording)
    layer.triggerRepaint()
