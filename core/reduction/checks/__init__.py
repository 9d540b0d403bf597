"""Observations held against each other, before any adjustment."""
