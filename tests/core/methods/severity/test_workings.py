"""What goes into a filing."""

import numpy as np
import pytest

from support.libreoffice import working_differences


@pytest.fixture(scope="module")
def report(analyse, stays):
    return analyse(stays.capped_cost, stays.age_band, stays.imposed_limit)


def test_a_spreadsheet_recomputes_cox_and_the_correction(report, tmp_path):
    differences = working_differences(report, tmp_path)
    assert {"cox.upper", "capped_costs.process_error", "correction.mean_corrected"} <= set(differences)
    assert max(differences.values()) < 1e-9


def test_only_what_is_marked_member_level_shows_the_largest_or_smallest_cost(report, stays):
    def shows_a_cost(values):
        numbers = np.concatenate([np.ravel(one) for one in values if np.asarray(one).dtype == float] or [[]])
        extremes = stays.capped_cost[stays.capped_cost > 0].agg(["min", "max"]).to_numpy()
        return np.isclose(numbers[:, None], extremes, rtol=1e-7, atol=0).any()

    parts = [(table, [table.frame[name] for name in table.frame]) for table in report.tables]
    parts += [(one, [step.values for step in one.steps]) for one in report.workings]
    parts += [
        (one, [value for layer in one.layers for value in vars(layer).values()]) for one in report.charts
    ]
    showing = [part for part, values in parts if shows_a_cost(values)]
    assert {part.name for part in showing} == {"cox_costs", "qq", "correction"}
    assert all(part.member_level for part in showing)
