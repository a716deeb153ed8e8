"""A second question of Porto Alegre, once the first has filled the cache."""

import os
from collections.abc import Iterator
from unittest.mock import patch

from benchmarks.cities import PERIODS, Cities
from benchmarks.figures import Figure, command

CITY = "porto_alegre"


def figures(cities: Cities) -> Iterator[Figure]:
    """The release's own `init` sets the study up, so that both versions answer the same question."""
    older = {} if cities.release is None else {"python": cities.release}
    folder = cities.unpack(CITY, cities.scratch / "reuse")
    command("init", folder, "--period", PERIODS[CITY], **older)
    ask = "evaluate", folder, "--capacity=P01=100"
    cold = min(command(*ask, **older).seconds for _ in range(2))
    with patch.dict(os.environ, AEQ_TRANSFER_CACHE=str(cities.scratch / "cache")):
        first, second = command(*ask).seconds, command(*ask).seconds
    yield Figure("Porto Alegre: `evaluate`, saved, with an empty cache", first, "s")
    yield Figure("Porto Alegre: the next `evaluate`", second, "s")
    if older:
        yield Figure("The next `evaluate`, over release 0.1.0's", second / cold, target=0.25)
