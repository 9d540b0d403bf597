"""A result's layer group as an ordinary QGIS print layout. All of this runs on the main thread."""
