import pytest

import medactuary
from core.methods.experience.extracts import plan


@pytest.fixture(scope="session")
def extracts():
    return plan()


@pytest.fixture(scope="session")
def whole(extracts):
    """The study of an invented plan."""
    return medactuary.experience(extracts.claims, eligibility=extracts.eligibility)
