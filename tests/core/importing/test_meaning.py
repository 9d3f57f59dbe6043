"""Each fault is planted in clean data, and its remedy must give the clean data back."""

import ast
import random
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from medactuary import importing
from medactuary.analysis import InputError, InputTable, Kind, Role
from medactuary.importing import check_together
from medactuary.importing.meaning import grain
from support.tables import CLEAN, EXPERIENCE, HEADER, ROWS, lines, notice, read, rows_of, warnings

MEMBER = Role("member", Kind.LABEL, "", key=True)
AMOUNT = Role("amount", Kind.NUMBER, "", blank="not known", adds=True)
LIMIT = Role("limit", Kind.NUMBER, "", False, blank="no cap")
FAMILY = Role("family", Kind.LABEL, "", False, blank="a family of one", key=True)
EPISODES = InputTable(
    "episodes", "Episodes", "", (MEMBER, AMOUNT, LIMIT), member_level=True, whole_claims=True, one_year=True
)
MEMBERS = InputTable(
    "members", "Members", "", (MEMBER, FAMILY), repeats="refuse", key=("member",), member_level=True
)
SUMS = replace(
    EXPERIENCE, roles=tuple(replace(role, adds=role.name == "amount") for role in EXPERIENCE.roles)
)
_rng = random.Random(0)
CLAIMS = [[f"M{at // 2}", float(_rng.randrange(1, 900) * 4)] for at in range(60)]
NAMES = ["member", "amount"]


def fixed(text, spec, code):
    """The table as read with the remedy of this notice or problem."""
    table = read(text, spec)
    found = table.problem or notice(table, code)
    assert found.code == code
    return read(text, spec, {name.partition(":")[2]: value for name, value in found.fix.settings})


def families(single):
    return lines(
        ["member", "family"], *([f"M{at}", f"F{at // 3}" if at < 30 else single] for at in range(60))
    )


@pytest.mark.parametrize(
    "word", ["NULL", "null", "\\N", "NA", "None", ".", "-", "0", "000000", "-1", "99999"]
)
def test_a_placeholder_is_no_family(word):
    assert np.count_nonzero(read(families(word), MEMBERS).checked.codes("family") < 0) == 30


def test_any_outsize_key_is_questioned_and_a_real_zero_is_not():
    assert (fixed(families("SINGLE"), MEMBERS, "outsize-key").checked.codes("family") < 0).sum() == 30
    assert "0" in fixed(families("0"), MEMBERS, "outsize-key").checked.labels("family")
    counted = read(lines(["member", "family"], *([at, at // 3] for at in range(60))), MEMBERS)
    assert warnings(counted) == [] and len(counted.checked.labels("family")) == 20


@pytest.mark.parametrize("word", ["NULL", "NA", ".", "-", "None", "Unlimited", "no limit"])
def test_plain_words_are_blank_where_that_is_what_they_say(word):
    table = read(lines([*NAMES, "limit"], ["a", 1, word], ["b", 2, 500]), EPISODES)
    assert np.array_equal(table.checked.numbers("limit"), [np.nan, 500], equal_nan=True)
    assert word in notice(table, "blank-words").text


@pytest.mark.parametrize(("word", "value"), [("<11", np.nan), ("*", np.nan), ("Unlimited", np.nan), ("-", 0)])
def test_other_words_need_a_choice(word, value):
    table = fixed(lines(NAMES, ["a", word], ["b", 2]), EPISODES, "not-a-number")
    assert np.array_equal(table.checked.numbers("amount"), [value, 2], equal_nan=True)


def test_a_word_where_no_blank_may_be_leaves_its_row_out_and_a_slip_has_no_such_remedy():
    table = fixed(lines(HEADER, *ROWS, ["East", 2021, "<11", 5]), EXPERIENCE, "not-a-number")
    assert rows_of(table) == CLEAN and table.record.left_out == {"blank exposure": 1}
    assert read(lines(NAMES, ["a", "165O980"], ["b", 2]), EPISODES).problem.fix is None


def test_null_among_ages_and_dates_and_as_a_whole_row():
    roles = (Role("age", Kind.EITHER, "", blank="unknown"), Role("end", Kind.DATE, "", blank="open"))
    table = read("age,end\n40,2024-01-31\nNULL,NULL\n41,2024-02-29\n", InputTable("t", "T", "", roles))
    assert table.checked.frame.isna().sum().tolist() == [1, 1] and table.checked.numbers("age")[2] == 41


@pytest.mark.parametrize("header", ["claim_id", "ClaimNo", "CLM_ID", "Claim #", "ICN", "Belegnummer"])
def test_lines_are_added_up_by_claim(header):
    parts = [
        [member, amount * share, f"C{at}"]
        for share in (0.25, 0.75)
        for at, (member, amount) in enumerate(CLAIMS)
    ]
    table = fixed(lines([*NAMES, header], *parts), EPISODES, "claim-lines")
    assert rows_of(table) == CLAIMS and warnings(table) == []
    assert table.record.fingerprint == read(lines(NAMES, *CLAIMS), EPISODES).record.fingerprint


def test_a_total_on_each_line_counts_once_and_a_limit_is_not_added():
    parts = [[*claim, 5000, at, line] for at, claim in enumerate(CLAIMS) for line in range(at % 3 + 1)]
    text = lines([*NAMES, "limit", "claim_id", "line"], *parts)
    assert rows_of(fixed(text, EPISODES, "total-on-lines")) == [[*claim, 5000] for claim in CLAIMS]
    by_line = fixed(text, replace(EPISODES, whole_claims=False), "total-on-lines")
    assert by_line.record.totals["amount"] == sum(amount for _, amount in CLAIMS)


def test_a_sample_of_a_large_table_shows_the_same(monkeypatch):
    monkeypatch.setattr(grain, "_MOST_COMPARED", 70)
    assert warnings(read(lines(NAMES, *CLAIMS, *CLAIMS), EPISODES)) == ["copied-rows"]
    parts = ([member, amount + line, at] for at, (member, amount) in enumerate(CLAIMS) for line in (0, 1))
    assert warnings(read(lines([*NAMES, "claim"], *parts), EPISODES)) == ["claim-lines"]


def test_copies_are_dropped_but_equal_amounts_are_none():
    claims = [*CLAIMS, CLAIMS[3], CLAIMS[9]]
    assert warnings(read(lines(NAMES, *claims), EPISODES)) == []
    assert sorted(rows_of(fixed(lines(NAMES, *claims, *claims), EPISODES, "copied-rows"))) == sorted(claims)
    assert rows_of(fixed(lines(NAMES, *CLAIMS, *CLAIMS[20:35]), EPISODES, "copied-rows")) == CLAIMS
    numbered = [[*claim, at] for at, claim in enumerate(claims)]
    table = fixed(lines([*NAMES, "claim_id"], *numbered, numbered[5]), EPISODES, "copied-rows")
    assert rows_of(table) == claims and table.record.left_out == {"copy": 1}
    assert rows_of(fixed(lines(HEADER, *ROWS, ROWS[0]), EXPERIENCE, "rows-added")) == CLEAN


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("service_year", "{y}"),
        ("DOS", "{m}/2{d}/{y}"),
        ("incurred month", "{y}{m:02}"),
        ("x", "{y}-{m:02}-1{d}"),
    ],
)
def test_two_years_are_cut_to_one(header, spelling):
    def year(y):
        return [[*claim, spelling.format(y=y, m=at % 12 + 1, d=at % 8)] for at, claim in enumerate(CLAIMS)]

    assert warnings(read(lines([*NAMES, header], *year(2023)), EPISODES)) == []
    table = fixed(lines([*NAMES, header], *year(2022), *year(2023)), EPISODES, "several-years")
    assert table.used.tolist() == list(range(60, 120)) and warnings(table) == []


def test_a_plan_year_births_and_late_payments_are_one_year_and_a_quarter_is_not():
    def dated(start, months):
        return [str(np.datetime64(start) + at % months) + "-15" for at in range(120)]

    served = dated("2022-07", 12)
    rows = zip(
        range(120),
        range(1, 121),
        served,
        [day[:4] for day in served],
        dated("1970-01", 99),
        dated("2022-08", 16),
        strict=True,
    )
    table = read(lines([*NAMES, "service_date", "year", "birth_date", "paid_date"], *rows), EPISODES)
    assert "several-years" not in warnings(table) and check_together([table]) == []
    short = read(
        lines([*NAMES, "date"], *zip(range(120), range(120), dated("2022-07", 3), strict=True)), EPISODES
    )
    assert [each.code for each in check_together([short])] == ["part-of-a-year"]


@pytest.mark.parametrize(
    ("header", "debit", "credit"),
    [
        ("debit_credit", "D", "C"),
        ("x", "DR", "CR"),
        ("SHKZG", "S", "H"),
        ("is_reversal", 0, 1),
        ("status", "Paid", "Void"),
    ],
)
def test_credits_marked_in_a_column(header, debit, credit):
    text = lines([*NAMES, header], ["a", 70, debit], ["b", 20, debit], ["a", 30, credit])
    assert rows_of(fixed(text, EPISODES, "credits-as-costs")) == [["a", 70], ["b", 20], ["a", -30]]
    assert warnings(read(text.replace("30", "-30"), EPISODES)) == []


def test_credits_in_a_column_of_amounts_or_marked_cr():
    text = lines([*NAMES, "Credit"], ["a", 70, None], ["b", None, 20], ["c", 9, 4])
    assert rows_of(fixed(text, EPISODES, "credits-as-costs")) == [["a", 70], ["b", -20], ["c", 5]]
    table = read(lines(NAMES, ["a", '"$1,070.50 CR"'], ["b", "20.00DR"], ["c", "Cr 5"]), EPISODES)
    assert table.checked.numbers("amount").tolist() == [-1070.5, 20, -5]
    assert read(lines(NAMES, ["a", "-5 CR"], ["b", 1]), EPISODES).problem.code == "not-a-number"


def test_several_columns_are_added_up_and_a_comma_may_be_in_a_header():
    text = lines(["member", '"Paid, net"', "rx"], ["a", 0.1, 0.2], ["b", None, 5], ["c", None, None])
    table = read(text, EPISODES, {"map.amount": "Paid, net,rx"})
    assert np.array_equal(table.checked.numbers("amount"), [0.3, 5, np.nan], equal_nan=True)


def test_exposure_that_each_type_of_claim_repeats_counts_once():
    parts = [[*row[:3], row[3] * share, kind] for row in ROWS for kind, share in (("rx", 0.25), ("ip", 0.75))]
    text = lines([*HEADER, "claim_type"], *parts)
    assert "'claim_type'" in notice(read(text, SUMS), "repeated-exposure").text
    assert rows_of(fixed(text, SUMS, "repeated-exposure")) == CLEAN


@pytest.mark.parametrize(("label", "excess"), [("Country", 1.00005), ("All funds", 1.03)])
def test_a_total_that_is_a_little_off_is_warned_of(label, excess):
    whole = [
        [label, ROWS[at][1], *(sum(row[n] for row in ROWS[at::2]) * excess for n in (2, 3))] for at in (0, 1)
    ]
    assert rows_of(fixed(lines(HEADER, *ROWS, *whole), EXPERIENCE, "possible-total")) == CLEAN


def test_codes_that_differ_in_decimal_zeros():
    def groups(*codes):
        return lines(HEADER, *([code, 2020, 1, 1] for code in codes))

    assert read(groups("250", "250.0", "250.00")).checked.labels("group") == ("250", "250.0", "250.00")
    assert fixed(groups("7", "7.0"), EXPERIENCE, "codes-merged").checked.labels("group") == ("7", "7.0")


def test_unused_columns_are_named_and_terms_and_completion_are_warned_of():
    text = lines([*HEADER, "Copay", "notes"], *([*row, 5, "x"] for row in ROWS))
    assert "'Copay' and 'notes'" in notice(read(text), "unused-columns").text
    terms = notice(read(text, replace(EXPERIENCE, terms=True)), "unused-terms")
    assert terms.level == "warning" and "Copay" in terms.text and "notes" not in terms.text
    assert warnings(read(lines([*HEADER, "% complete"], *([*row, "88%"] for row in ROWS)))) == [
        "unused-completion"
    ]


def test_shares_in_per_cent():
    spec = InputTable("t", "T", "", (Role("share", Kind.NUMBER, "", maximum=1),))
    assert rows_of(fixed("share,x\n20,a\n0.5,b\n0,c\n", spec, "out-of-range")) == [[0.2], [0.005], [0]]


def test_ids_that_lost_their_zeros_in_one_table():
    ids = [7, 70, 700, 7000, 7001, 7002]
    padded, bare = lines(["member"], *([f"{n:04}"] for n in ids)), lines(NAMES, *([n, n] for n in ids))
    (found,) = check_together([read(padded, MEMBERS), read(bare, EPISODES)])
    assert "leading zeros leave 3 rows" in found.text and "0007" not in found.public
    assert found.fix.settings == (("members:bare_ids", "member"), ("episodes:bare_ids", "member"))
    mended = [read(padded, MEMBERS, bare_ids="member"), read(bare, EPISODES, bare_ids="member")]
    assert mended[0].checked.labels("member") == mended[1].checked.labels("member")
    assert check_together(mended) == []
    with pytest.raises(InputError, match="leading zeros"):
        check_together([read(padded, MEMBERS), read(lines(NAMES, [7, 1], [70, 2]), EPISODES)])


@pytest.mark.parametrize(
    ("rule", "kept"),
    [
        ({"keep.amount": "20..30.5"}, [1, 2]),
        ({"drop.amount": "..20"}, [2, 3]),
        ({"keep.amount": "..10,40.."}, [0, 3]),
        ({"keep.paid": "2023-01-01..2023-01-31"}, [1, 2]),
        ({"keep.paid": "2023..2023"}, [1, 2]),
        ({"keep.paid": "..2022-Q4"}, [0]),
        ({"keep.month": "2023..2023"}, [1, 2, 3]),
        ({"keep.month": "2023-02.."}, [3]),
    ],
)
def test_ranges_include_both_ends(rule, kept):
    rows = [
        ["a", 10, "31/12/2022", 202212],
        ["b", 20, "01/01/2023", 202301],
        ["c", 30.5, "31/01/2023 17:30", 202301],
        ["d", 40, "NULL", 202302],
    ]
    assert read(lines([*NAMES, "paid", "month"], *rows), EPISODES, rule).used.tolist() == kept


def test_a_range_refuses_what_it_cannot_compare():
    text = lines([*NAMES, "age"], ["a", 1, 30], ["b", 1, "3O"])
    assert read(text, EPISODES, {"keep.age": "18..64"}).problem.place.cell == "C3"
    assert (
        read(lines([*NAMES, "on"], ["a", 1, "2024-01-05"]), EPISODES, {"keep.on": "1/2/2024.."}).problem.code
        == "bad-setting"
    )


def test_notices_mark_what_they_quote_of_single_people():
    rows = [["Smith77 ", "1.081"], ["smith77", "7311,5"], ["Jones88", 5], ["Total Brown99", 3], ["Total", 1]]
    text = "For Miller55\n" + lines(NAMES, *rows, separator=";") + "\nNote: Davis66 has left\n"
    table = read(text, EPISODES, {"drop.member": "Jones88,Young44"})
    for name in ("Smith77", "Jones88", "Miller55", "Davis66", "Young44"):
        assert any(name in each.text for each in table.notices)
        assert not any(name in (each.public or each.text) for each in table.notices)


def test_messages_name_flags_only_in_an_aside():
    """The window drops ' (--flag ...)', and shows a button for a Fix."""
    asides = 0
    for path in Path(importing.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        described = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in described:
                assert not re.search(r"(?<! \()--[a-z]{3}", node.value), path.name
                asides += " (--" in node.value
    assert asides
