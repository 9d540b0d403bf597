"""Readers and writers of stations and observations, one format a module."""
