"""Loaded by `-p`, because pytest-qgis starts Qt before it reads any conftest."""

import os

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
