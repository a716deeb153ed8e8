"""Planned growth: the most new trips that a design allows, by successive linear programming."""
