"""The version. Its one source is metadata.txt, which QGIS reads and the wheel carries."""

import configparser
from pathlib import Path

_metadata = configparser.ConfigParser(interpolation=None)
_metadata.read(Path(__file__).resolve().parents[1] / "metadata.txt", encoding="utf-8")

VERSION = _metadata["general"]["version"]
