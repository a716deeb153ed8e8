"""Finding which file of a plain folder is which, and what its columns are called."""

from aeq_transfer.starter.folders.roles import draft_files

__all__ = ["draft_files"]
