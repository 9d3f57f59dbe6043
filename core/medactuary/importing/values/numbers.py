"""Numbers as people write them, and the decimal mark of a column."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from medactuary.analysis import Bools, Floats, Progress, looked_up, silent
from medactuary.importing.cells import pieces
from medactuary.importing.coded_columns import CodedColumn

_LARGEST = 1e100  # beyond it, squares and sums overflow
_CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|BRL|MXN|ARS|CLP|COP|INR|ZAR|SEK|NOK|DKK|CZK|PLN|HUF|RON|TRY|"
    "ILS|AED|SAR|"
    r"SGD|HKD|KRW|S?Fr\.?|Rs\.?|kr\.?|Kč|zł|Ft|lei|euros?|R"
)
_CURRENCY = re.compile(rf"[A-Z]{{0,2}}\$|[€£¥₹₩₪₺₽₦₱฿]|(?<![^\W\d])(?:{_CODES})(?![^\W\d])", re.IGNORECASE)
_SIGNS = str.maketrans("−–—‐‑’‘`´", "-----''''", "\u200b\u200e\u200f\ufeff")
_SHAPE = re.compile(r"(\(?) *([-+]?) *([0-9.,' ]*[0-9][.,]?)([eE][-+]?[0-9]{1,3})? *(%?) *(-?) *(\)?) *(%?)")
_SIMPLE = re.compile(r"-?[0-9]{1,15},[0-9]{1,2}")
# A ledger's mark for credit or debit.
_SIDE = re.compile(
    r"(?P<first>cr|dr|db)\.? ?(?P<after>[^a-z].*)|(?P<before>.*[^a-z])(?P<last>cr|dr|db)\.?", re.IGNORECASE
)


def _digits(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{other}' ])(?:[0-9]{{3}}(?P=by))*[0-9]{{3}}"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if other == "," else ""
    return re.compile(rf"([0-9]*|{grouped}{lakhs})(?:[{mark}](?P<fraction>[0-9]*))?")


_WITH_POINT, _WITH_COMMA = _digits(".", ","), _digits(",", ".")


class Reading(NamedTuple):
    """A text's value under each decimal mark; NaN where it is not a number under that mark."""

    point: float = math.nan
    comma: float = math.nan
    # A currency sign, or %.
    unit: str = ""


def read_number(value: Any) -> Reading:
    if not isinstance(value, str) or len(value) > 60:
        return Reading()
    if _SIMPLE.fullmatch(value):
        return Reading(math.nan, float(value.replace(",", ".")))
    if side := _SIDE.fullmatch(value):
        point, comma, unit = read_number(side["after"] or side["before"])
        way = -1 if (side["first"] or side["last"]).lower() == "cr" else 1
        # A minus as well could mean either.
        return Reading() if point < 0 or comma < 0 else Reading(way * point, way * comma, unit)
    # Not the whole of NFKC, which would turn a footnote's ¹ into a digit.
    text = value if value.isascii() else "".join(map(_narrow, value.translate(_SIGNS)))
    unit = ""
    if not (shape := _SHAPE.fullmatch(text.strip())):
        if currency := _CURRENCY.search(text):
            unit, text = currency[0].upper(), f"{text[: currency.start()]}|{text[currency.end() :]}"
            if re.search(r"[0-9].*\|.*[0-9]", text):
                return Reading()
        text = text.replace("|", "", bool(unit)).strip()
        if unit and text == "-":  # zero in Excel's accounting format
            return Reading(0.0, 0.0, unit)
        if not (shape := _SHAPE.fullmatch(text.replace(".--", ".-"))):
            return Reading()
    opening, sign, digits, exponent, percent, minus, closing, late_percent = shape.groups("")
    minus = "" if digits[-1] in ".," else minus  # 12.- is twelve francs
    if bool(opening) != bool(closing) or len(opening + sign + minus) > 1 or (percent and late_percent):
        return Reading()
    power = int(exponent[1:] or 0) - 2 * bool(percent or late_percent)
    sign = "-" if opening or minus else sign
    point, comma = (_value(pattern.fullmatch(digits), sign, power) for pattern in (_WITH_POINT, _WITH_COMMA))
    return Reading(point, comma, percent or late_percent or unit)


def _narrow(sign: str) -> str:
    return " " if sign.isspace() else unicodedata.normalize("NFKC", sign) if "！" <= sign <= "～" else sign


def _value(match: re.Match[str] | None, sign: str, power: int) -> float:
    if not match:
        return math.nan
    whole = match[1].replace(match["by"] or ",", "")
    return float(f"{sign}{whole or 0}.{match['fraction'] or 0}e{power}")


def is_number(value: Any) -> bool:
    if isinstance(value, float):
        return True
    point, comma, _ = read_number(value)
    return not (math.isnan(point) and math.isnan(comma))


def marks_shown(values: Iterable[Any]) -> set[str]:
    """The decimal marks that some of these texts can only be read with."""
    readings = [read_number(value) for value in values]
    return {
        "comma" if math.isnan(point) else "point"
        for point, comma, _ in readings
        if math.isnan(point) != math.isnan(comma)
    }


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column as numbers. Nothing is refused here, as the rows at fault may yet be left out."""

    # NaN where a cell is blank, is not a number or is in doubt.
    values: Floats
    # Cells that are one number with a decimal point and another with a decimal comma.
    doubtful: Bools
    # Cells that need the mark which the rest of the column does not use.
    contrary: Bools
    # The mark that the rest of the file lent to doubtful cells, and those cells.
    borrowed: str
    settled: Bools
    # By position in the column's values.
    units: list[str]


def read_numbers(
    coded: CodedColumn, chosen: str, elsewhere: Callable[[], tuple[str, bool]], progress: Progress = silent
) -> Numbers:
    """The column's own cells decide its decimal mark; failing that the user's choice, then the file.

    `elsewhere` gives the mark that the rest of the file points to, and whether it proves it.
    """
    present = coded.present()
    values = np.asarray(coded.numbers)
    if (beyond := (values >= _LARGEST) | (values <= -_LARGEST)).any():
        values = np.where(beyond, np.nan, values)
    nowhere = np.zeros(len(coded), dtype=bool)
    units = np.full(len(coded.values), "", dtype=object)
    if not len(present):
        return Numbers(values, nowhere, nowhere, "", nowhere, units.tolist())
    # The work is done once for each different text. The last row of the table is for cells that hold none.
    table = np.full((len(coded.values) + 1, 2), np.nan)
    for piece in pieces(len(present)):
        progress(piece.start / len(present), "Reading numbers")
        at = present[piece]
        table[at, 0], table[at, 1], units[at] = zip(*map(read_number, coded.values[at].tolist()), strict=True)
    table[~(np.abs(table) < _LARGEST)] = np.nan
    under = {"point": table[:, 0].copy(), "comma": table[:, 1].copy()}
    fits = {mark: ~np.isnan(numbers) for mark, numbers in under.items()}
    only = {"point": fits["point"] & ~fits["comma"], "comma": fits["comma"] & ~fits["point"]}
    both = fits["point"] & fits["comma"]
    doubtful = both & (under["point"] != under["comma"])

    def rows_with(chosen: Bools) -> Bools:
        return coded.rows_with(chosen[:-1])

    def column_of(numbers: Floats) -> Floats:
        column = looked_up(numbers, coded.codes)
        if coded.has_numbers:
            np.copyto(column, values, where=coded.codes < 0)
        return column

    mark = max(only, key=lambda mark: np.count_nonzero(rows_with(only[mark])))
    borrowed = ""
    if not only[mark].any():
        mark = chosen
        if not mark and doubtful.any():
            mark, proven = elsewhere()
            plain = column_of(np.where(both & ~doubtful, under["point"], np.nan))
            either = {name: numbers[coded.codes[rows_with(doubtful)]] for name, numbers in under.items()}
            mark = borrowed = mark if mark and _is_plausible(mark, proven, either, plain) else ""
    if not mark:
        certain = column_of(np.where(doubtful, np.nan, under["point"]))
        return Numbers(certain, rows_with(doubtful), nowhere, "", nowhere, units.tolist())
    settled = rows_with(doubtful) if borrowed else nowhere
    return Numbers(
        column_of(under[mark]), nowhere, rows_with(only[_other(mark)]), borrowed, settled, units.tolist()
    )


def _other(mark: str) -> str:
    return "comma" if mark == "point" else "point"


def _is_plausible(mark: str, proven: bool, doubtful: dict[str, Floats], plain: Floats) -> bool:
    """Other columns do not settle 1.081 among whole numbers in the hundreds: it may be a stray separator."""
    sizes = np.abs(plain[~np.isnan(plain) & (plain != 0)])
    if not len(sizes):
        return True
    usual = np.median(np.log(sizes))
    ours, theirs = (np.median(np.log(np.abs(doubtful[name]))) for name in (mark, _other(mark)))
    return bool(abs(ours - usual) <= abs(theirs - usual) or (proven and ours > theirs))
