"""Without member rows, no single cost can be read or worked out."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from medactuary.methods.severity import METHOD
from medactuary.workbook.privacy import without_members
from medactuary.workspace.loading import load_workspace, report_of

MINIMUM = 11


def filed(rows, **options):
    workspace = load_workspace(METHOD, {"costs": rows}, options={"bootstrap": "never"} | options)
    return report_of(without_members(workspace.computed(), MINIMUM))


@pytest.mark.parametrize("tail", ["lognormal", "spliced"])
@pytest.mark.parametrize("seed", range(12))
def test_no_two_limited_means_have_only_a_few_costs_between_them(seed, tail):
    """A row gives its own limited mean and, through its factor, that of the base limit."""
    rng = np.random.default_rng(seed)
    costs = rng.lognormal(8, 1, 80)
    limits = np.sort(rng.lognormal(8.3, 0.7, 5)).round()
    base = rng.choice(limits)
    shown = filed(pd.DataFrame({"cost": costs}), limits=limits, base_limit=base, tail=tail).table("limits")
    known = {0, np.inf, *shown.limit.dropna(), *[base] * len(shown)}
    between = [np.sum((low < costs) & (costs <= high)) for low, high in combinations(sorted(known), 2)]
    assert not [count for count in between if 0 < count < MINIMUM]


def test_the_layer_above_the_data_does_not_give_the_largest_cost_away():
    """The range is symmetric in logarithms, but for a lognormal's layer that anyone can work out."""
    costs = np.sort(np.random.default_rng(0).lognormal(8, 1, 200))
    found = []
    for moved in (1, 1.1):
        # The sum of the logarithms and of their squares, and so the lognormal, stay as they are.
        logs = np.log(np.append(costs[:-1], 61_000 * moved))
        rest = logs[:-1] - logs[:-1].mean()
        middle = (8 * 200 - logs[-1]) / 199
        logs[:-1] = middle + rest * np.sqrt(
            (200 - (logs[-1] - 8) ** 2 - 199 * (middle - 8) ** 2) / (rest @ rest)
        )
        row = filed(pd.DataFrame({"cost": np.exp(logs)}), tail="spliced").table("limits").iloc[-1]
        found.append(
            row.upper - row.limited_mean * np.exp(1.959964 * row.limited_mean_error / row.limited_mean)
        )
    assert found[0] > 1 and found[0] == pytest.approx(found[1], rel=1e-4)


def test_a_group_of_one_a_single_reversal_and_the_plots_of_single_costs_are_withheld():
    costs = np.random.default_rng(1).lognormal(8, 1, 300)
    groups = ["small"] * 100 + ["large"] * 200 + ["Jones' Mary", "large"]
    rows = pd.DataFrame({"cost": [*costs, 76_543.21, -4321.09], "group": groups})
    report = filed(rows, negatives="leave-out")
    said = [item.text for item in (*report.notices, *report.checks)] + [x.sentence for x in report.headlines]
    said += [table.frame.to_csv() for table in report.tables]
    assert not [
        secret for secret in ("Jones", "76543", "76,543", "4321.09", "4,321") if secret in " ".join(said)
    ]
    # With both other groups, the mean of all would give the one cost back.
    assert report.table("averages").group.tolist() == ["large"]
    assert not {"qq", "limits"} & {chart.name for chart in report.charts}
