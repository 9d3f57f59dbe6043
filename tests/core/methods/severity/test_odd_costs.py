"""Costs that a lognormal cannot describe, and files of awkward shapes and sizes."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from medactuary import InputError
from support.reports import notices


def assert_sound(report):
    """No NaN or infinity in a headline, a sentence or a table, and charts that can be drawn."""
    assert 2 <= len(report.headlines) <= 4
    assert all(isinstance(line.value, str) or np.isfinite(line.value) for line in report.headlines)
    texts = [line.sentence for line in report.headlines] + [
        one.text for one in (*report.checks, *report.notices)
    ]
    assert not [text for text in texts if re.search(r"\bnan\b|  | \.| ,", text)]
    for table in report.tables:
        assert not np.isinf(table.frame.select_dtypes(float)).any(axis=None)
    for chart in report.charts:
        for layer in chart.layers:
            arrays = [value for value in vars(layer).values() if isinstance(value, np.ndarray)]
            assert all(np.isfinite(array).all() and len(array) <= 5000 for array in arrays), chart.name


def test_zeros_and_blanks_are_left_out_and_the_effect_is_told(analyse):
    report = analyse([100, 0, 200, None, 600, 1e-13], ["a"] * 6)
    assert re.search(r"2 zero costs.*300\.00.*66\.7% more.*180\.00", notices(report)["zero-costs"].text)
    assert notices(report)["blank-costs"].place.row == 3
    row = report.table("averages").iloc[0]
    assert (row.costs, row.zeros, row.mean_recorded, row.mean_with_zeros) == (3, 2, 300, 180)


def test_a_negative_cost_needs_the_users_choice(analyse):
    with pytest.raises(InputError, match="negatives=leave-out") as refusal:
        analyse([100, 250, -250, 400])
    assert refusal.value.place.row == 2
    report = analyse([100, 250, -250, 400], negatives="leave-out")
    assert "-250.00" in notices(report)["negative-costs"].text
    assert report.table("averages").mean_recorded[0] == 250


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"cost": [0, 0]}, "no-costs"),
        ({"cost": [5, 7], "limit": [10, 0]}, "zero-limit"),
        ({"cost": np.arange(1, 10_002), "group": np.arange(10_001)}, "too-many-groups"),
        ({"cost": [5], "study": "own"}, "nothing-to-study"),
    ],
)
def test_refusals(analyse, given, code):
    with pytest.raises(InputError) as refusal:
        analyse(**given)
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("costs", "limits", "code", "corrected"),
    [
        ([70], [None], "single-cost", 70),
        ([70, 70, 70], [None] * 3, "identical-costs", 70),
        ([50, 50, 80], [50, 50, 80], "all-capped", np.nan),
        ([20, 50, 50], [50] * 3, "too-few-uncapped", np.nan),
        ([1e-8, 1e14], [None] * 2, "too-spread", 5e13),
    ],
)
def test_a_group_with_no_interval_is_named_and_spoils_no_other(analyse, epa, costs, limits, code, corrected):
    report = analyse([*epa, *costs], ["All"] * len(epa) + ["odd"] * len(costs), [1e3] * len(epa) + limits)
    assert "'odd'" in notices(report)[code].text
    assert list(report.table("intervals").query("recommended").group) == ["All"]
    assert report.table("averages").upper[0] == approx(0.7016992)
    assert report.table("correction").mean_corrected[1] == approx(corrected, nan_ok=True)
    assert_sound(report)
    alone = analyse(costs, limit=[limit or 1e15 for limit in limits], bootstrap="auto")
    assert alone.status == "fail"
    assert_sound(alone)


def test_the_unlimited_fit_does_not_fall_back_in_silence(analyse, epa):
    report = analyse(np.minimum(epa, 1), limit=1, fit="unlimited")
    assert np.isnan(report.table("correction").mean_corrected[0])
    assert "too-few-unlimited" in notices(report)
    assert (report.status, report.headlines[0].label) == ("fail", "Recorded mean")


@pytest.mark.parametrize(("size", "groups"), [(150, 1), (5000, 1), (600, 40)])
def test_a_large_claim_file_is_noticed(analyse, size, groups):
    costs = np.random.default_rng(1).lognormal(9, 1.3, 6 * size)
    labels = np.arange(size) % groups
    assert "cut-off-below" in notices(analyse(costs[costs > 25_000][:size], labels))
    assert "cut-off-below" not in notices(analyse(costs[:size], labels))


def test_a_heavy_right_tail_alone_is_not_called_a_cut_off(analyse):
    assert "cut-off-below" not in notices(analyse(np.exp(np.random.default_rng(1).gamma(6, 0.5, 20_000))))


def test_a_limit_that_was_not_mapped_is_noticed(analyse, stays):
    costs = stays.full_cost.clip(upper=50_000)
    assert "looks-capped" in notices(analyse(costs))
    assert "looks-capped" not in notices(analyse(costs, limit=50_000))
    assert "looks-capped" not in notices(analyse(np.repeat([10, 20, 30, 40], 25)))


def test_large_data_skip_the_bootstrap_except_in_small_groups(analyse):
    costs, groups = np.random.default_rng(1).lognormal(7, 1, 26_000), ["large"] * 25_950 + ["small"] * 50
    report = analyse(costs, groups, bootstrap="auto")
    assert report.table("intervals").groupby("group").size().to_dict() == {"large": 5, "small": 13}
    assert "'large'" in notices(report)["bootstrap-left-out"].text
    assert [working.name for working in report.workings] == ["cox"]
    assert_sound(report)
    assert len(analyse(costs, groups, bootstrap="always", resamples=200).table("intervals")) == 26


AMOUNTS = st.one_of(st.sampled_from([0, 1, 100, 100.01, 5000]), st.floats(1e-3, 1e9))


@settings(max_examples=25)
@given(
    st.lists(st.tuples(AMOUNTS, st.sampled_from("ab"), st.sampled_from([np.nan, 100, 1e6])), max_size=25),
    st.sampled_from(["censored", "unlimited"]),
    st.sampled_from([0.5, 0.95, 0.995]),
)
def test_any_small_file_gets_a_sound_report(analyse, rows, fit, level):
    costs, groups, limits = zip((7.0, "a", 100.0), *rows, strict=True)
    report = analyse(
        np.fmin(costs, limits), groups, limits, fit=fit, level=level, bootstrap="auto", resamples=200
    )
    assert_sound(report)
    correction = report.table("correction").dropna(subset="mean_corrected")
    assert (correction.mean_corrected >= correction.mean_recorded * (1 - 1e-12)).all()


def test_costs_in_millions_keep_their_digits_in_sentences(analyse):
    text = notices(analyse([0, 0.001, 0.002, 0.006]))["zero-costs"].text
    assert "is 0.00300," in text and "the 0.00225 " in text


def test_options_that_had_no_effect_are_named(analyse):
    assert "'study_size'" in notices(analyse([1, 2, 6], study_size=30))["idle-options"].text
