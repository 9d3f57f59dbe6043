"""Which file, sheet and choices a run takes, and what a run with --out may replace."""

import os
import threading

import openpyxl
import pandas as pd
import pytest

from medactuary import InputError, commands
from medactuary.methods import method_named
from medactuary.review.verify import verify_filing
from medactuary.workbook.opening import open_filing
from medactuary.workspace.loading import load_workspace

EXPERIENCE = pd.DataFrame(
    [(group, year, 10 + at, 50 * at + year % 7) for at, group in enumerate("ABCD") for year in (2021, 2022)],
    columns=["group", "period", "exposure", "amount"],
)
MARKET = pd.DataFrame({"insurer": ["P", "Q"], "class": "old", "exposure": [5, 6], "benefits": [70, 80]})
TREATMENTS = MARKET.drop(columns="exposure").assign(treatment="hip", episodes=2)


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    EXPERIENCE.to_csv("e.csv", index=False)


def run(*arguments):
    return commands.main(["run", "credibility", *arguments])


def market(sheets, **choices):
    with pd.ExcelWriter("m.xlsx") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False)
    sources = {"market": "m.xlsx", **choices.pop("sources", {})}
    return load_workspace(method_named("equalisation"), sources, **choices)


def test_a_sheet_that_was_not_asked_for_is_named_and_can_be_declined():
    sheets = {"Data": MARKET, "Scratch": TREATMENTS, "Weights": pd.DataFrame({"age": [1], "kg": [9]})}
    workspace = market(sheets)
    notice = workspace.tables["treatments"].notices[0]
    assert (notice.code, notice.place.sheet) == ("sheet-taken", "Scratch")
    assert "(--input weights=)" in str(workspace.problem)
    assert list(market(sheets, sources={"weights": "", "treatments": ""}).inputs) == ["market"]


def test_sheets_are_found_by_the_columns_that_the_user_names():
    names = {"insurer": "K", "class": "C", "exposure": "E", "benefits": "B"}
    sheets = {"Notes": pd.DataFrame({"a": [1], "b": [2]}), "One": MARKET, "Two": TREATMENTS}
    workspace = market({name: frame.rename(columns=names) for name, frame in sheets.items()}, mapping=names)
    assert [table.record.sheet for table in workspace.tables.values()] == ["One", "Two"]


def test_new_data_are_read_from_the_sheet_that_was_chosen_before():
    sheets = {"Draft": MARKET, "Final": MARKET.assign(benefits=1)}
    start = market(sheets, read={"sheet": "Final"})
    assert market(sheets, start=start).tables["market"].record.sheet == "Final"


def test_a_layout_is_refused_for_a_table_that_has_left_its_file():
    with pytest.raises(InputError, match="range"):
        load_workspace(method_named("credibility"), {"experience": EXPERIENCE}, read={"range": "A1:D5"})


@pytest.mark.parametrize(
    "arguments",
    [
        ["e.csv#Sheet1"],
        ["x" * 300],
        ["e.csv", "--out", "x" * 300 + ".xlsx"],
        ["absent.csv", "--input", "experience=e.csv"],
        ["e.csv", "--map", "group=period", "--map", "group=group"],
    ],
)
def test_no_argument_is_passed_over_or_ends_in_a_traceback(arguments):
    assert run(*arguments) == 2


def test_repeated_filters_add_up(tmp_path):
    assert run("e.csv", "--read", "drop.group=A", "--read", "drop.group=B", "--out", "a.xlsx") == 0
    assert open_filing(tmp_path / "a.xlsx").workspaces[0].tables["experience"].record.rows_used == 4


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="Windows has no such pipes")
def test_a_pipe_is_read(tmp_path):
    os.mkfifo("pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=[EXPERIENCE.to_csv()], daemon=True).start()
    assert run("pipe") == 0


def test_edits_in_out_are_not_lost_to_a_run_on_other_data(capsys):
    run("e.csv", "--out", "a.xlsx")
    book = openpyxl.load_workbook("a.xlsx")
    book["Credibility data - experience"]["D2"] = 9
    book.save("a.xlsx")
    assert run("e.csv", "--out", "a.xlsx") == 2
    assert "the edit in D2" in capsys.readouterr().err
    assert run("a.xlsx", "--out", "a.xlsx") == run("e.csv", "--out", "a.xlsx") == 0
    assert "was replaced" in " ".join(capsys.readouterr().out.split())


def test_verify_finds_a_figure_typed_over_a_formula(tmp_path):
    run("e.csv", "--out", "a.xlsx")
    book = openpyxl.load_workbook("a.xlsx")
    cell = next(cell for row in book["Credibility calc - groups"] for cell in row if cell.data_type == "f")
    cell.value = 0
    book.save("a.xlsx")
    assert verify_filing(tmp_path / "a.xlsx").table("differences")["cell"].tolist() == [cell.coordinate]
