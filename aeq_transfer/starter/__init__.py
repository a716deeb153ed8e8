"""Getting started: a study for an existing project, and samples."""

from aeq_transfer.starter.init import init_study, propose_candidates

__all__ = ["init_study", "propose_candidates"]
