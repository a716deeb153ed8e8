"""The report's Bokeh plots, as HTML that carries its own copy of the library."""

from dataclasses import dataclass
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources
from markupsafe import Markup

from aeq_transfer.outputs.report.charts import charts
from aeq_transfer.outputs.report.maps import maps
from aeq_transfer.outputs.view.map_layers import MapLayers
from aeq_transfer.schema.run import Run


@dataclass(frozen=True)
class Plots:
    places: dict[str, Markup]
    """The element in which each plot appears, by name: `sites`, `changes`, `search` and `frontier`."""
    scripts: Markup


def embedded_plots(run: Run, layers: MapLayers | None) -> Plots:
    plots: dict[str, Any] = (maps(layers) if layers else {}) | charts(run)
    if not plots:
        return Plots({}, Markup())
    script, places = components(plots)
    # Only the core: the default set would add 2.5 MB of widgets and equation typesetting.
    library = Resources(mode="inline", components=["bokeh"], log_level="warn").render_js()
    return Plots({name: Markup(place) for name, place in places.items()}, Markup(library + script))
