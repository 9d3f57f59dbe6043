"""Figures in the user's locale."""

from typing import Any

from PySide6.QtCore import QLocale

from medactuary.analysis import Format, show


def local(value: Any, format: Format, decimals: int | None = None) -> str:
    locale = QLocale()
    return show(value, format, decimals, point=locale.decimalPoint(), thousands=locale.groupSeparator())
