import pandas as pd
import pytest

import medactuary
from support import REFERENCE

STATES = pd.read_csv(REFERENCE / "data" / "hachemeister.csv").set_axis(
    ["group", "period", "rate", "exposure"], axis=1
)


@pytest.mark.parametrize(
    ("model", "rows", "differs"),
    [
        ("hierarchical", STATES.assign(parent=STATES["group"] % 2), False),
        ("hierarchical", STATES.assign(parent=(STATES["group"] + 1) // 2), True),
        ("trend", STATES, False),
        ("trend", STATES.query("group != 4 or period > 8"), True),
    ],
)
def test_the_report_says_when_actuar_would_differ(model, rows, differs):
    report = medactuary.run("credibility", {"experience": rows}, options={"model": model})
    assert ("differs-from-actuar" in {notice.code for notice in report.notices}) == differs
