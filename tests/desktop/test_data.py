"""Getting data into a tab, and correcting them there."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QLocale, QMimeData, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from medactuary_desktop.import_view import ImportDialog
from support.clicks import LEFT, cells, choose, dialog_of, in_view, keys, open_tab, pick, press, type_in_cell


def drop(window, url, onto=None):
    data = QMimeData()
    data.setUrls([url if isinstance(url, QUrl) else QUrl.fromLocalFile(str(url))])
    at = onto.mapTo(window, onto.rect().center()) if onto else window.rect().center()
    how = (Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    entering = QDragEnterEvent(at, *how)
    QApplication.sendEvent(window, entering)
    if entering.isAccepted():
        QApplication.sendEvent(window, QDropEvent(at.toPointF(), *how))
    window.settle()
    return entering.isAccepted()


def page_of(window):
    return window.tab.workbench.data.currentWidget()


def total(window, role="amount"):
    return window.tab.controller.workspace.tables["experience"].record.totals[role]


@pytest.fixture
def plan():
    rng = np.random.default_rng(1)
    members = pd.DataFrame({"member": [f"M{number}" for number in range(60)]})
    episodes = pd.DataFrame(
        {
            "member": rng.choice(members["member"], 300),
            "branch": rng.choice(["dental", "optical"], 300),
            "amount": rng.gamma(2, 50, 300).round(2),
        }
    )
    return {"members": members, "episodes": episodes}


@pytest.fixture
def solvency(window, plan, tmp_path):
    """A workbook with a sheet per table, dropped on its tab."""
    with pd.ExcelWriter(tmp_path / "plan.xlsx") as book:
        for name in ("episodes", "members"):
            plan[name].to_excel(book, sheet_name=name, index=False)
    open_tab(window.bar, "Solvency")
    drop(window, tmp_path / "plan.xlsx")
    return window


def test_a_file_opens_on_its_mapping_and_control_totals(loaded, experience):
    frame, page = pd.read_csv(experience), page_of(loaded)
    assert page.mapping.fields["group"].editor.currentText() == "Employer"
    assert "guessed" in in_view(page.mapping.fields["group"])
    assert "24 rows read, 24 passed to the method, none left out" in page.record.text()
    assert f"amount {frame['Amount'].sum():,}" in page.record.text()
    press(loaded.tab.guidance, "Show the results")
    assert loaded.tab.workbench.results.verdict.isVisible()
    guessing = [
        each.text() for each in loaded.findChildren(QLabel) if each.textFormat() != Qt.TextFormat.PlainText
    ]
    assert not any(guessing)


def test_a_missing_role_is_chosen_in_the_tab(window, experience):
    experience.write_text(experience.read_text().replace("Amount", "Kosten"))
    drop(window, experience)
    amount = page_of(window).mapping.fields["amount"]
    assert "needed" in in_view(amount)
    assert not window.tab.workbench.run_button.isEnabled()
    pick(amount.editor, "Kosten")
    window.settle()
    assert window.tab.controller.workspace.current


def test_the_import_view_opens_on_request_and_when_guessing_fails(loaded, experience):
    press(page_of(loaded), "Import view…")
    loaded.settle()
    dialog_of(loaded, ImportDialog).reject()
    experience.write_text(experience.read_text().replace("Employer,Year,Members,Amount", "w,x,y,z"))
    drop(loaded, experience)
    assert dialog_of(loaded, ImportDialog).isVisible()


def test_a_table_is_pasted_into_an_empty_tab(window, experience):
    QApplication.clipboard().setText(experience.read_text().replace(",", "\t"))
    keys("Ctrl+V")
    window.settle()
    assert "007" in set(window.tab.controller.workspace.current.report.table("estimates")["group"])


def test_numbers_written_as_text_are_shown_as_they_were_read(window, experience):
    experience.write_text(experience.read_text().replace(",", ";").replace(";30000\n", ";30.000,50\n"))
    drop(window, experience)
    assert cells(page_of(window).editor.grid)[0] == ["007", "2020", "100", "30,000.5"]


def test_only_local_files_can_be_dropped(window):
    assert not drop(window, QUrl("https://example.invalid/data.csv"))


def test_an_unreadable_file_is_named_and_nothing_is_lost(loaded, tmp_path):
    before = loaded.tab.controller.workspace
    (tmp_path / "broken.xlsx").write_bytes(b"PK\x03\x04 cut short")
    drop(loaded, tmp_path / "broken.xlsx")
    assert "broken.xlsx" in loaded.tab.guidance.text + loaded.banner.text
    assert loaded.tab.controller.workspace is before


def test_own_data_are_never_mixed_with_an_example(window, experience):
    press(window, "Try an example")
    window.settle()
    window.tab.controller.set_option("estimator", "iterative")
    drop(window, experience)
    workspace = window.tab.controller.workspace
    assert not workspace.from_example
    assert workspace.options == workspace.options.as_recommended(workspace.inputs, workspace.following)
    assert workspace.options.estimator == "unbiased"


def test_a_bad_cell_is_one_click_away_and_can_be_corrected_undone_and_redone(window, experience):
    lines = experience.read_text().splitlines()
    lines[20] = "Acme,2023,260,n/a?"
    experience.write_text("\n".join(lines))
    drop(window, experience)
    assert "cell D21" in window.tab.guidance.text
    editor = page_of(window).editor
    editor.grid.horizontalHeader().setSortIndicator(0, Qt.SortOrder.DescendingOrder)
    press(window.tab.guidance, "Go to the cell")
    at = editor.grid.currentIndex()
    assert at.data() == "n/a?"
    assert editor.grid.cells.headerData(at.row(), Qt.Orientation.Vertical) == "21"

    QLocale.setDefault(QLocale("de_DE"))
    type_in_cell(editor.grid, at.row(), at.column(), "104.000,25")
    window.settle()
    assert (
        total(window) == sum(float(line.split(",")[3]) for line in lines[1:] if "?" not in line) + 104_000.25
    )
    assert any("edited" in notice.text for notice in window.tab.controller.workspace.current.report.notices)
    keys("Ctrl+Z")
    assert "cell D21" in window.tab.guidance.text
    keys("Ctrl+Y")
    window.settle()
    assert window.tab.controller.workspace.current


def test_edits_reach_the_right_rows_of_a_sorted_table(loaded):
    editor, before = page_of(loaded).editor, total(loaded, "exposure")
    editor.grid.horizontalHeader().setSortIndicator(2, Qt.SortOrder.DescendingOrder)
    editor.grid.setFocus()
    editor.grid.setCurrentIndex(editor.grid.cells.index(0, 2))
    QApplication.clipboard().setText("301\r\n302\r\n")
    keys("Ctrl+V")
    loaded.settle()
    assert total(loaded, "exposure") == before + 3
    press(editor, "Delete rows")
    loaded.settle()
    assert total(loaded, "exposure") == before + 2 - 300

    press(editor, "Add row")
    QApplication.clipboard().setText("07\t2020\t10\t3,000\n07\t2021\t10\t3100\n")
    keys("Ctrl+V")
    loaded.settle()
    assert cells(editor.grid)[-2:] == [["07", "2020", "10", "3,000"], ["07", "2021", "10", "3,100"]]
    assert {"07", "007"} <= set(loaded.tab.controller.workspace.current.report.table("estimates")["group"])


def test_replace_data_reads_the_next_file_with_the_same_choices(window, user, experience, tmp_path):
    text = experience.read_text().replace("Amount", "Kosten")
    experience.write_text(text)
    drop(window, experience)
    pick(page_of(window).mapping.fields["amount"].editor, "Kosten")
    window.settle()
    before = total(window)
    (tmp_path / "next.csv").write_text(text + "\nAcme,2024,260,100000")
    user.files.append(tmp_path / "next.csv")
    press(page_of(window), "Replace data…")
    window.settle()
    assert total(window) == before + 100_000
    assert window.tab.controller.workspace.current


def test_a_workbook_fills_every_table_that_it_has_a_sheet_for(solvency):
    tables = solvency.tab.controller.workspace.tables
    assert {name: table.record.rows_used for name, table in tables.items()} == {
        "members": 60,
        "episodes": 300,
    }


def test_lone_files_go_where_their_headers_fit_or_where_they_are_dropped(window, plan, tmp_path):
    open_tab(window.bar, "Solvency")
    for frame in plan.values():
        frame.to_csv(tmp_path / f"{len(frame)}.csv", index=False)
    drop(window, tmp_path / "300.csv")
    assert list(window.tab.controller.workspace.tables) == ["episodes"]
    assert "Members" in window.tab.guidance.text
    drop(window, tmp_path / "60.csv", onto=window.tab.workbench.tables.cards["members"])
    assert window.tab.controller.problem is None


def test_benefit_terms_are_typed_in_against_the_branches_of_the_data(solvency):
    choose(solvency.tab.workbench.tables.add_button.menu(), "Benefit terms", "Type it in")
    solvency.settle()
    grid = page_of(solvency).editor.grid
    assert [line[0] for line in cells(grid)] == ["dental", "optical"]
    type_in_cell(grid, 0, 1, "25")
    type_in_cell(grid, 1, 2, "20%")
    solvency.settle()
    terms = solvency.tab.controller.workspace.inputs["benefits"]
    np.testing.assert_array_equal(terms.numbers("deductible"), [25, np.nan])
    np.testing.assert_array_equal(terms.numbers("coinsurance"), [np.nan, 0.2])


def test_a_table_gains_a_column_for_a_role_that_its_file_lacks(loaded):
    page = page_of(loaded)
    pick(page.mapping.fields["completion"].editor, "(a new column to type in)")
    loaded.settle()
    type_in_cell(page.editor.grid, 3, 4, "0.8")
    loaded.settle()
    completion = loaded.tab.controller.workspace.inputs["experience"].numbers("completion")
    assert completion[~np.isnan(completion)].tolist() == [0.8]


def test_a_blank_column_named_like_a_role_counts_once_it_is_typed_in(window, experience):
    experience.write_text(
        experience.read_text().replace("\n", ",\n").replace("Amount,", "Amount,completion") + ","
    )
    drop(window, experience)
    type_in_cell(page_of(window).editor.grid, 0, 4, "0.8")
    window.settle()
    assert window.tab.controller.workspace.inputs["experience"].numbers("completion")[0] == 0.8


def test_several_columns_are_ticked_by_keyboard(qtbot, loaded):
    parents = page_of(loaded).mapping.fields["parent"].editor
    QTest.keyClick(parents, Qt.Key.Key_Space)
    QTest.keyClick(parents.list, Qt.Key.Key_Space)
    QTest.keyClick(parents.list, Qt.Key.Key_Return)
    loaded.settle()
    assert loaded.tab.controller.workspace.tables["experience"].recipe.mapping["parent"] == ("Employer",)


def test_a_file_of_claims_does_not_push_out_the_members(window, user, plan, tmp_path):
    """Its columns would also do for Members, which has few needs."""
    plan["members"].to_csv(tmp_path / "members.csv", index=False)
    plan["episodes"].rename(columns={"amount": "Kosten"}).to_csv(tmp_path / "claims.csv", index=False)
    open_tab(window.bar, "Solvency")
    drop(window, tmp_path / "members.csv")
    user.answers.append("Use it for Episodes")
    drop(window, tmp_path / "claims.csv")
    files = {name: table.record.file for name, table in window.tab.controller.workspace.tables.items()}
    assert files == {"members": "members.csv", "episodes": "claims.csv"}


def test_the_data_page_tells_of_episodes_that_the_method_left_out(window, plan):
    plan["episodes"].loc[:6, "member"] = "Stranger"
    open_tab(window.bar, "Solvency")
    for name, frame in plan.items():
        window.tab.data.open_text(frame.to_csv(index=False, sep="\t"), name)
        window.settle()
    keys("F5")
    window.settle()
    window.tab.workbench.look_at("episodes")
    page = page_of(window)
    assert "300 passed to the method" in page.record.text()
    assert "7 episodes" in in_view(page.notices)


def test_columns_are_added_up_only_when_that_is_asked_for(window, experience):
    header, *rows = experience.read_text().splitlines()
    experience.write_text("\n".join([f"{header},Extra", *(f"{row},10" for row in rows)]))
    drop(window, experience)
    before, field = total(window), page_of(window).mapping.fields["amount"]
    pick(field.editor, "(the sum of several columns…)")
    field.editor.list.findItems("Extra", Qt.MatchFlag.MatchExactly)[0].setCheckState(Qt.CheckState.Checked)
    field.editor.menu.close()
    window.settle()
    assert total(window) == before + 240


def test_two_files_for_one_table_are_refused(window, user, experience, tmp_path):
    (tmp_path / "more.csv").write_text(experience.read_text())
    user.files.append([experience, tmp_path / "more.csv"])
    press(window, "Open a file…")
    window.settle()
    assert "Both own data.csv and more.csv look like Experience" in window.tab.guidance.text
    assert not window.tab.controller.in_use
