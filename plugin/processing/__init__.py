"""The Processing provider. Its modules load with QGIS, so they import the engine only to run."""
