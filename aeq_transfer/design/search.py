"""The genetic search."""

import numpy as np
import pandas as pd

from aeq_transfer.design.space import key_of
from aeq_transfer.errors import InfeasibleError
from aeq_transfer.schema.modes import MINIMISED
import time
from aeq_transfer import progress


def search(space, evaluator, no_build, objective, seed, time_limit):
    rng, began, gains, rows = np.random.default_rng(seed), time.monotonic(), {}, []
    sign, base = -1 if objective in MINIMISED else 1, no_build.equilibrium.value(objective)
    most = 200 if evaluator.model.zones < 30 else 25
    levels = space.least()
    for _ in range(20 * most):
        if key_of(levels) not in gains:
            try:
                gains[key_of(levels)] = sign * (evaluator(space.capacity(levels)).equilibrium.value(objective) - base)
            except InfeasibleError:
                gains[key_of(levels)] = -1e300
            rows.append((len(gains), time.monotonic() - began, max(gains.values())))
            progress.report("Searching", len(gains) / (most + 1))
        if len(gains) >= most or time.monotonic() - began > (time_limit or np.inf):
            break
        top = sorted(gains, key=gains.get)[-4:]
        one, other = (np.array(top[i]) for i in rng.integers(len(top), size=2))
        levels = np.where(rng.random(len(one)) < 0.5, one, other)
        levels = np.where(
            rng.random(len(one)) < 2 / (1 + len(one)), rng.integers(space.lowest, space.highest + 1), levels
        )
        while not space.allows(levels):
            levels[rng.choice(np.flatnonzero(levels > space.lowest))] -= 1
    progress.report("Searching", 1)
    best = np.array(max(gains, key=gains.get))
    return evaluator(space.capacity(best)), pd.DataFrame(rows, columns=["evaluation", "seconds", "best"])
