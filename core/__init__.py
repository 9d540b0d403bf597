"""The engine. It needs numpy, scipy, pyproj and matplotlib, and never QGIS or Qt."""
