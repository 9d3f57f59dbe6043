import json

import numpy as np
import pandas as pd
import pytest

import medactuary
from medactuary_resources import EXAMPLES
from support import REFERENCE


@pytest.fixture(scope="session")
def rated():
    """The report for a frame whose columns are named like the roles."""

    def report(frame, mapping=None, **options):
        return medactuary.run("credibility", {"experience": frame}, mapping=mapping, options=options)

    return report


@pytest.fixture(scope="session")
def actuar():
    """Answers made by reference/credibility/actuar.R."""
    return json.loads((REFERENCE / "credibility" / "actuar.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def panels():
    """The data behind those answers."""
    invented = pd.read_csv(REFERENCE / "credibility" / "panels.csv")
    motor = pd.read_csv(REFERENCE / "data" / "hachemeister.csv")
    motor.columns = ["group", "period", "rate", "exposure"]

    def medicare(name):
        roles = {"state": "group", "year": "period", "enrollees": "exposure", "spending": "amount"}
        return (
            pd.read_csv(EXAMPLES / name)
            .query("payer == 'Medicare'")
            .drop(columns="payer")
            .rename(columns=roles)
        )

    return {
        "full": invented.query("panel == 'full'"),
        "ragged": invented.query("panel == 'ragged'"),
        "hachemeister": motor.assign(cohort=np.where(motor["group"].isin([1, 3]), 1, 2)),
        "medicare": medicare("cms_state_payer_year.csv"),
        "medicare_recent": medicare("cms_census_divisions.csv"),
    }


@pytest.fixture
def textbook():
    claims, exposures = [0, 2, 2, 3, 0, 0, 1, 2], [1, 2, 2, 2, 0, 2, 3, 4]
    frame = pd.DataFrame({"group": [*"AAAABBBB"], "period": [1, 2, 3, 4] * 2})
    return frame.assign(exposure=np.array(exposures, dtype=float), amount=np.array(claims, dtype=float))


@pytest.fixture(scope="session")
def portfolio():
    """An invented full panel from 2018 on, with no trend unless one is asked for."""

    def frame(groups=12, periods=5, segments=0, trend=0.0, seed=1):
        rng = np.random.default_rng(seed)
        unit, period = np.divmod(np.arange(max(segments, 1) * groups * periods), periods)
        exposure = np.ceil(rng.lognormal(4, 0.7, unit[-1] + 1)[unit] * rng.uniform(0.7, 1.3, len(unit)))
        rate = rng.normal(500, 50, unit[-1] + 1)[unit] + rng.normal(0, 400 / np.sqrt(exposure))
        keys = {"segment": [f"S{n}" for n in unit // groups]} if segments else {}
        keys |= {"group": [f"G{n}" for n in unit % groups], "period": 2018 + period}
        return pd.DataFrame({**keys, "exposure": exposure, "amount": exposure * rate * (1 + trend) ** period})

    return frame
