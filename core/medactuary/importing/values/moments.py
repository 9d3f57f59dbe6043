"""One period as people write it: a year, half, quarter, month, week or day."""

import re
import unicodedata
from datetime import date
from typing import NamedTuple

_MONTH_NAMES = (
    "january januar janner janvier januari enero janeiro gennaio leden",
    "february februar fevrier februari febrero fevereiro febbraio unor",
    "march marz maerz mrz mars maart mrt marzo marco brezen",
    "april avril abril aprile duben",
    "may mai mei mayo maio maggio maj kveten",
    "june juni juin junio junho giugno cerven",
    "july juli juillet julio julho luglio cervenec",
    "august aout augustus agosto srpen",
    "september septembre septiembre setembro settembre zari",
    "october oktober octobre octubre outubro ottobre rijen",
    "november novembre noviembre novembro listopad",
    "december dezember decembre diciembre dezembro dicembre prosinec",
)
_UNITS = {
    **dict.fromkeys(("q", "qtr", "quarter", "quartal", "kwartaal", "k", "t", "trim", "trimestre"), 4),
    **dict.fromkeys(("h", "hy", "half", "s", "sem", "semester", "semestre"), 2),
    **dict.fromkeys(("m", "mm", "month", "p", "per", "period"), 12),
    **dict.fromkeys(("w", "wk", "week"), 52),
}
_YEAR_WORDS = frozenset(
    ("y", "yr", "year", "fy", "cy", "py", "ay", "uy", "jahr", "jaar", "annee", "ano", "de", "of")
)
# Marks of provisional figures, and times of day.
_NOISE = re.compile(
    r"[*†¹²³]+$|\s*\([a-z]{1,12}\.?\)$|(?<=[0-9]{4})jj00$|(?<=[0-9])(?:st|nd|rd|th|er|e)\b"
    r"|[ t:][0-9]{1,2}:[0-9]{2}(?::[0-9.:]+)?\s*(?:[ap]m|z|utc|[-+][0-9:]{2,5})?$"
)
_FISCAL = r"(?P<year>(?:[fpu]y ?)?[0-9]{2,4} ?[-/] ?[0-9]{2,4})"
_PART = r"(?P<unit>q|qtr|quarter|h|m|month|p|period) ?(?P<number>[0-9]{1,2})"
_FISCAL_PARTS = re.compile(rf"{_FISCAL}[-, _/]*{_PART}"), re.compile(rf"{_PART}[-, _/]+{_FISCAL}")
FIRST_YEAR, LAST_YEAR = 1900, 2199
DAYS = 365
ORDERS = ("dmy", "mdy", "ymd")


class Moment(NamedTuple):
    """`number` counts from 0 within the year; weeks and days count from the start of the calendar."""

    per_year: int
    year: int | None
    number: int

    @property
    def step(self) -> int:
        return self.number if self.per_year > 12 else (self.year or 0) * self.per_year + self.number


def _month_words() -> dict[str, int]:
    months: dict[str, set[int]] = {}
    for month, names in enumerate(_MONTH_NAMES):
        for name in names.split():
            for length in range(3, len(name) + 1):
                months.setdefault(name[:length], set()).add(month)
    short = {word: min(found) for word, found in months.items() if len(found) == 1}
    return short | {name: month for month, names in enumerate(_MONTH_NAMES) for name in names.split()}


_MONTHS = _month_words()


def month_called(word: str) -> int | None:
    """From 1 to 12."""
    return _MONTHS[word] + 1 if word in _MONTHS else None


def tidy(text: str) -> str:
    plain = unicodedata.normalize("NFD", text.casefold().replace("–", "-"))
    return _NOISE.sub("", "".join(sign for sign in plain if not unicodedata.combining(sign))).strip()


def read_moment(text: str, order: str = "") -> Moment | None:
    """`order` is needed only for a date in figures that does not start with its year."""
    text = tidy(text)
    if len(text) > 40 or not re.fullmatch(r"[a-z0-9][a-z0-9 ,./'_-]*", text):
        return None
    parts = re.findall(r"[a-z]+|[0-9]+", re.sub(r"(?<=[0-9]{4})kw(?=0[1-4]$)", "q", text))
    numbers = [part for part in parts if part.isdigit()]
    words = [part for part in parts if not part.isdigit() and part not in _YEAR_WORDS]
    if not words:
        if len(numbers) == 1 and re.fullmatch(r"[fcpau]y ?'?[0-9]{2}", text):
            return Moment(1, _year(numbers[0]), 0)
        return _in_figures(numbers, order)
    if len(words) == 1 and words[0] in _MONTHS:
        return _with_month(_MONTHS[words[0]], numbers)
    if len(words) == 1 and words[0] in _UNITS:
        return _with_unit(_UNITS[words[0]], numbers, parts.index(words[0]) == 0)
    return None


def fiscal_year(text: str) -> int | None:
    """The first year of 2019/20, 2019-2020 or FY19/20."""
    match = re.fullmatch(
        r"(?:[fpu]y ?)?([0-9]{4}|[0-9]{2})(?: ?[-/] ?|(?<=[0-9]{4}))([0-9]{4}|[0-9]{2})", tidy(text)
    )
    year = _year(match[1]) if match else None
    return year if match and year and str(year + 1).endswith(match[2]) else None


def fiscal_part(text: str) -> Moment | None:
    """2019/20 Q1 or Q1 FY19/20, counted within the financial year."""
    for pattern in _FISCAL_PARTS:
        if (match := pattern.fullmatch(tidy(text[:60]))) and (year := fiscal_year(match["year"])):
            return _within({"q": 4, "h": 2}.get(match["unit"][0], 12), year, match["number"])
    return None


def day(year: int | None, month: int, number: int) -> Moment | None:
    try:
        return Moment(DAYS, year, date(year or 0, month, number).toordinal())
    except (ValueError, OverflowError):
        return None


def _year(digits: str) -> int | None:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 50 else 1900)
    return int(digits) if len(digits) == 4 and FIRST_YEAR <= int(digits) <= LAST_YEAR else None


def _within(per_year: int, year: int | None, digits: str) -> Moment | None:
    if year is None or len(digits) > 2 or not 1 <= int(digits) <= per_year + (per_year == 52):
        return None
    if per_year != 52:
        return Moment(per_year, year, int(digits) - 1)
    try:
        return Moment(52, year, date.fromisocalendar(year, int(digits), 1).toordinal() // 7)
    except ValueError:
        return None


def _in_figures(numbers: list[str], order: str) -> Moment | None:
    match numbers:
        case [whole] if len(whole) in (4, 5, 6, 8) and (year := _year(whole[:4])):
            if len(whole) == 8:
                return day(year, int(whole[4:6]), int(whole[6:]))
            return (
                Moment(1, year, 0)
                if len(whole) == 4
                else _within(4 if len(whole) == 5 else 12, year, whole[4:])
            )
        case [year_text, month] if len(year_text) == 4:
            return _within(12, _year(year_text), month)
        case [month, year_text] if len(year_text) == 4:
            return _within(12, _year(year_text), month)
        case [first, _, _] if order or len(first) == 4:
            parts = dict(zip("ymd" if len(first) == 4 else order, numbers, strict=True))
            return day(_year(parts["y"]), int(parts["m"]), int(parts["d"]))
    return None


def _with_month(month: int, numbers: list[str]) -> Moment | None:
    match numbers:
        case []:
            return Moment(12, None, month)
        case [year_text] if year := _year(year_text):
            return Moment(12, year, month)
        case [first, second]:
            year_text, number = (first, second) if len(first) == 4 else (second, first)
            return day(_year(year_text), month + 1, int(number))
    return None


def _with_unit(per_year: int, numbers: list[str], leads: bool) -> Moment | None:
    match numbers:
        case [number] if per_year < 12 and len(number) == 1 and 1 <= int(number) <= per_year:
            return Moment(per_year, None, int(number) - 1)
        case [first, second]:
            year_first = len(first) == 4 or (len(first) == 2 and len(second) < 4 and not leads)
            year_text, number = (first, second) if year_first else (second, first)
            return _within(per_year, _year(year_text), number)
    return None
