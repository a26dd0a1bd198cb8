"""What a run leaves on disk: GeoTIFFs, styles, the QGIS project, pictures, pages and reports."""
