"""Joins tables, supernetwork and route sets into a model that is ready to solve."""
