"""Two extracts, the tabs that are linked to them, and next quarter's update."""

import pytest

from medactuary.review.verify import verify_filing
from medactuary_desktop.results.report_dialog import ReportDialog
from medactuary_desktop.state.run_all import stale_sources
from reference.experience.invented import extracts
from support.clicks import choose, dialog_of, in_view, keys, open_tab, press


def write_extracts(folder, seed):
    made, paths = extracts(300, seed), [folder / f"{name} {seed}.csv" for name in ("lines", "cover")]
    for frame, path in zip((made.claims, made.eligibility), paths, strict=True):
        frame.to_csv(path, index=False)
    return paths


@pytest.fixture
def linked(new_window, user, tmp_path):
    """Both extracts are opened from the start page, and the result is used in Credibility."""
    window = new_window()
    user.files.append(write_extracts(tmp_path, 1)[::-1])
    press(window.start_page, "Open a file…")
    window.settle()
    assert set(window.tab.controller.workspace.tables) == {"claims", "eligibility"}
    choose(window.tab.workbench.use_button.menu(), "Credibility")
    window.settle()
    return window


def test_a_quarters_update_is_two_files_run_all_and_save(linked, user, tmp_path):
    source, target = linked.tab_of("experience"), linked.tab
    before = target.controller.workspace.current.report.headline("average_cost").value
    assert "Linked to Experience" in in_view(target)
    assert not target.workbench.page("experience").editor.grid.cells.editable

    press(target, "Go to Experience")
    for name, path in zip(("claims", "eligibility"), write_extracts(tmp_path, 2), strict=True):
        user.files.append(path)
        source.workbench.look_at(name)
        press(source, "Replace data…")
        linked.settle()
    open_tab(linked.bar, "Credibility")
    assert "Experience has changed" in target.guidance.text
    choose(linked, "File", "Export PDF…")
    assert "cannot be exported" in linked.banner.text

    press(target.guidance, "Run all")
    linked.settle()
    assert (target.guidance.text, linked.banner.text) == ("", "")
    assert target.controller.workspace.current.report.headline("average_cost").value != before
    user.files.append(tmp_path / "filing.xlsx")
    user.answers.append("Include them")
    keys("Ctrl+S")
    linked.settle()
    assert verify_filing(tmp_path / "filing.xlsx").status == "pass"


def test_a_link_follows_undo_and_run_all_can_be_cancelled_or_says_what_it_could_not_do(qtbot, linked, held):
    source, target = linked.tab_of("experience").controller, linked.tab.controller
    source.set_option("reserving", "chain-ladder")
    assert stale_sources(target) == ["experience"]
    source.undo()
    assert target.workspace.current
    source.redo()
    keys("Shift+F5")
    qtbot.waitUntil(linked.progress.isVisible)
    press(linked.progress, "Cancel")
    linked.settle()
    assert source.outdated
    assert target.outdated

    held.set()
    source.set_option("valuation", "the day before")
    keys("Shift+F5")
    linked.settle()
    assert "Experience, Credibility" in linked.banner.text
    assert target.outdated


def test_a_link_asks_before_it_replaces_the_users_data(linked, user, experience):
    target = linked.tab
    target.data.open_files([experience], "experience")
    linked.settle()
    assert not target.controller.workspace.links
    for answer, links in (("Cancel", 0), ("Replace", 1)):
        user.answers.append(answer)
        choose(linked.tab_of("experience").workbench.use_button.menu(), "Credibility")
        linked.settle()
        assert len(target.controller.workspace.links) == links
    choose(linked, "Edit", "Undo the link to Experience")
    assert target.controller.workspace.tables["experience"].record.file == experience.name


def test_linked_rows_that_were_left_out_come_from_the_extracts_again(linked, user, tmp_path):
    source, path, files = linked.tab_of("experience"), tmp_path / "filing.xlsx", write_extracts(tmp_path, 1)
    choose(source.workbench.use_button.menu(), "Average cost")
    linked.settle()
    target = linked.tab
    user.files += [path, path, *files, *files]
    user.answers += ["Leave them out", "Choose the file…"]
    for command in (("File", "Save"), ("File", "Reload"), ("Review", "Verify a workbook…")):
        choose(linked, *command)
        linked.settle()
    assert dialog_of(linked, ReportDialog).report.status == "pass"

    target.controller.set_option("level", 0.9)
    press(target.guidance, "Take them from Experience")
    linked.settle()
    assert target.guidance.text.startswith("The result of Experience has no table for Costs")
    open_tab(linked.bar, "Experience")
    for _ in files:
        press(source.guidance, "Open the file…")
        linked.settle()
    choose(linked, "Run", "Run all")
    linked.settle()
    assert target.controller.workspace.current.settings["level"] == "0.9"
