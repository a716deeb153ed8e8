"""Variations on the made-up run."""

from tests.runs import make_run

HOSTILE_NAME = (
    "</script><script>window.hacked=1</script><img src=x onerror='window.hacked=1'> &lt; \"$\\frac$\" {{7*7}}"
)


def today(*, command="evaluate", sites=True):
    """A run that builds nothing."""
    run = make_run(tables=False)
    before = run.summary["baseline"]
    run.summary = before | ({"baseline": before} if command == "design" else {})
    run.record["command"] = command
    layers = run.layers
    layers["sites"] = layers["sites"].assign(status="not built", capacity=0.0, existing_capacity=0.0, cost=0.0)
    layers["sites"] = layers["sites"].iloc[: None if sites else 0]
    layers["catchments"] = layers["catchments"].iloc[:0]
    layers["links"]["car_change"] = layers["zones"]["benefit"] = 0.0 if command == "design" else float("nan")
    return run
