import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from medactuary.analysis import Check, Format, Notice, Report, joined, show


@pytest.mark.parametrize(
    ("value", "format", "text"),
    [
        (1234567.891, Format.MONEY, "1,234,568"),
        (0.00003733, Format.MONEY, "0.0000373"),
        (8.034, Format.MONEY, "8.03"),
        (-0.001, Format.CENTS, "0.00"),
        (0.77034, Format.NUMBER, "0.7703"),
        (3e-9, Format.NUMBER, "3.000e-09"),
        (0.975, Format.PERCENT, "97.5%"),
        (0.9996, Format.PERCENT, "99.96%"),
        (np.nan, Format.MONEY, ""),
        (np.True_, Format.FLAG, "yes"),
        ("007", Format.TEXT, "007"),
    ],
)
def test_figures_show_sensible_digits(value, format, text):
    assert show(value, format) == text


def test_separators_can_be_swapped():
    assert show(1234.5, Format.CENTS, point=",", thousands=".") == "1.234,50"


def test_joined_labels_never_merge_two_classes():
    columns = pd.DataFrame({"a": ["x / y", "x", "x"], "b": ["z", "y / z", "y / z"]}, dtype="category")
    assert joined(columns).cat.codes.tolist() == [1, 0, 0]


def test_the_verdict_is_the_worst_finding():
    good, bad = Check("a", "Balance", "pass", ""), Check("b", "Fit", "fail", "")
    assert Report(checks=(good,)).status == "pass"
    assert Report(checks=(good,), notices=(Notice("c", "warning", ""),)).status == "caution"
    assert Report(checks=(good,), notices=(Notice("c", "error", ""),)).status == "fail"
    assert (Report(checks=(good, bad)).status, Report(checks=(good, bad)).verdict) == (
        "fail",
        "Failed. Read the check 'Fit'.",
    )


def test_the_whole_core_loads_no_qt():
    program = """
import importlib, pkgutil, sys, medactuary
for module in pkgutil.walk_packages(medactuary.__path__, "medactuary."):
    importlib.import_module(module.name)
print("medactuary.commands" in sys.modules, "PySide6" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["True", "False"]
