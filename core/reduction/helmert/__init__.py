"""One list of coordinates fitted to another, with its tests."""
