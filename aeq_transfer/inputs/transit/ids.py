"""Ids as text."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from aeq_transfer.arrays import Bools


def among(ids: pd.Series | pd.Index, known: Collection[str]) -> Bools:
    """As `isin`, which for text turns each of `known` into an Arrow scalar, one by one."""
    if not len(ids) or not len(known):
        return np.zeros(len(ids), bool)
    codes, distinct = pd.factorize(ids)
    return np.append(distinct.astype(object).isin(pd.Index(known).unique().astype(object)), False)[codes]
