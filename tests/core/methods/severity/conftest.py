import json

import pandas as pd
import pytest

import medactuary
from medactuary_resources import EXAMPLES
from support import REFERENCE


@pytest.fixture(scope="session")
def from_r():
    """See make_references.R."""
    return json.loads((REFERENCE / "severity" / "r_answers.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def precise():
    """From mpmath: see make_precise.py."""
    return json.loads((REFERENCE / "severity" / "precise.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def epa():
    return pd.read_csv(REFERENCE / "data" / "epa_tccb.csv")["cost"].to_numpy()


@pytest.fixture(scope="session")
def stays():
    return pd.read_csv(EXAMPLES / "meps2018_stays.csv")


@pytest.fixture(scope="session")
def analyse():
    """Run the method on columns named as its roles. The bootstrap is off unless a test asks for it."""

    def run(cost, group=None, limit=None, capped=None, **options):
        given = {"cost": cost, "group": group, "limit": limit, "capped": capped}
        frame = pd.DataFrame({role: values for role, values in given.items() if values is not None})
        return medactuary.run("severity", {"costs": frame}, options={"bootstrap": "never"} | options)

    return run
