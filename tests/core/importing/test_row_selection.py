"""Labels, mapping, filters, totals and repeats."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from medactuary.analysis import InputError, InputTable, Kind, Role
from medactuary.importing import Filter, Recipe, SourceTable, check_source
from support.tables import (
    CLEAN,
    EXPERIENCE,
    HEADER,
    ROWS,
    column,
    lines,
    notice,
    read,
    rows_of,
    values,
    warnings,
)

IDS = InputTable("members", "Members", "", (Role("x", Kind.LABEL, ""),))
COSTS = InputTable("costs", "Costs", "", (Role("cost", Kind.NUMBER, ""),))
PLAIN = lines(HEADER, *ROWS)


def total(label, rows):
    return [label, None, sum(row[2] for row in rows), round(sum(row[3] for row in rows), 2)]


def test_labels_are_text():
    texts = ["007", "07", "7", "NA", "None", "1.10", "1.1", "12345678901234567890", "-5", "1e3"]
    assert values(read("x\n" + "\n".join(f" {text} " for text in texts), IDS)) == texts
    assert values(read('x\n="007"\n', IDS)) == ["007"]


def test_an_id_is_the_same_as_text_and_as_a_number():
    tables = [
        column(Kind.LABEL, [1001.0, 2320005101.0]),
        column(Kind.LABEL, ["1001", " 2320005101"]),
        read("x\n1001.0\n2320005101.0\n", IDS),
        check_source(SourceTable.from_frame(pd.DataFrame({"x": [1001, 2320005101]}), "f"), IDS, Recipe()),
    ]
    assert all(values(table) == ["1001", "2320005101"] for table in tables)
    assert len({table.record.fingerprint for table in tables}) == 1


@pytest.mark.parametrize(
    "labels",
    [
        ["<1", "1-4", "5-9", "10-14", "65+", "100+"],
        ["Under 65", "65 and over"],
        ["F under 18", "F 18-64", "F over 64", "M 5"],
        ["fund 2", "Fund 10", "Group"],
        ["M9", "M10", "M100"],
        ["0-999", "1,000-9,999", "10,000+"],
    ],
)
def test_labels_sort_naturally(labels):
    assert list(column(Kind.LABEL, labels[::-1]).checked.labels("x")) == labels


def test_labels_that_may_be_damaged_are_pointed_out():
    assert warnings(column(Kind.LABEL, ["North", "north."])) == ["similar-labels"]
    assert (
        warnings(column(Kind.LABEL, ["1.23457E+15"]))
        == warnings(column(Kind.LABEL, [2e15]))
        == ["digits-lost"]
    )
    assert warnings(column(Kind.LABEL, ["0-4", "09-May", "15-19"])) == ["band-as-date"]


def test_names_go_before_synonyms_and_guesses_are_shown():
    table = read(
        lines([" STATE", "Year", "members", "Exposure ", "Amount (USD)", "amount %"], ["A", 2020, 1, 2, 3, 4])
    )
    assert rows_of(table) == [["A", "2020", 2, 3]]
    assert table.guessed == {"group", "period", "amount"}
    assert "group from 'STATE'" in notice(table, "columns-guessed").text


def test_a_choice_between_columns_is_never_silent():
    assert warnings(read(lines(["state", "employer", *HEADER[1:]], ["A", "B", 2020, 1, 2]))) == [
        "column-in-doubt"
    ]
    twice = lines([*HEADER, "amount"], ["A", 2020, 1, 2, 3])
    assert read(twice).problem.code == "ambiguous-column"
    assert rows_of(read(twice, settings={"map.amount": "amount (2)"}))[0][3] == 3


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"map.group": "nowhere"}, "unknown-column"),
        ({"keep.nowhere": "1"}, "unknown-column"),
        ({"map.group": ""}, "unmapped-role"),
        ({"map.amount": ""}, "unmapped-role"),
        ({"map.amount": "amount", "map.rate": "amount"}, "rival-roles"),
        ({"map.group": "group,period"}, "several-columns"),
        ({"map.colour": "group"}, "unknown-role"),
        ({"keep.group": "East"}, "no-rows"),
    ],
)
def test_a_wrong_choice_is_a_problem_and_keeps_the_table(settings, code):
    table = read(PLAIN, settings=settings)
    assert (table.problem.code, table.checked, table.record.fingerprint, len(table.source)) == (
        code,
        None,
        "",
        6,
    )


def test_the_empty_columns_of_a_template_are_not_mapped():
    table = read(lines([*HEADER, "rate", "segment"], ["A", 2020, 1, None, 5, None]))
    assert list(table.checked.frame) == ["group", "period", "exposure", "rate"]


def test_unused_columns_and_filtered_rows_never_matter():
    text = lines(
        [*HEADER, "memo"], *([*row, "#REF!"] for row in ROWS), ["East", "soon", "x", "#N/A", "1.081"]
    )
    table = read(text, settings={"drop.GROUP": "east"})
    assert (rows_of(table), table.record.left_out, warnings(table)) == (CLEAN, {"filtered": 1}, [])
    assert read(text, settings={"keep.memo": "1.081"}).problem.code == "excel-error"


def test_filters():
    table = read(PLAIN, settings={"keep.period": "2022", "drop.group": "West,Wets"})
    assert rows_of(table) == [CLEAN[1], CLEAN[3]]
    assert table.record.totals == pytest.approx({"exposure": 1765, "amount": 2172424.35})
    assert "'Wets'" in notice(table, "filter-unmatched").text
    assert table.checked.locate(1, "amount").cell == "D5"


def test_a_blank_key_leaves_its_row_out_unless_it_is_filled_down():
    text = lines(HEADER, *([None, *row[1:]] if row[1] == 2022 else row for row in ROWS))
    table = read(text)
    assert table.record.left_out == {"blank group": 3}
    assert "fill_down=group" in notice(table, "blank-key").fix.flags
    assert rows_of(read(text, fill_down="group")) == CLEAN


def test_totals_and_subtotals_are_left_out_and_reconciled():
    body = [
        row
        for at in (0, 2, 4)
        for row in (*ROWS[at : at + 2], total(f"{ROWS[at][0]} Total", ROWS[at : at + 2]))
    ]
    table = read(lines(HEADER, *body, total("Grand total:", ROWS)))
    assert (rows_of(table), table.record.left_out, warnings(table)) == (CLEAN, {"total": 4}, [])
    assert warnings(read(lines(HEADER, *ROWS, total("Total", ROWS[1:])))) == ["total-rows"]


def test_a_label_that_only_starts_with_total_is_data():
    rows = [["Total Care Ltd", *row[1:]] if row[0] == "West" else row for row in ROWS]
    table = read(lines(HEADER, *rows))
    assert (len(rows_of(table)), warnings(table)) == (6, [])
    table = read(lines(HEADER, *ROWS, ["North Total", 2021, 5, 50]))
    assert (len(rows_of(table)), warnings(table)) == (7, ["possible-total"])
    assert len(rows_of(read(lines(HEADER, *ROWS, ["Total", 2021, 5, 50]), totals="keep"))) == 7


def test_total_in_an_unused_column():
    assert values(read("claim,cost\na,120\nb,135\nTotal,255\n", COSTS)) == [120, 135]
    table = read("disability,cost\nPartial,120\nTotal,135\nTotal,90\nPartial,77\n", COSTS)
    assert (len(values(table)), warnings(table)) == (4, ["possible-total"])


def test_a_total_of_more_rows_than_are_kept_is_warned_of():
    text = "claim,cost\na,120\nb,135\nc,90\nTotal paid,345\n"
    assert values(read(text, COSTS)) == [120, 135, 90]
    assert warnings(read(text, COSTS, {"drop.claim": "c"})) == ["possible-total"]


def test_a_total_without_its_word_is_warned_of():
    table = read(lines(HEADER, *ROWS[:4], ["Coast", 2022, *total("", ROWS[:4])[2:]], *ROWS[4:]))
    assert notice(table, "possible-total").place.cell == "C6"
    country = [["Country", year, *total("", ROWS[at::2])[2:]] for at, year in enumerate((2021, 2022))]
    assert "drop.group=Country" in notice(read(lines(HEADER, *country, *ROWS)), "possible-total").fix.flags
    assert warnings(read("cost\n120.5\n135\n77.25\n332.75\n", COSTS)) == ["possible-total"]
    assert warnings(read("cost\n100\n200\n300\n", COSTS)) == []


def test_real_looking_data_is_rarely_taken_for_a_total():
    rng = np.random.default_rng(1)
    tables = [column(Kind.NUMBER, np.round(rng.lognormal(6, 1, 40)).tolist()) for _ in range(100)]
    assert sum(bool(warnings(table)) for table in tables) <= 2


def test_rows_that_share_a_key_are_added_and_rates_are_weighted():
    table = read(
        lines(
            [*HEADER[:3], "rate", "plan"],
            ["A", 2020, 1, 10, "x"],
            ["B", 2020, 5, 7, "x"],
            ["A", 2020, 3, 30, "y"],
        )
    )
    assert rows_of(table) == [["A", "2020", 4, 25], ["B", "2020", 5, 7]]
    assert "differ in 'plan'" in notice(table, "rows-added").text
    assert warnings(read(lines(HEADER, *ROWS, ROWS[0]))) == ["rows-added"]


def test_rows_that_disagree_are_not_added():
    spec = replace(EXPERIENCE, key=("group", "period"))
    table = read(lines([*HEADER, "segment"], [*ROWS[0], "x"], [*ROWS[0], "y"]), spec)
    assert (table.problem.code, table.problem.place.cell) == ("repeats-differ", "E3")


def test_a_repeated_member_names_both_cells():
    problem = read("x\nA\nB\nA\n", replace(IDS, repeats="refuse")).problem
    assert (problem.place.cell, problem.text) == ("A4", "The x 'A' is repeated, after cell A2.")


def test_a_role_with_several_columns():
    spec = InputTable("t", "T", "", (Role("facts", Kind.EITHER, "", synonyms=("age", "sex"), many=True),))
    checked = read("id,Sex,Age\n1,F,30\n2,M,40\n", spec).checked
    assert checked.several["facts"].to_dict("list") == {"Age": [30, 40], "Sex": ["F", "M"]}
    assert (len(checked), checked.locate(1, "Sex").cell) == (2, "B3")


def test_edits_leave_the_original_alone_and_keep_addresses():
    table = read("Title\n\n" + PLAIN)
    edited = table.source.with_rows(1, 2).without_rows([0]).with_cells({(2, 2): "oops"})
    assert check_source(edited, EXPERIENCE, table.recipe).problem.place.cell == "C5"
    assert edited.place(0, 0).cell == ""
    restored = check_source(edited.with_cells({(2, 2): 1310}), EXPERIENCE, table.recipe)
    assert (rows_of(restored), restored.record.left_out) == (CLEAN[1:], {"blank": 2})
    assert rows_of(check_source(table.source, EXPERIENCE, table.recipe)) == CLEAN
    assert (
        check_source(SourceTable.blank(EXPERIENCE).with_rows(0, 2), EXPERIENCE, Recipe()).problem.code
        == "no-rows"
    )


def test_the_fingerprint_sees_every_used_cell_to_15_digits():
    def of(*changes):
        source = read(PLAIN).source.with_cells(dict(changes))
        return check_source(source, EXPERIENCE, Recipe()).record.fingerprint

    assert of() == of(((0, 3), np.nextafter(1481250.5, 0)))
    assert len({of(), of(((0, 3), 1481250.50000001)), of(((0, 0), "Nord")), of(((0, 1), 2020))}) == 4


def test_a_recipe_survives_its_text_form():
    recipe = Recipe(
        "Q1, final", "B4:F", 0, "C:", ("a,b", 'c"d'), (),
        "cp1250", "tab", "comma", "mdy", ("x",), ("y",), "keep",
        (Filter("a.b", ("", "1,5")), Filter("c", ("z",), keep=False)), {"group": ("A, B",), "segment": ()},
    )  # fmt: skip
    assert Recipe().updated(recipe.settings()) == recipe
    assert Recipe().settings() == {}
    assert set(recipe.for_values().settings()).isdisjoint(
        {"sheet", "range", "header_rows", "unpivot", "encoding"}
    )


@pytest.mark.parametrize(
    "setting", [("colour", "x"), ("header_rows", "-1"), ("dates", "x"), ("encoding", "hex"), ("keep.", "x")]
)
def test_a_bad_setting_is_refused(setting):
    with pytest.raises(InputError, match=setting[0]):
        Recipe().updated(dict([setting]))
