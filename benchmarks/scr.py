"""How soon the SCR follows a keystroke: the calculation alone, and from the key to the figure on screen."""

import os
import tempfile
import time
from functools import partial

import numpy as np
import pandas as pd
from PySide6.QtCore import QEventLoop
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from measure import record, seconds
from medactuary.methods import method_named
from medactuary.workspace.examples import example_named, load_example
from medactuary.workspace.loading import load_workspace
from medactuary_desktop.app import open_window

METHOD = method_named("scr")
_MOST_ROWS = 1_000
_KEYS = 21


def calculation() -> None:
    cases = {name: load_example(METHOD, example_named(METHOD, name)) for name in ("one-row", "mixed")}
    rng = np.random.default_rng(1)
    banks = {"name": range(_MOST_ROWS), "cash": 20_000, "quality_step": rng.integers(0, 7, _MOST_ROWS)}
    many = {"counterparties": pd.DataFrame(banks)}
    start = cases["mixed"].without_table("counterparties")
    cases["mixed, with 1,000 counterparties"] = load_workspace(METHOD, many, start=start)
    for name, workspace in cases.items():
        run = partial(METHOD.run, workspace.inputs, workspace.options)
        record(f"The whole report: {name}", 1000 * seconds(run, 15), "ms")


def keystroke() -> None:
    window = open_window()
    tabs = (window.bar.tabText(number) for number in range(window.bar.count()))
    window.bar.setCurrentIndex(list(tabs).index(METHOD.title))
    controller = window.tab.controller

    def wait_for_result(before: object) -> None:
        while controller.workspace.current is None or controller.workspace.current is before:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        window.repaint()

    controller.open_example(example_named(METHOD, "mixed"))
    wait_for_result(None)
    line = window.tab.workbench.options.fields["tier1_unrestricted"].editor
    assert isinstance(line, QLineEdit)
    digits = iter("23456789" * 3)

    def press_key() -> None:
        before = controller.workspace.current
        line.setSelection(0, 1)
        QTest.keyClicks(line, next(digits))
        wait_for_result(before)

    press_key()
    start = time.process_time()
    record("From a keystroke to the painted result: mixed", 1000 * seconds(press_key, _KEYS), "ms")
    record("The same, in processor time", 1000 * (time.process_time() - start) / _KEYS, "ms")
    window.runner.shut_down()


def main() -> None:
    calculation()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MEDACTUARY_PROFILE"] = folder
        keystroke()


if __name__ == "__main__":
    main()
