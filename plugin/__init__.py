"""The QGIS side without widgets: layers to network, results to styled layers, Processing."""
