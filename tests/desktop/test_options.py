"""What the user types, the options form, and results that no longer match it."""

from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QApplication

from medactuary.analysis import InputError, Method, Option, Place
from medactuary.methods import all_methods
from medactuary_desktop.entry import exact, typed_number
from medactuary_desktop.tab.option_fields import understood, worded
from support.clicks import choose, in_view, keys, open_tab, pick, press, type_in

LOCALES = ("en_GB", "de_DE", "fr_FR", "de_CH", "pt_BR")


@pytest.mark.parametrize(
    ("locale", "text", "number"),
    [
        ("en_GB", "250,000", 250_000),
        ("en_GB", "0.0349", 0.0349),
        ("en_GB", "3.49%", 0.0349),
        ("en_GB", "-1e3", -1000),
        ("en_GB", "1,5", None),
        ("en_GB", "0,995", None),
        ("en_GB", "nan", None),
        ("en_GB", "1e999", None),
        ("en_GB", "", None),
        ("en_IN", "12,34,567", 1_234_567),
        ("de_DE", "1.234,5", 1234.5),
        ("de_DE", "1,500", 1.5),
        ("de_DE", "1.5", None),
        ("de_DE", "0.995", None),
        ("fr_FR", "1 234,5", 1234.5),
        ("fr_FR", "1.5", 1.5),
        ("de_CH", "1'234.5", 1234.5),
    ],
)
def test_typed_numbers_follow_the_locale_or_are_refused(locale, text, number):
    QLocale.setDefault(QLocale(locale))
    assert typed_number(text) == number


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.sampled_from(LOCALES), st.floats(allow_nan=False, allow_infinity=False), st.booleans(), st.booleans()
)
def test_every_number_survives_being_shown_and_typed(locale, number, percent, grouped):
    QLocale.setDefault(QLocale(locale))
    assert typed_number(exact(number, percent=percent, grouped=grouped) + "%" * percent) == number


@pytest.mark.parametrize("locale", LOCALES)
def test_the_defaults_and_bounds_of_every_option_survive_the_form(locale):
    QLocale.setDefault(QLocale(locale))
    numeric = [
        each for m in all_methods() for each in m.options.declared().values() if each.type in (int, float)
    ]
    assert numeric
    for declared in numeric:
        bounds = [bound for bound in (declared.minimum, declared.maximum) if bound is not None]
        for value in (declared.default, *map(declared.parse, [bounds] if declared.many else bounds)):
            assert understood(declared, worded(declared, value)) == value, declared.name


def test_a_list_is_never_split_inside_a_number():
    limits = Option((), "Limits", "", type=float, many=True)
    assert understood(limits, "10,000; 25,500") == understood(limits, "10,000, 25,500") == (10_000, 25_500)
    assert understood(limits, "5000,25000") == (5000, 25_000)
    with pytest.raises(InputError):
        understood(limits, "10,000,25,000")
    assert understood(limits, "12,500") == (12_500,)
    QLocale.setDefault(QLocale("de_DE"))
    assert understood(limits, "1,5; 2.000") == (1.5, 2000)


def test_a_quick_method_follows_changes_which_are_marked_and_can_be_undone(loaded):
    fields, controller = loaded.tab.workbench.options.fields, loaded.tab.controller
    first = controller.workspace.result
    assert not fields["trend_rate"].isEnabled()
    pick(fields["trending"].editor, "At a given rate")
    QLocale.setDefault(QLocale("de_DE"))
    type_in(fields["trend_rate"].editor, "3,49")
    loaded.settle()
    assert controller.workspace.current.settings["trend_rate"] == "0.0349"
    assert [name for name, field in fields.items() if field.changed] == ["trend_rate"]

    choose(loaded, "Edit", "Undo the change of option")
    assert fields["trend_rate"].editor.text() == "0"
    choose(loaded, "Edit", "Undo the change of option")
    loaded.settle()
    assert controller.workspace.current.settings == first.settings


def test_a_refused_entry_outdates_the_results_and_is_one_click_away(loaded):
    bench = loaded.tab.workbench
    field = bench.options.reveal("level")
    type_in(field.editor, "950")
    assert "cannot be '950'" in loaded.tab.guidance.text
    assert loaded.tab.controller.outdated
    assert not bench.run_button.isEnabled()

    press(bench, "Estimates")
    assert not field.isVisible()
    press(loaded.tab.guidance, "Go to the option")
    assert field.editor.hasFocus()
    assert field.editor.text() == "950"
    press(field, "Reset")
    assert field.editor.text() == "95"
    assert not loaded.tab.controller.outdated


def test_a_slow_method_waits_for_run_and_its_old_results_cannot_leave_the_window(loaded):
    controller, bench = loaded.tab.controller, loaded.tab.workbench
    controller.method = replace(controller.method, quick=lambda *_: False)
    open_tab(bench.results.tabBar(), "Tables")
    pick(bench.options.fields["estimator"].editor, "Iterative")
    assert not controller.running
    assert "outdated" in loaded.tab.guidance.text

    QApplication.clipboard().setText("before")
    bench.results.tables.view.grid.setFocus()
    keys("Ctrl+A")
    keys("Ctrl+C")
    choose(loaded, "Edit", "Copy\tCtrl+C")
    assert QApplication.clipboard().text() == "before"
    assert not bench.results.charts.copy_button.isEnabled()
    choose(loaded, "File", "Export PDF…")
    assert "cannot be exported" in loaded.banner.text

    type_in(bench.options.reveal("level").editor, "90", finish=False)
    keys("F5")
    loaded.settle()
    assert controller.workspace.current.settings["level"] == "0.9"
    assert not loaded.tab.guidance.text
    press(bench, "Copy table")
    assert "Acme" in QApplication.clipboard().text()


def test_a_change_during_a_run_never_leaves_the_old_answer_looking_current(loaded, held):
    controller = loaded.tab.controller
    for estimator in ("iterative", "ohlsson"):
        controller.set_option("estimator", estimator)
        assert controller.outdated
    held.set()
    loaded.settle()
    assert controller.workspace.current.settings["estimator"] == "ohlsson"


@pytest.mark.parametrize(
    ("error", "shown", "way"),
    [
        (
            InputError("x", "Too high.", "Lower it.", Place(option="level")),
            "Too high. Lower it.",
            "Go to the option",
        ),
        (ZeroDivisionError("secret"), "unexpected error (ZeroDivisionError)", "Details…"),
    ],
)
def test_a_failed_run_shows_in_the_tab_and_loses_nothing(loaded, monkeypatch, error, shown, way):
    def fail(*_):
        raise error

    before = loaded.tab.controller.workspace
    monkeypatch.setattr(Method, "run", fail)
    keys("F5")
    loaded.settle()
    assert shown in in_view(loaded.tab)
    assert loaded.tab.controller.workspace is before
    press(loaded.tab.guidance, way)
