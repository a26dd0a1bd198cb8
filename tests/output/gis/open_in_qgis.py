"""Run by the Python that QGIS belongs to: open a project, render it to a PNG, and describe it as JSON."""

import json
import os
import sys

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayerTreeModel,
    QgsLayoutExporter,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
)
from qgis.gui import QgsLayerTreeView
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QFont, QPainter

WEIGHTS = {QFont.Weight.Normal: "normal", QFont.Weight.Bold: "bold"}
application = QgsApplication([], True)
application.initQgis()
project = QgsProject.instance()
opened = project.read(sys.argv[1])
root = project.layerTreeRoot()


def describe(node):
    layer = node.layer()
    found = {
        "name": layer.name(),
        "valid": layer.isValid(),
        "group": node.parent().name(),
        "visible": node.isVisible(),
    }
    found |= {"source": layer.source(), "crs": layer.crs().authid(), "renderer": layer.renderer().type()}
    found |= {
        "multiplies": layer.blendMode() == QPainter.CompositionMode.CompositionMode_Multiply,
        "labels": getattr(layer, "labelsEnabled", bool)(),
    }
    found["weight"] = WEIGHTS.get(drawn_weights.get(layer.id()))
    if isinstance(layer, QgsRasterLayer):
        to_layer = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), layer.crs(), project)
        value, known = layer.dataProvider().sample(to_layer.transform(QgsPointXY(54.525, 32.225)), 1)
        found["near_yazd"] = value if known else None
        alone = QgsRasterLayer(layer.source())  # picks up the .qml beside the file
        for key, styled in (("legend", layer), ("qml", alone)):
            found[key] = [
                (label, colour.name()) for label, colour in styled.renderer().legendSymbologyItems()
            ]
    return found


settings = QgsMapSettings()
settings.setLayers(root.checkedLayers())
settings.setDestinationCrs(project.crs())
settings.setExtent(project.viewSettings().defaultViewExtent())
settings.setOutputSize(QSize(1100, 850))
job = QgsMapRendererSequentialJob(settings)
job.start()
job.waitForFinished()
job.renderedImage().save(sys.argv[2])
labelling = job.takeLabelingResults()
drawn_weights = {label.layerID: label.labelFont.weight() for label in labelling.allLabels()}

panel, tree = QgsLayerTreeView(), QgsLayerTreeModel(root)
tree.setFlag(QgsLayerTreeModel.Flag.AllowNodeChangeVisibility)
panel.setModel(tree)
panel.resize(480, 850)
panel.grab().save(sys.argv[2].replace(".png", "_panel.png"))

(layout,) = project.layoutManager().printLayouts()
export = QgsLayoutExporter.ImageExportSettings()
export.dpi = 100
QgsLayoutExporter(layout).exportToImage(sys.argv[2].replace(".png", "_layout.png"), export)
found = {"opened": opened, "crs": project.crs().authid(), "title": layout.itemById("title").currentText()}
print(json.dumps(found | {"layers": [describe(node) for node in root.findLayers()]}), flush=True)
os._exit(0)  # QGIS may crash while Python tears its objects down
