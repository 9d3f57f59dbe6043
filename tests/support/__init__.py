"""What tests of several areas share."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
REFERENCE = ROOT / "tests" / "reference"


def missing(program):
    """A test that needs an outside program is skipped without it, except in CI, which installs them all."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
