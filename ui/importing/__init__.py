"""The one import action: any file that Nirengi reads, previewed and stored as layers."""

from .dialog import import_files

__all__ = ["import_files"]
