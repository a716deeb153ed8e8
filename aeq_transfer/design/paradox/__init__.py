"""Sizes at which more spaces make things worse.

More spaces can worsen a measure in two ways. Travellers may just choose differently: some leave transit for a drive to
the site, or make a new trip. That is a side effect, and would happen on empty roads. Or they may slow each other down,
which is a paradox in Braess's sense. Solving again with every link's cost held tells the two apart: the harm that
remains is the side effect, and a range is a paradox if that is less than half of it.
"""

from aeq_transfer.design.paradox.check import check_design
from aeq_transfer.design.paradox.scan import Findings, find_paradoxes

__all__ = ["Findings", "check_design", "find_paradoxes"]
