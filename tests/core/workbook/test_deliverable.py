"""What a reviewer finds in the workbook, read with openpyxl and calculated by LibreOffice."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from medactuary.analysis import (
    Axis,
    Band,
    Bars,
    Chart,
    Format,
    HeatMap,
    Line,
    Marker,
    Points,
    Report,
    Step,
    Working,
)
from medactuary.importing import open_book
from medactuary.workbook.audit import audit_tables
from medactuary.workbook.cells import put
from medactuary.workbook.layout.sheet import SheetNames
from medactuary.workbook.opening import open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from support import toy
from support.libreoffice import working_differences
from support.toy import beside


def test_the_cover_has_the_fields_the_answer_and_a_link_to_every_sheet(path, filing):
    workbook = load_workbook(path)
    cover = workbook.active
    assert (cover.title, beside(cover, "Entity").value) == ("Cover", "Acme & Sons")
    figure = beside(cover, "Average cost")
    assert figure.value == pytest.approx(filing.workspaces[0].result.report.headlines[0].value)
    assert figure.number_format == "#,##0.00"
    links = [cell.hyperlink.location for cell in cover["A"] if cell.hyperlink]
    assert links == [
        f"'{sheet.title}'!A1" for sheet in workbook.worksheets[1:] if sheet.sheet_state == "visible"
    ]
    toy.assert_sound_package(path)


def test_a_result_sheet_has_real_numbers_and_is_ready_to_print(path):
    sheet = load_workbook(path)["Toy groups"]
    assert [cell.data_type for cell in sheet[6][:6]] == ["s", "n", "n", "n", "n", "s"]
    assert [sheet[cell].number_format for cell in ("B5", "C5", "G7")] == ["#,##0", "#,##0.00", "0.00E+00"]
    assert (sheet["G5"].value, sheet["G6"].value, sheet["H6"].value) == ("∞", None, "007")
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.sheet_properties.pageSetUpPr.fitToPage) == (
        "A5",
        "$4:$4",
        True,
    )
    assert sheet.column_dimensions["D"].width > len("Simulated")


def test_charts_are_native_and_carry_their_figures(path, filing):
    workbook = load_workbook(path)
    charts = workbook["Toy charts"]._charts
    assert [chart.tagname for chart in charts] == ["scatterChart"] * 3 + ["barChart", "scatterChart"]
    means = filing.workspaces[0].result.report.charts[4].layers[0].y
    source = charts[3].series[0].val.numRef
    name, area = source.f.split("!")
    assert [row[0].value for row in workbook[name.strip("'")][area]] == pytest.approx(means)
    assert [float(point.v) for point in source.numCache.pt] == pytest.approx(means)
    assert [
        rule.type for area in workbook["Toy chart - heat"].conditional_formatting for rule in area.rules
    ] == ["colorScale"]


def test_odd_charts_and_empty_tables_are_saved(filing, tmp_path):
    none, gaps, x = np.zeros(0), np.array([np.nan, np.inf]), np.array([0.0, 1.0])
    layers = [
        (),
        (Line("", none, none), Band("", none, none, none), Bars("", none, none)),
        (Points("a", gaps, gaps), Marker("m", np.nan, "x")),
        (Bars("a", x, -x), Bars("b", x, x), Marker("m", 0.5, "x")),
        (Bars("a", x, gaps),),
        (Line("a", x * 1e300, x * 1e-300),),
        (HeatMap("h", np.full((2, 2), np.nan)),),
    ]
    axes = [Axis(""), Axis("log", log=True), Axis("\x01", labels=("", "b"))]
    charts = tuple(
        Chart(
            f"c{at}-{number}", "=1", axis, axes[number % 2], each, horizontal=number == 2, stacked=number == 1
        )
        for at, each in enumerate(layers)
        for number, axis in enumerate(axes)
    )
    (workspace,) = filing.workspaces
    groups = workspace.result.report.tables[0]
    report = Report(tables=(replace(groups, frame=groups.frame[:0]),), charts=charts)
    path = save_filing(
        Filing((replace(workspace, result=replace(workspace.result, report=report)),)), tmp_path / "a.xlsx"
    ).path
    back = open_filing(path).workspaces[0].current.report
    assert (len(back.charts), back.table("groups").shape) == (len(charts), (0, 8))
    assert not any(word in toy.unpacked(path) for word in ('val="nan"', 'val="inf"', "<v>nan<", "<v>inf<"))


def test_libreoffice_proves_right_formulas_and_exposes_wrong_ones(filing, tmp_path):
    steps = (
        Step("given", "Given", values=[2.0]),
        *(
            Step(name, "", values=[4.0], formula=formula)
            for name, formula in (("wrong", "{given}*2.2"), ("error", "{given}/0"), ("blank", '""'))
        ),
    )
    report = filing.workspaces[0].result.report
    found = working_differences(
        replace(report, workings=(*report.workings, Working("bad", "Bad", steps))), tmp_path
    )
    assert found == pytest.approx(
        {
            "premiums.premium": 0,
            "premiums.dear": 0,
            "top.top": 0,
            "means.mean": 0,
            "bad.wrong": 0.1,
            "bad.error": np.inf,
            "bad.blank": np.inf,
        },
        abs=1e-13,
    )


def test_the_audit_record():
    workspace = toy.workspace(options={"centre": "median"}, read={"claims:keep.plan": "A"}).computed()
    audit = {table.name: table.frame.to_numpy().tolist() for table in audit_tables(workspace)}
    assert {"Random seed", "MedActuary", "NumPy", "Computed"} <= {item for item, _ in audit["run"]}
    assert len(audit["settings"]) == len(toy.ToyOptions.declared())
    assert audit["settings"][:2] == [
        ["Margin (margin)", "5%", True, ""],
        ["Centre (centre)", "Median", False, "The default is Mean."],
    ]
    assert audit["settings"][4][-1] == "No effect with these settings."
    assert ["Claims", "Fingerprint (SHA-256)", workspace.fingerprints["claims"]] in audit["data"]
    assert [rows for table, _, rows in audit["rows"] if table == "Claims"] == [40, 20, 20]
    assert audit["totals"][0] == ["Claims", "cost", pytest.approx(toy.claims()["cost"][::2].sum())]
    assert [row[2] for row in audit["notices"]] == [str(notice) for notice in workspace.result.report.notices]
    assert [row[1] for row in audit["basis"]] == ["Costs are independent.", "It is a toy.", "No paper."]


def test_put_keeps_text_as_text(tmp_path):
    texts, workbook = ["=1+1", "#N/A", "@x", "007", "a\x00b\rc", "_x0041_", " <b> & "], Workbook()
    for row, text in enumerate(texts, 1):
        put(workbook.active, row, 1, text)
    assert put(workbook.active, 1, 2, np.float64(0.125), Format.PERCENT).number_format == "#,##0.0%"
    assert [put(workbook.active, 2, 2, value).value for value in (np.nan, np.inf, True)] == [None, "∞", "yes"]
    workbook.save(tmp_path / "a.xlsx")
    assert list(open_book(tmp_path / "a.xlsx").columns("Sheet")[0]) == texts
    assert {cell.data_type for cell in load_workbook(tmp_path / "a.xlsx").active["A"]} == {"s"}


@given(st.lists(st.text("aA1 _[]:*?/\\'ß\x00", max_size=50) | st.just("x" * 40)))
def test_sheet_names_are_valid_and_unique(words):
    names = SheetNames(["toy"])
    given_out = [names.new("Toy", word) for word in words]
    assert len({"toy", *map(str.casefold, given_out)}) == len(words) + 1
    assert all(len(name) <= 31 and not set(name) & set("[]:*?/\\'") for name in given_out)
