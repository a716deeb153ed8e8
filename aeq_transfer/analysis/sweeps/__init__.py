"""Varying capacities or settings, for a table and a plot."""
