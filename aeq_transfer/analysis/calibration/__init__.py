"""Fitting constants to observed shares and counts."""
