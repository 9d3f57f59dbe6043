"""What if? Asked on the Scenarios page, and held against runs of the same settings by themselves."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QLocale

from medactuary.review.verify import verify_filing
from medactuary.workspace.scenarios import Case, Scenarios, Variation
from support.clicks import cells, choose, in_view, keys, open_tab, press, type_in


@pytest.fixture
def page(loaded):
    loaded.tab.controller.set_option("trending", "given")
    loaded.settle()
    open_tab(loaded.tab.workbench.results.tabBar(), "Scenarios")
    return loaded.tab.workbench.scenarios


def vary(line, search, values):
    type_in(line.lever.line, search)
    type_in(line.typed, values)


def alone(window, **options):
    workspace = replace(window.tab.controller.workspace, scenarios=Scenarios()).with_options(options)
    return workspace.computed().current.report.headline("average_cost").value


def figures(window):
    table = window.tab.controller.workspace.current.report.table("scenarios")
    return table[table["headline"] == "average_cost"]["value"].tolist()


def test_crossed_values_give_a_table_a_chart_and_a_tornado_that_are_saved(loaded, page, user, tmp_path):
    QLocale.setDefault(QLocale("de_DE"))
    vary(page.form.variations[0], "trend rate", "3; 4,5")
    press(page, "Vary something")
    vary(page.form.variations[1], "rating period", "1; 2")
    loaded.settle()
    assert "4 scenarios" in in_view(page)
    expected = [
        alone(loaded, trend_rate=rate, periods_ahead=ahead) for rate in (0.03, 0.045) for ahead in (1, 2)
    ]
    assert figures(loaded)[-4:] == pytest.approx(expected)
    assert len(cells(page.table.view.grid)) == 5
    for title, view in (("Chart", page.chart), ("Tornado", page.tornado)):
        open_tab(page.views.tabBar(), title)
        assert view.plot.isVisible()

    path = tmp_path / "filing.xlsx"
    user.files += [path, path]
    for command in ("Save", "New", "Open…"):
        choose(loaded, "File", command)
        loaded.settle()
    open_tab(loaded.tab.workbench.results.tabBar(), "Scenarios")
    assert [line.typed.text() for line in page.form.variations] == ["3; 4,5", "1; 2"]
    assert verify_filing(path).status == "pass"


def test_a_named_scenario_scales_a_column_and_undo_takes_it_back(loaded, page):
    press(page, "Name a scenario")
    (case,) = page.form.cases
    type_in(case.title, "Dearer")
    vary(case.settings[0], "amount", "*1.1")
    loaded.settle()
    assert loaded.tab.controller.workspace.scenarios.cases == (
        Case("Dearer", (("experience:amount", "*1.1"),)),
    )
    assert figures(loaded)[-1] == pytest.approx(1.1 * alone(loaded), rel=1e-4)
    choose(loaded, "Edit", "Undo the change of scenarios")
    assert not page.form.cases
    assert loaded.tab.controller.workspace.current


def test_a_goal_is_sought(loaded, page):
    target = alone(loaded, trend_rate=0.07)
    press(page, "Seek a goal")
    (goal,) = page.form.goals
    goal.figure.setCurrentIndex(goal.figure.findData("average_cost"))
    type_in(goal.lever.line, "trend rate")
    for line, text in ((goal.low, "0"), (goal.high, "20"), (goal.target, f"{target:.6f}")):
        type_in(line, text)
    loaded.settle()
    assert page.views.tabText(page.views.currentIndex()) == "Goal"
    assert any(str(text).startswith(("7.0", "7%")) for text in cells(page.goal.view.grid)[0])


@pytest.mark.parametrize(
    ("values", "words"),
    [("3; lots", "cannot be 'lots'"), ("; ".join(f"0.{n}1" for n in range(201)), "200 is the most")],
)
def test_a_slip_is_named_at_once_and_stops_the_run(loaded, page, values, words):
    line = page.form.variations[0]
    type_in(line.lever.line, "trend rate")
    line.typed.setText(values)
    line.typed.editingFinished.emit()
    assert words in loaded.tab.guidance.text
    assert not loaded.tab.workbench.run_button.isEnabled()
    press(line, "Remove")
    assert not loaded.tab.controller.outdated


def test_a_search_that_finds_nothing_leaves_the_choice_as_it_was(page):
    lever = page.form.variations[0].lever
    type_in(lever.line, "trend rate")
    type_in(lever.line, "no such thing")
    assert (lever.key, lever.line.text()) == ("trend_rate", "Trend rate")


def test_many_scenarios_wait_for_run_and_can_be_cancelled(qtbot, loaded, page, held):
    controller = loaded.tab.controller
    before = controller.workspace.result
    controller.set_scenarios(Scenarios((Variation("trend_rate", tuple(f"{n}%" for n in range(30))),)))
    assert not controller.running
    press(loaded.tab.guidance, "Run the scenarios")
    qtbot.waitUntil(loaded.tab.workbench.progress.isVisible)
    keys("Esc")
    loaded.settle()
    assert controller.workspace.result is before
    assert controller.outdated
