"""Estimates of designs that have not been solved. Start at `model.py`."""
