import io
import json
import sys
from dataclasses import replace
from itertools import count

import openpyxl
import pandas as pd
import pytest

import medactuary
from medactuary import commands
from medactuary.methods import all_methods, method_named
from medactuary.review import self_test
from medactuary.workbook.opening import open_filing
from medactuary.workspace.examples import examples_of, load_example
from medactuary.workspace.loading import load_workspace
from medactuary_resources import EXAMPLES

# The textbook case of Bühlmann-Straub, whose published credibility factors are 0.7703 and 0.8118.
TEXTBOOK = pd.DataFrame(
    {
        "group": ["007"] * 4 + ["Zürich"] * 4,
        "period": [2020, 2021, 2022, 2023] * 2,
        "exposure": [1, 2, 2, 2, 0, 2, 3, 4],
        "amount": [0, 2, 2, 3, 0, 0, 1, 2],
    }
)
Z = pytest.approx([0.7703, 0.8118], abs=1e-4)


@pytest.fixture(autouse=True)
def book(command):
    TEXTBOOK.to_csv("book.csv", index=False)


def factors(printed):
    return [row["z"] for row in json.loads(printed)["tables"]["estimates"]]


def test_json_has_labels_as_text_and_full_precision(command):
    status, out, err = command("run credibility book.csv --json")
    result = json.loads(out)
    assert (status, err, result["method"]) == (0, "", "credibility")
    assert [row["group"] for row in result["tables"]["estimates"]] == ["007", "Zürich"]
    assert factors(out) == Z
    assert (
        factors(out)
        == medactuary.run("credibility", {"experience": TEXTBOOK}).table("estimates")["z"].tolist()
    )


def test_text_shows_the_tables_and_disarms_control_characters(command):
    TEXTBOOK.replace("007", "a\x1b[2Jb").to_csv("book.csv", index=False)
    _, out, _ = command("run credibility book.csv")
    assert "0.7703" in out and r"a\x1b[2Jb" in out and "\x1b" not in out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run credibility absent.csv", "absent.csv"),
        ("run credibility", "FILE or --example"),
        ("run credibility book.csv --example", "not both"),
        ("run credibility --example nope", "Choose one of"),
        ("run credibility book.csv --set estimator=best", "unbiased"),
        ("run credibility book.csv --set estimator", "NAME=VALUE"),
        ("run credibility book.csv --map colour=group", "The roles are"),
        ("run credibility book.csv --map group=county", "county"),
        ("run credibility book.csv --filter county=x", "county"),
        ("run credibility book.csv --input claims=book.csv", "experience"),
        ("run credibility book.csv --out book.csv", ".xlsx"),
        ("run credibility book.csv --out no/such/folder.xlsx", "folder"),
        ("verify book.csv", "book.csv"),
    ],
)
def test_bad_input_is_status_2_with_a_remedy(command, line, words):
    status, out, err = command(line)
    assert (status, out) == (2, "")
    assert words in err


def test_a_sheet_is_chosen_with_a_hash_even_if_the_name_has_one(command):
    with pd.ExcelWriter("q#1.xlsx") as writer:
        TEXTBOOK.assign(amount=1).to_excel(writer, sheet_name="old", index=False)
        TEXTBOOK.to_excel(writer, sheet_name="new#2", index=False)
    assert factors(command("run credibility 'q#1.xlsx#new#2' --json")[1]) == Z


def test_a_repeated_filter_keeps_each_value(command):
    pd.concat([TEXTBOOK, TEXTBOOK.head(4).assign(group="other")]).to_csv("book.csv", index=False)
    assert (
        factors(command("run credibility book.csv --filter group=007 --filter group=Zürich --json")[1]) == Z
    )


def test_a_saved_workbook_brings_its_mapping_and_settings_also_to_new_data(command):
    renamed = TEXTBOOK.rename(columns={"group": "k"})
    renamed.to_csv("book.csv", index=False)
    renamed.assign(amount=renamed["amount"] * 2).to_csv("next.csv", index=False)
    _, first, _ = command(
        "run credibility book.csv --map group=k --set complement=exposure-weighted --out a.xlsx --json"
    )
    assert json.loads(command("run credibility a.xlsx --json")[1])["tables"] == json.loads(first)["tables"]
    doubled = json.loads(command("run credibility a.xlsx --input experience=next.csv --json")[1])
    assert [row["estimate"] / 2 for row in doubled["tables"]["estimates"]] == pytest.approx(
        [0.9139, 0.3882], abs=1e-4
    )
    assert command("verify a.xlsx")[0] == 0
    assert "no premium work" in command("run premium a.xlsx")[2]


def test_runs_add_to_a_saved_workbook_but_never_overwrite_a_source(command, tmp_path):
    command("run credibility book.csv --out a.xlsx")
    command("run equalisation --example --out a.xlsx")
    assert [item.method.name for item in open_filing(tmp_path / "a.xlsx").workspaces] == [
        "credibility",
        "equalisation",
    ]
    TEXTBOOK.to_excel("source.xlsx", index=False)
    before = (tmp_path / "source.xlsx").read_bytes()
    assert command("run credibility source.xlsx --out source.xlsx")[0] == 2
    assert command("template credibility source.xlsx")[0] == 2
    assert (tmp_path / "source.xlsx").read_bytes() == before


def test_compare_names_the_changed_setting(command):
    command("run credibility book.csv --out a.xlsx")
    command("run credibility a.xlsx --set complement=exposure-weighted --out b.xlsx")
    status, out, _ = command("compare a.xlsx b.xlsx")
    assert status == 0 and "exposure-weighted" in out


def test_a_choice_goes_to_the_tables_that_have_its_column():
    members = pd.DataFrame({"who": [1, 2], "home": [1, 1]})
    episodes = pd.DataFrame({"who": [1, 2], "branch": ["a", "b"], "amount": [5.0, 7.0]})
    sources = {"members": members, "episodes": episodes, "portfolio": members[["who"]]}
    tables = load_workspace(
        method_named("solvency"),
        sources,
        mapping={"member": "who", "family": "home"},
        filters={"branch": "a"},
    ).tables
    assert [len(table.checked) for table in tables.values()] == [2, 1, 2]
    assert [(notice.level, notice.code) for notice in tables["portfolio"].notices] == [
        ("warning", "mapping-not-applied")
    ]


def test_progress_shows_on_a_terminal(command, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(commands.command_line, "monotonic", count().__next__)
    assert factors(command("run credibility book.csv --json")[1]) == Z
    assert "\r[####" in terminal.getvalue()


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_a_filled_template_reads_as_the_example_does(command, method):
    example = load_example(method, examples_of(method)[0])
    assert command(f"template {method.name} t.xlsx")[0] == 0
    book = openpyxl.load_workbook("t.xlsx")
    guide = {cell.value for row in book["Guide"] for cell in row}
    assert all(role.help in guide for table in method.tables for role in table.roles)
    expected = {}
    for name, checked in example.inputs.items():
        sheet = book.worksheets[1 + [table.name for table in method.tables].index(name)]
        headers = [cell.value for cell in sheet[1]]
        assert len(sheet.data_validations.dataValidation) == len(headers)
        rows = checked.frame.assign(
            **{
                header: frame[header] if header in headers else frame.iloc[:, 0]
                for role, frame in checked.several.items()
                for header in (list(frame) if role not in headers else [role])
            }
        ).head(200)
        expected[name] = len(rows), set(checked.headers)
        for row in rows.astype(object).where(rows.notna(), None).to_dict("records"):
            sheet.append([row.get(header) for header in headers])
    book.save("t.xlsx")
    read = load_workspace(method, {method.tables[0].name: "t.xlsx"}).inputs
    assert {name: (len(table), set(table.headers)) for name, table in read.items()} == expected


def test_describe_lists_every_option(command):
    out = command("describe solvency")[1]
    assert all(f"{name}=" in out for name in method_named("solvency").options.declared())


def test_the_self_test_passes_and_leaves_a_record(command, tmp_path):
    status, out, _ = command("self-test --out record.txt")
    assert status == 0, out
    assert (tmp_path / "record.txt").read_text(encoding="utf-8").startswith("MedActuary self-test: passed")
    assert all(f"{method.title}: pass" in out for method in all_methods())


@pytest.mark.parametrize("damage", ["answer", "file"])
def test_the_self_test_can_fail(command, monkeypatch, damage):
    method = method_named("credibility")
    example = examples_of(method)[0]
    if damage == "answer":
        example = replace(
            example, answers=(replace(example.answers[0], value=example.answers[0].value * 1.01),)
        )
    else:
        example = replace(example, tables={"experience": {"file": EXAMPLES / "absent.csv"}})
    monkeypatch.setattr(self_test, "all_methods", lambda: (method,))
    monkeypatch.setattr(self_test, "examples_of", lambda method: (example,))
    status, out, _ = command("self-test")
    assert status == 1 and "FAILED" in out


def test_the_recommended_workbook_is_thin_unless_the_appendix_is_asked_for(command):
    def sheets(flags):
        assert command(f"run equalisation --example {flags} --out a.xlsx --replace")[0] == 0
        return set(openpyxl.load_workbook("a.xlsx").sheetnames)

    thin = sheets("--recommended")
    assert thin < sheets("--recommended --appendix") and any(" calc - " in name for name in thin)
