"""Getting started: a study for an existing project or folder, and samples."""

from aeq_transfer.starter.init import Setup, init_study, propose_candidates

__all__ = ["Setup", "init_study", "propose_candidates"]
