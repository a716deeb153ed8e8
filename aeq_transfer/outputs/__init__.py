"""Runs to layers, files and the report."""
