"""What drawing a plan needs of QGIS: edits of the input layers, and a terrain model."""
