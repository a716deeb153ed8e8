"""An equilibrium to the tables of a run."""
