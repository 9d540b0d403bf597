"""The measurable plan is printed like any other."""

from .design import sheet

__all__ = ["sheet"]
