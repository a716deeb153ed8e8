"""Shortest paths and route sets on a graph of links."""

from aeq_transfer.network.routing.all_routes import AllRouter
from aeq_transfer.network.routing.router import PathRouter

__all__ = ["AllRouter", "PathRouter"]
