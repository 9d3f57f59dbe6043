"""From claim lines to claims: every row and every cent is accounted for."""

import re

import numpy as np
import pandas as pd
import pytest

import medactuary
from core.methods.experience.extracts import LINES, column, frame, plan, study, total
from medactuary import InputError
from medactuary.analysis import Cancelled, arrays
from medactuary.methods import method_named
from medactuary.workspace.examples import examples_of, load_example
from support.reports import check, notice


def paid_by_lag(report):
    return {lag: paid for _, lag, paid in report.table("triangle").to_numpy() if paid}


def test_a_reversal_stays_in_the_triangle_and_nets_in_the_claim():
    report = study(
        [
            "A,1,1,2025-01-31,2025-02-01,100",
            "A,1,1,2025-01-31,2025-04-03,-100",
            "A,1,1,2025-01-31,2025-04-03,80",
        ]
    )
    assert paid_by_lag(report) == {"1": 100, "3": -20}
    assert (total(report, "paid"), total(report, "claims")) == (80, 1)


@pytest.mark.parametrize(
    ("rows", "options", "paid", "claims"),
    [
        (["1,1,02-01,50", "1,1,02-01,50"], {}, 50, 1),
        (["1,1,02-01,50", "1,1,02-01,50"], {"duplicates": "none"}, 100, 1),
        (["1,1,02-01,50", "2,1,02-01,50"], {}, 100, 2),
        ([",,02-01,50", ",,02-01,50"], {}, 100, 2),
        ([",,02-01,50", ",,02-01,50"], {"duplicates": "all"}, 50, 1),
        (["1,1,02-01,50", "1,1,02-02,50"], {}, 100, 1),
        (["1,1,02-01,50", "1,2,02-01,50", "1,3,02-01,50"], {}, 150, 1),
        (["1,1,02-01,50", "1,1,02-01,-50", "1,1,02-01,50"], {}, 50, 1),
        (["1,1,02-01,0.1", "1,2,02-01,0.2", "1,3,03-01,-0.3", "2,1,02-01,9"], {}, 9, 1),
        (["1,1,02-01,50", "2,1,03-01,-50", "3,1,03-01,40"], {}, 40, 1),
        (["1,1,03-01,80", "1,1,02-01,100"], {"amounts": "restated"}, 80, 1),
        (["1,1,02-01,", "2,1,02-01,9"], {}, 9, 1),
    ],
)
def test_copies_adjustments_and_restatements(rows, options, paid, claims):
    lines = ["A,{},{},2025-01-10,2025-{},{}".format(*row.split(",")) for row in rows]
    report = study(lines, **options)
    assert (total(report, "paid"), total(report, "claims")) == (pytest.approx(paid), claims)
    read, *others = report.table("reconciliation")[["rows", "amount"]].to_numpy()
    assert sum(others) == pytest.approx(read)


def test_two_members_never_share_a_claim():
    lines = ["A,1,1,2025-01-10,2025-02-01,5", "B,1,1,2025-01-10,2025-02-01,5"]
    assert total(study(lines, ["A,2025-01-01,", "B,2025-01-01,"]), "claims") == 2


def test_each_line_left_out_has_one_reason_and_its_row():
    lines = {
        "used": "A,1,1,2025-02-10,2025-03-01,300",
        "duplicate": "A,1,1,2025-02-10,2025-03-01,300",
        "no-service-date": "A,2,1,,2025-03-01,1",
        "before-study": "A,3,1,2024-12-31,2025-03-01,2",
        "after-valuation": "A,4,1,2025-03-31,2026-01-01,4",
        "no-paid-date": "A,5,1,2025-03-31,,8",
        "unknown-member": "B,6,1,2025-02-10,2025-03-01,16",
        "outside-cover": "A,7,1,2025-04-01,2025-04-01,90",
    }
    report = study(lines.values(), ["A,2025-01-01,2025-03-31"])
    amounts = {reason: float(line.split(",")[-1]) for reason, line in lines.items()}
    assert column(report, "reconciliation", "amount") == {"read": 721, **amounts}
    assert (
        report.table("left_out")[["row", "reason"]].to_numpy().tolist()
        == list(map(list, enumerate(lines, 1)))[1:]
    )
    assert report.headline("cost_per_member_month").value == 100
    assert check(report, "cover").status == "fail"
    counted = study(lines.values(), ["A,2025-01-01,2025-03-31"], **dict(check(report, "cover").fix.settings))
    assert total(counted, "paid") == 406


def test_paid_before_incurred_is_kept_at_lag_0():
    report = study(["A,1,1,2025-03-05,2025-02-20,5"])
    assert paid_by_lag(report) == {"0": 5}
    assert check(report, "dates").status == "fail"


def test_a_valuation_inside_a_month_goes_back_to_the_month_before():
    report = study(["A,1,1,2025-03-05,2025-03-20,5", "A,2,1,2025-03-05,2025-04-02,7"], valuation="2025-04-15")
    assert (total(report, "valuation"), total(report, "paid")) == ("2025-03-31", 5)
    assert notice(report, "valuation-moved").level == "warning"


def test_without_paid_dates_nothing_is_completed():
    report = study(["A,2025-03-05,60"], header="member,incurred,amount")
    assert (total(report, "incurred"), check(report, "completion").status) == (60, "caution")
    assert np.isnan(total(report, "reserve"))


def rerun(extracts, claims, **options):
    return medactuary.experience(claims, eligibility=extracts.eligibility, **options)


def test_neither_the_order_of_rows_nor_the_batches_matter(extracts, whole, monkeypatch):
    monkeypatch.setattr(arrays, "_BATCH", 997)
    report = rerun(extracts, extracts.claims.sample(frac=1, random_state=0))
    for name in ("totals", "reconciliation", "by_group", "pooling", "class_history", "triangle"):
        pd.testing.assert_frame_equal(report.table(name), whole.table(name))
    assert [list(table.people) for table in report.tables if table.people is not None] == [
        list(table.people) for table in whole.tables if table.people is not None
    ]


def test_an_extract_cut_by_paid_date_loses_its_older_months(extracts):
    claims = extracts.claims[extracts.claims["paid_date"] >= "2024-01-01"]
    assert total(rerun(extracts, claims), "since") == "2024-01"
    forced = rerun(extracts, claims, since="2023-01")
    assert (forced.status, notice(forced, "cut-by-payment").fix.settings) == ("fail", (("since", "2024-01"),))


def test_an_extract_taken_in_mid_month_is_valued_a_month_earlier(extracts):
    claims = extracts.claims[extracts.claims["paid_date"] < "2025-12-12"]
    assert total(rerun(extracts, claims), "valuation") == "2025-11-30"
    late = rerun(extracts, claims, valuation="2026-01-31")
    assert check(late, "payments").status == "fail"


def test_payments_that_run_on_after_the_services(extracts):
    report = rerun(extracts, extracts.claims[extracts.claims["incurred"] < "2025-10-01"])
    assert (total(report, "until"), total(report, "valuation")) == ("2025-09", "2025-12-31")


def test_months_without_their_claims_are_found(extracts):
    lost = extracts.claims["incurred"].between("2024-03-01", "2024-04-30")
    found = check(rerun(extracts, extracts.claims[~lost]), "services")
    assert (found.status, re.findall(r"\d+-\d+", found.text)) == ("caution", ["2024-03", "2024-04"])


def test_a_backlog_in_the_last_month_is_found():
    extracts = plan(2500, faults=False)
    held = (extracts.claims["paid_date"] >= "2025-12-01") & (extracts.claims["claim"] % 5 < 2)
    assert check(rerun(extracts, extracts.claims[~held]), "payments").status == "caution"


def test_totals_that_were_taken_for_payments_are_found(extracts):
    claims = extracts.claims
    restated = notice(rerun(extracts, claims[claims["amount"] > 0]), "looks-restated")
    assert restated.fix.settings == (("amounts", "restated"),)
    repeated = claims.assign(amount=claims.groupby("claim")["amount"].transform("max"))
    assert notice(rerun(extracts, repeated), "total-on-each-line")


@pytest.mark.parametrize(
    ("line", "span", "options", "code"),
    [
        ("B,1,1,2025-02-10,2025-03-01,1", "A,2025-01-01,", {}, "nothing-covered"),
        ("A,1,1,2025-02-10,2025-03-01,0", "A,2025-01-01,", {}, "nothing-paid"),
        ("A,1,1,2025-02-10,2025-03-01,1", "A,2025-12-01,2025-01-01", {}, "no-cover"),
        ("A,1,1,2025-02-10,2025-03-01,1", "A,2025-01-01,", {"valuation": "2024"}, "empty-study"),
        ("A,1,1,2025-02-10,2025-03-01,1", "A,2025-01-01,", {"valuation": "31/12/25"}, "bad-option"),
        ("A,1,1,2025-02-10,2025-03-01,1", "A,2025-01-01,", {"since": "1925"}, "too-many-periods"),
        ("A,1,1,2025-02-10,2025-03-01,1", "A,2025-01-01,", {"factors": ["7=1.1"]}, "bad-option"),
    ],
)
def test_what_cannot_be_studied_is_refused_with_its_place(line, span, options, code):
    with pytest.raises(InputError) as raised:
        study([line], [span], **options)
    assert (raised.value.code, bool(str(raised.value.place))) == (code, True)


def test_a_bad_date_is_refused_at_its_row():
    with pytest.raises(InputError, match="2025-02-30") as raised:
        medactuary.experience(frame(LINES, "A,1,1,2025-02-10,2025-03-01,1", "A,2,1,2025-02-30,2025-03-01,1"))
    assert raised.value.place.row == 1


def test_progress_only_rises_and_cancel_leaves_nothing_behind():
    method = method_named("experience")
    workspace, seen = load_example(method, examples_of(method)[0]), []

    def cancelling(fraction, step):
        if step == "Netting claims":
            raise Cancelled

    with pytest.raises(Cancelled):
        method.run(workspace.inputs, workspace.options, cancelling)
    method.run(workspace.inputs, workspace.options, lambda fraction, step: seen.append(fraction))
    assert len(seen) > 40
    assert np.diff(seen).min() > -1e-12
