"""Nirengi: geodetic networks in QGIS. The engine, which needs no QGIS, is `nirengi.core`."""
