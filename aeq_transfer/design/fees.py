"""The fees that a design may charge, in money for each vehicle."""

from collections.abc import Mapping
from math import isfinite
from numbers import Real

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Floats
from aeq_transfer.errors import InputError, listed
from aeq_transfer.notes import Notes
from aeq_transfer.problem.fields import numbers
from aeq_transfer.settings import Settings

STEPS = 10
"""Across a range that has no `fee_step`."""
MOST_FEES = 201


def fees_of(sites: pd.DataFrame, fees: Mapping[str, float], settings: Settings) -> Floats:
    """[N] Today's fees, with those named by `site_id` replaced."""
    if not hasattr(fees, "items"):
        raise InputError(f'Fees are money by site_id, as in {{"north": 2.5}}, not a {type(fees).__name__}.')
    fee, ids, notes = numbers(sites, "fee").copy(), sites["site_id"].tolist(), Notes()
    for site, money in fees.items():
        if str(site) not in ids:
            notes.fault(f"There is no site '{site}' to charge a fee at. Use one of {listed(ids)}.")
        elif not (isinstance(money, Real) and isfinite(money)):
            notes.fault(f"The fee at site '{site}' is {money!r}. Give an amount of money for each vehicle.")
        else:
            fee[ids.index(str(site))] = money
    if fee.any() and not settings.costs.value_of_time:
        notes.fault("A fee needs costs.value_of_time, which says how much travellers mind it. Set that.")
    notes.raise_faults()
    return fee


def fee_options(sites: pd.DataFrame, settings: Settings, held: Mapping[str, float]) -> Floats:
    """[N, options] Each site's in rising order, the last repeated. An existing site may always keep its own, first."""
    fee, notes, options = fees_of(sites, held, settings), Notes(), []
    for site, own in zip(sites.itertuples(), fee.tolist(), strict=True):
        if site.site_id in map(str, held) or (np.isnan(site.min_fee) and np.isnan(site.max_fee)):
            options.append([own])
            continue
        low = min(own, site.max_fee) if np.isnan(site.min_fee) else site.min_fee
        step = site.fee_step if site.fee_step > 0 else (site.max_fee - low) / STEPS or 1
        if not low <= site.max_fee:
            notes.fault(f"Site {site.site_id} has a `min_fee` of {low:g}. Give it a `max_fee` of at least that.")
        elif (count := int((site.max_fee - low) / step + 1e-9) + 1) > MOST_FEES:
            notes.fault(f"Site {site.site_id} has {count:,} fees to choose from. Raise its `fee_step`.")
        else:
            grid = np.round(low + step * np.arange(count), 9).tolist()
            options.append(list(dict.fromkeys([own] * (site.existing_capacity > 0) + grid)))
    if any(map(any, options)) and not settings.costs.value_of_time:
        notes.fault("A `max_fee` needs costs.value_of_time, which says how much travellers mind a fee. Set that.")
    notes.raise_faults()
    width = max(map(len, options), default=1)
    return np.array([own + own[-1:] * (width - len(own)) for own in options]).reshape(-1, width)
