"""Additions to the generated pages, one module an analysis. See `ui.page`."""
