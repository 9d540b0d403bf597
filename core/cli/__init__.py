"""The `nirengi` command."""
