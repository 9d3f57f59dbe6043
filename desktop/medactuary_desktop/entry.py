"""Numbers as the user types them: in their own locale, and to the last digit."""

import math
import re
from decimal import Decimal

from PySide6.QtCore import QLocale


def typed_number(text: str) -> float | None:
    """None unless the text is plainly a number here: '1,5' is never read as 15, nor '0.995' as 995."""
    locale = QLocale()
    point, group = locale.decimalPoint(), locale.groupSeparator()
    text = text.strip().replace("\u2212", "-")
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    points = re.escape(point if group == "." else point + ".")
    groups = r"\s'\u2019" + re.escape(group)
    # Ungrouped, in thousands, or in lakhs.
    whole = r"\d*|[1-9]\d{0,2}(?:_\d{3})+|[1-9]\d?(?:_\d\d)+_\d{3}".replace("_", f"[{groups}]")
    found = re.fullmatch(rf"([-+]?)({whole})(?:[{points}](\d*))?([eE][-+]?\d{{1,3}})?", text)
    if not found or not (found[2] or found[3]):
        return None
    digits = re.sub(r"\D", "", found[2])
    number = float(
        Decimal(f"{found[1]}0{digits}.{found[3] or 0}{found[4] or ''}").scaleb(-2 if percent else 0)
    )
    return number if math.isfinite(number) else None


def exact(number: float, *, percent: bool = False, grouped: bool = False) -> str:
    """The shortest text that `typed_number` reads back as this number (with a % after it, if `percent`)."""
    locale = QLocale()
    digits = Decimal(repr(float(number))).scaleb(2 if percent else 0).normalize()
    text = format(digits, (",f" if grouped else "f") if -9 <= digits.adjusted() <= 20 else "E")
    return text.translate({ord("."): locale.decimalPoint(), ord(","): locale.groupSeparator()})
