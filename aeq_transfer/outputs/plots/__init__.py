"""Still pictures of a run, drawn with matplotlib."""

from aeq_transfer.outputs.plots.run_map import plot_run

__all__ = ["plot_run"]
