"""The menu, the toolbar and the dock."""
