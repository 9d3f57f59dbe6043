"""The question about single people is asked properly, and every file obeys the answer."""

import pytest

from medactuary.workbook.opening import open_filing
from medactuary_desktop.window.cover_dialog import CoverDialog
from support.clicks import choose, dialog_of, in_view, open_tab, press
from support.documents import words_in

BIRTH, LARGEST = "born-1961-07-04", 987_654.32


@pytest.fixture
def costs(tmp_path):
    rows = [f"{100 * 1.07**number:.2f},{'Large' if number > 6 else 'Seven'},{BIRTH}" for number in range(40)]
    path = tmp_path / "costs.csv"
    path.write_text("\n".join(["cost,group,remark", *rows, f"{LARGEST},Large,{BIRTH}"]))
    return path


@pytest.fixture
def people(window, user, costs):
    open_tab(window.bar, "Average cost")
    user.files.append(costs)
    press(window, "Open a file…")
    window.settle()
    return window


def saved(window, user, path, answer):
    user.files.append(path)
    user.answers.append(answer)
    choose(window, "File", "Save as…")
    window.settle()
    return words_in(path)


def test_the_cover_is_no_consent_and_backing_out_saves_nothing(people, user, tmp_path):
    press(people, "Cover…")
    press(dialog_of(people, CoverDialog), "OK")
    user.files.append(tmp_path / "filing.xlsx")
    user.answers.append("Cancel")
    choose(people, "File", "Save")
    people.settle()
    assert user.asked == ["Include the rows about single people in the workbook?"]
    assert not (tmp_path / "filing.xlsx").exists()


def test_unused_columns_are_named_and_go_in_only_when_asked_for(people, user, tmp_path):
    def with_every_column(question):
        assert "'remark'" in in_view(question)
        question.without_unused.click()
        return "Include them"

    narrow = saved(people, user, tmp_path / "narrow.xlsx", "Include them")
    assert str(LARGEST) in narrow
    assert BIRTH not in narrow
    assert BIRTH in saved(people, user, tmp_path / "wide.xlsx", with_every_column)


def test_consent_does_not_stretch_to_columns_that_come_later(people, user, costs, tmp_path):
    saved(people, user, tmp_path / "filing.xlsx", "Include them")
    costs.write_text(costs.read_text().replace("remark", "diagnosis"))
    user.files.append(costs)
    choose(people, "File", "Replace data…")
    people.settle()
    user.answers.append("Leave them out")
    choose(people, "File", "Save")
    people.settle()
    assert not open_filing(tmp_path / "filing.xlsx").workspaces[0].tables


def test_the_report_obeys_the_refusal_and_the_minimum_cell_size(people, user, tmp_path):
    def fewer_than_ten(question):
        question.minimum_cell.setValue(10)
        return "Leave them out"

    def report(name):
        user.files.append(tmp_path / name)
        choose(people, "File", "Export to Word…")
        people.settle()
        return words_in(tmp_path / name)

    mean_of_seven = f"{sum(round(100 * 1.07**number, 2) for number in range(7)) / 7:.2f}"
    user.answers.append("Include them")
    assert mean_of_seven in report("whole.docx")
    assert str(LARGEST) not in saved(people, user, tmp_path / "filing.xlsx", fewer_than_ten)
    assert open_filing(tmp_path / "filing.xlsx").minimum_cell == 10
    screened = report("screened.docx")
    assert mean_of_seven not in screened
    assert "987,654" not in screened
