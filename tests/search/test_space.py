"""The rules of a design, against plain lists of sizes."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aeq_transfer.design.capacities import building_costs
from aeq_transfer.design.search.genetic import child, random_design
from aeq_transfer.design.search.moves import combined, neighbours
from aeq_transfer.design.search.sizing import Knapsack, Sizes, repaired
from aeq_transfer.design.space import Space, key_of
from aeq_transfer.settings.design import Design

SEEDS = st.integers(0, 10**6)


def random_sites(seed):
    rng = np.random.default_rng(seed)
    kind = rng.choice(["park_ride", "bike_ride", "kiss_ride"], 4)
    columns = {
        "existing_capacity": np.minimum(rng.choice([0, 0, 20, 35], 4), np.where(kind == "kiss_ride", 1, 99)),
        "min_capacity": rng.choice([np.nan, 10, 25], 4),
        "max_capacity": rng.choice([25, 30, 65], 4),
        "step": rng.choice([10, 20], 4),
        "fixed_cost": rng.choice([0, 100], 4),
        "unit_cost": rng.choice([0, 3, 7], 4),
    }
    flags = {"required": np.array([rng.random() < 0.5, False, False, False]), "can_close": rng.random(4) < 0.5}
    sites = pd.DataFrame(columns, dtype=float).assign(kind=kind, fee=0.0, **flags)
    staying = (sites.required | ((sites.existing_capacity > 0) & ~sites.can_close)).sum()
    options = Design(budget=275 * sites.required[0] + rng.integers(500), max_sites=int(rng.integers(staying, 5)))
    return sites, options, Space.of(sites, options, np.ones(4, bool))


def listed_designs(sites, options):
    choices = []
    for site in sites.itertuples():
        first = site.step if np.isnan(site.min_capacity) else site.min_capacity
        grid = [1] if site.kind == "kiss_ride" else np.arange(first, site.max_capacity + 1, site.step)
        sizes = {0, site.existing_capacity, *(size for size in grid if size > site.existing_capacity)}
        choices.append(sizes - {0} if site.required or (site.existing_capacity and not site.can_close) else sizes)
    designs = np.array(list(product(*choices)), float)
    allowed = (building_costs(sites, designs).sum(1) <= options.budget) & ((designs > 0).sum(1) <= options.max_sites)
    return set(map(tuple, designs[allowed]))


@given(SEEDS)
def test_the_designs_are_exactly_those_that_the_sites_and_the_budget_allow(seed):
    sites, options, space = random_sites(seed)
    designs = np.array(list(space.designs()))
    assert sorted(map(tuple, space.capacity(designs))) == sorted(listed_designs(sites, options))
    assert space.costs(designs) == pytest.approx(building_costs(sites, space.capacity(designs)))


@given(SEEDS)
def test_every_operator_gives_allowed_designs(seed):
    sites, options, space = random_sites(seed)
    rng = np.random.default_rng(seed)
    made = [space.least(), repaired(space, rng.integers(-1, 9, 4), rng), random_design(space, rng)]
    made += [child(space, list(map(key_of, made)), rng) for _ in range(5)]
    moves = neighbours(space, made[2])
    made += [*moves, *combined(space, made[2], moves)]
    assert set(map(tuple, space.capacity(np.array(made)))) <= listed_designs(sites, options)


def lots(count, budget, **columns):
    blank = {"kind": "park_ride", "existing_capacity": 0.0, "min_capacity": np.nan, "max_capacity": 1e9, "step": 1.0}
    blank |= {"fee": 0.0, "fixed_cost": 0.0, "unit_cost": 1.0, "required": False, "can_close": False}
    return Space.of(pd.DataFrame(blank | columns, index=range(count)), Design(budget=budget), np.ones(count, bool))


def test_a_step_of_one_up_to_a_billion_spaces_has_few_neighbours_near_and_far():
    moves = np.array(neighbours(lots(2, 2e6), np.array([10**6, 10**6])))
    assert len(moves) < 150
    assert {1, 3**12} <= set(moves[:, 0] - 10**6)


@given(SEEDS)
def test_the_knapsack_finds_the_best_of_all_allowed_designs_when_gains_add_up(seed):
    space, rng = random_sites(seed)[2], np.random.default_rng(seed)
    gains, tables = rng.normal(1, 2, (4, space.highest.max() + 1)), []
    for site in space.undecided:
        levels = np.arange(space.lowest[site], space.highest[site] + 1)
        tables.append(Sizes(site, levels, space.at(np.array([site])).costs(levels), gains[site, levels]))
    best = max(space.designs(), key=lambda key: gains[range(4), key].sum())
    assert key_of(Knapsack.over(space, random_design(space, rng), tables).best()) == best


def test_a_design_that_costs_the_budget_but_for_rounding_is_allowed():
    assert lots(1, 0.3, unit_cost=0.1).allows(np.array([3]))
