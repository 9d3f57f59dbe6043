"""Messages lead to a control, and a remedy is one click that Undo takes back."""

import ast
import re
from pathlib import Path

import medactuary
from medactuary_desktop.dialogs import without_flags
from support.clicks import choose, in_view, open_tab, press


def test_a_warnings_button_applies_its_remedy_and_undo_takes_it_back(window, user, tmp_path):
    rows = [
        f"{group},{2015 + year},1000,{1000 * (300 + 9 * group + (year * group) % 3) * 1.1**year:.0f}"
        for group in range(8)
        for year in range(6)
    ]
    (tmp_path / "rising.csv").write_text("\n".join(["group,period,exposure,amount", *rows]))
    user.files.append(tmp_path / "rising.csv")
    press(window, "Open a file…")
    window.settle()
    choose(window, "Edit", "Use the defaults of scripts")
    window.settle()
    controller, results = window.tab.controller, window.tab.workbench.results
    before = controller.workspace.current
    open_tab(results.tabBar(), "Checks")
    assert "--" not in in_view(window)
    press(results.checks, "Fit the trend")
    window.settle()
    assert controller.workspace.current.settings["trending"] == "fitted"
    assert "Trend: use with care" not in in_view(results)
    choose(window, "Edit", "Undo 'Fit the trend'")
    assert controller.workspace.current is before


def test_an_errors_button_applies_its_remedy_and_runs(window, user, tmp_path):
    (tmp_path / "costs.csv").write_text("cost\n-5\n" + "\n".join(str(100 + n**2) for n in range(30)))
    open_tab(window.bar, "Average cost")
    user.files.append(tmp_path / "costs.csv")
    press(window, "Open a file…")
    window.settle()
    assert "--" not in window.tab.guidance.text
    press(window.tab.guidance, "Leave them out")
    window.settle()
    assert window.tab.controller.workspace.current
    assert "negative" in in_view(window.tab.workbench.page("costs").notices).lower()


def test_no_message_that_can_reach_the_window_keeps_a_flag():
    """The command line's own modules aside, a flag is only ever in an aside that the window drops."""
    core = Path(medactuary.__file__).parent
    found = []
    for path in (
        path for part in ("methods", "importing", "regulation") for path in (core / part).rglob("*.py")
    ):
        source = path.read_text(encoding="utf-8")
        if not re.search(r"--[a-z]", source):
            continue
        nodes = list(ast.walk(ast.parse(source)))
        inner = {id(part) for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
        inner |= {id(node.value) for node in nodes if isinstance(node, ast.Expr)}  # docstrings
        for node in (node for node in nodes if id(node) not in inner):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(part.value) if isinstance(part, ast.Constant) else "X" for part in parts)
            if re.search(r"(?<![\w-])--[a-z]{3}", without_flags(text)):
                found.append(f"{path.relative_to(core)}: {text}")
    assert not found


def test_a_message_that_comes_and_goes_moves_no_control(loaded):
    bench = loaded.tab.workbench
    open_tab(bench.results.tabBar(), "Tables")
    controls = (loaded.bar, bench.results.tabBar(), bench.results.tables.view.filter, bench.run_button)

    def places():
        in_view(loaded)
        return [control.mapTo(loaded, control.rect().topRight()) for control in controls]

    before = places()
    choose(loaded, "Run", "Run quick methods automatically")
    loaded.tab.controller.set_option("level", 0.9)
    choose(loaded, "File", "Export PDF…")
    assert "outdated" in loaded.tab.guidance.text
    assert "outdated" in loaded.banner.text
    assert places() == before
    press(bench, "Run")
    loaded.settle()
    assert (loaded.tab.guidance.text, loaded.banner.text) == ("", "")
    assert places() == before
