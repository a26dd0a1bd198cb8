{% import "raster.xml" as raster %}
<!DOCTYPE qgis>
<qgis version="3.22.0" styleCategories="Symbology">
{{ raster.pipe(style, ramp) }}
</qgis>
