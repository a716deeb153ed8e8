"""For tests that need a program which pip does not install."""

import os

import pytest


def require(found, program):
    """Returns `found`, or else skips the test. CI must not skip."""
    if not found:
        (pytest.fail if os.environ.get("AEQ_TRANSFER_ALL_TESTS") else pytest.skip)(f"{program} is not installed")
    return found
