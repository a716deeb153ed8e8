"""The money in plain words: what a plan returns, how sure that is, and the reason for each of its sites."""

from typing import Any

import pandas as pd

from aeq_transfer.outputs.view.decision import Figure, is_design, objective
from aeq_transfer.outputs.view.site_list import changes, site_list
from aeq_transfer.outputs.view.units import Shown
from aeq_transfer.outputs.view.wording import counted, joined, measure, number, percent, span
from aeq_transfer.schema.modes import LABELS
from aeq_transfer.schema.run import Run

_USERS = {"park_ride": "car", "bike_ride": "bike", "kiss_ride": "drop-off"}


def amount(value: float) -> str:
    """To three digits, which is more than any forecast knows."""
    for size, word in ((1e9, " billion"), (1e6, " million")):
        if abs(value) >= size:
            return number(value / size) + word
    return number(float(f"{value:.3g}"))


def _appraised(run: Run) -> dict[str, float]:
    """Where there are ranges, the values to expect. Those at the modelled demand lie near the top of theirs."""
    table = run.tables.get("appraisal", pd.DataFrame(columns=["item", "value"]))
    values = dict(zip(table["item"], table["value"], strict=True))
    if "Net present value" not in values:
        return {}
    for name, item in (("net_benefit", "Net present value"), ("benefit_cost_ratio", "Benefit-cost ratio")):
        if name in (ranges := run.summary.get("ranges", {})):
            values[item] = ranges[name]["expected"]
    return values | {"Present benefits": values["Net present value"] + values["Present costs"]}


def money_figures(run: Run) -> list[Figure]:
    if not (values := _appraised(run)):
        return []
    ranges, money = run.summary.get("ranges", {}), Shown.of(run).money

    def between(name: str, text: Any, otherwise: str) -> str:
        return f"80% range {text(ranges[name]['low'])} to {text(ranges[name]['high'])}" if name in ranges else otherwise

    is_goal, years = is_design(run) and objective(run) == "net_benefit", run.record["settings"]["appraisal"]["years"]
    figures = [
        Figure("Costs", money(amount(values["Present costs"])), "building and upkeep"),
        Figure("Returns", money(amount(values["Present benefits"])), f"over {counted(years, 'year')}, discounted"),
        Figure("Net benefit", money(amount(values["Net present value"])), between("net_benefit", amount, ""), is_goal),
    ]
    if "Benefit-cost ratio" in values:
        ratio = between("benefit_cost_ratio", lambda value: number(value, 2), "returns over costs")
        figures.append(Figure("Benefit-cost ratio", number(values["Benefit-cost ratio"], 2), ratio))
    return figures


def money_sentences(run: Run) -> list[str]:
    values, sentences = _appraised(run), []
    if values:
        net, costs = values["Net present value"], values["Present costs"]
        verdict = f"{amount(abs(net))} {'more' if net >= 0 else 'less'} than the {amount(costs)} that it costs"
        opening = "If all were built now, this plan would return" if "stages" in run.tables else "This plan returns"
        opening = opening.replace("returns", "is expected to return") if "ranges" in run.summary else opening
        returns = f"{opening} {amount(values['Present benefits'])} in today's money"
        sentences += [
            f"{returns}, which is {verdict} with upkeep." if costs else f"{returns}, and builds nothing.",
            _sureness(run),
        ]
        if -(lost := values.get("Change in parking charge revenue", 0)) > abs(values["Value of user benefit"]) / 2:
            sentences.append(f"That counts {amount(-lost)} a period that car parks at destinations no longer take.")
    if "stages" in run.tables:
        sentences.append(_stages(run))
    return [*sentences, why_unspent(run)] if "unspent" in run.summary else sentences


def _sureness(run: Run) -> str:
    if (found := run.summary.get("ranges", {}).get("net_benefit")) is None:
        return "The study takes the demand at its sites as known, so that figure has no range."
    odds = "It is very likely to pay for itself" if found["low"] > 0 else "It may or may not pay for itself"
    odds = "It is unlikely to pay for itself" if found["high"] < 0 else odds
    return (
        f"{odds}: allowing for the doubt about each site's demand, 8 times in 10 the net benefit lies between "
        f"{amount(found['low'])} and {amount(found['high'])}."
    )


def _stages(run: Run) -> str:
    table = run.tables["stages"]
    spending = joined([f"{amount(stage.cost)} in year {stage.year}" for stage in table.itertuples()])
    worth = f", for a net benefit of {amount(table['value'].sum())}" if objective(run) == "net_benefit" else ""
    return f"Built in stages as demand grows, it spends {spending}{worth}."


def why_unspent(run: Run) -> str:
    left, sites = run.summary["unspent"], site_list(run).set_index("site_id")
    site, ratio = sites.loc[left["site_id"]], left["benefit_cost_ratio"]
    opening = "Nothing more is worth building" if run.summary["cost"] else "Nothing is worth building"
    if run.summary["cost"] and left["money"] is not None:
        opening = f"{amount(left['money'])} of the budget is left unspent"
    works = (
        "a drop-off"
        if site["kind"] == "kiss_ride"
        else counted(left["capacity"] - site["capacity"], "more space" if site["capacity"] else "space")
    )
    returns = f"only {number(min(ratio, 0.99), 2)} for each 1 that it costs" if ratio < 0.995 else "about what it costs"
    if ratio > 1.05:
        return f"{opening}, although {works} at {site['label']} may be worth it. Let the search run to its end."
    return f"{opening}: the best use of the money, {works} at {site['label']}, would return {returns}."


def site_reasons(run: Run) -> list[tuple[Any, str]]:
    """Each site that the run changes, as a row of `site_list`, and one sentence."""
    sites = site_list(run)
    sites = sites[changes(sites)].reindex(
        columns=sites.columns.union(["gain", "chance_of_paying", "year", "fills_at"], sort=False)
    )
    return [(site, f"{_works(site)}{_use(run, site)}{_return(run, site)}.") for site in sites.itertuples()]


def _works(site: Any) -> str:
    fee = getattr(site, "fee", 0)
    charge = f"charge {number(fee, 2)}" if fee else "charge nothing"
    if site.status == "existing":
        return f"{charge.capitalize()} in place of {number(site.existing_fee, 2)}"
    added = counted(abs(site.capacity - site.existing_capacity), "space")
    works = {
        "new": "Open a drop-off" if site.kind == "kiss_ride" else f"Build {added} of {LABELS[site.kind]}",
        "expanded": f"Add {added} to today's {number(site.existing_capacity, 0)}",
        "reduced": f"Take away {added}",
        "closed": "Close it",
    }[site.status]
    works += "" if pd.isna(site.year) else f", from year {site.year:.0f}"
    return works + (f" and {charge}" if site.is_open and fee != getattr(site, "existing_fee", 0) else "")


def _use(run: Run, site: Any) -> str:
    if not site.is_open:
        return ""
    users = counted(site.use, _USERS[site.kind])
    if getattr(site, "use_high", 0) > getattr(site, "use_low", 0):
        return f": expect {counted(site.expected_use, _USERS[site.kind])} ({span(site.use_low, site.use_high)})"
    if site.occupancy >= 0.9999:
        return f": {users} would fill it" + (f" by {time}" if pd.notna(time := site.fills_at) and time else "")
    return f": {users} would use it"


def _return(run: Run, site: Any) -> str:
    if pd.isna(site.gain):
        return ""
    link = ", and it" if site.is_open else ": that"
    if pd.isna(site.net_benefit):
        what = measure(objective(run), Shown.of(run))
        size = f"{number(abs(site.gain * what.scale))} {what.unit}"
        return f"{link} {'gains' if site.gain >= 0 else 'loses'} {size} on the goal of {what.goal}"
    if not site.cost:
        return f"{link} is worth {amount(site.net_benefit)}"
    chance = site.chance_of_paying
    likely = "under 1%" if chance < 0.005 else percent(min(chance, 0.99))
    odds = "" if pd.isna(chance) else f", with a chance of {likely} of paying for itself"
    return f"{link} returns {number(site.gain / (site.gain - site.net_benefit), 2)} for each 1 that it costs{odds}"
