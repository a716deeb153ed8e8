"""Small studies to design, and their best designs found without the search."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import aeq_transfer as at
from tests.conftest import CASES
from tests.random_studies import random_town

SIGNS = {"new_trips": 1, "travel_time": -1, "transit_share": 1, "car_distance": -1, "user_benefit": 1}


def priced_town(seed, sites=5, budget=2500, **columns):
    """Each lot is closed or has 30 or 150 spaces. Every fifth site is a drop-off."""
    town, rng = random_town(seed, sites=sites), np.random.default_rng(seed)
    table = town.sites.assign(min_capacity=30, max_capacity=150, step=120, occupied=0)
    table = table.assign(fixed_cost=100 * rng.integers(1, 9, sites), unit_cost=rng.integers(2, 9, sites))
    return replace(town, sites=table.assign(**columns), settings=town.settings | {"design": {"budget": budget}})


def edited(folder, table="sites", **columns):
    """A copy of a case with some columns of one table replaced."""
    path = folder / f"{table}.csv"
    pd.read_csv(path).assign(**columns).to_csv(path, index=False)
    return folder


def town(**settings):
    return at.Study.open(CASES / "town", settings={key.replace("__", "."): value for key, value in settings.items()})


def sizes(result):
    return {site: figures["capacity"] for site, figures in result.summary["sites"].items()}


def gain(summary, objective):
    return SIGNS[objective] * (summary[objective] - summary["baseline"][objective])


def every_summary(study, choices):
    """`evaluate` on every combination of the sizes that are listed for each site."""
    return [study.evaluate(dict(zip(choices, each, strict=True))).summary for each in product(*choices.values())]
