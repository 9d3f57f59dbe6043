"""Periods in the codes of databases and ledgers, which only the whole column explains."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from medactuary.analysis import Level
from medactuary.importing.cells import quoted
from medactuary.importing.values.dates import date_of
from medactuary.importing.values.moments import ORDERS, read_moment

# What a button says, and the import setting and value that it gives.
Choice = tuple[str, str, str]

_MONTH = r"(?P<part>0[1-9]|1[0-2])"
_ANY_MONTH = r"(?P<part>0?[1-9]|1[0-2])"
_YEAR = r"(?P<year>(?:19|20)[0-9]{2})"
_SHORT_YEAR = r"(?P<year>[0-4][0-9]|9[0-9])"
_POSTING = r"(?P<part>00[1-9]|01[0-6])"
_SAP = (rf"{_POSTING}[-./ ]{_YEAR}", rf"{_YEAR}[-./ ]?{_POSTING}")
_FIRST_FOUR = (rf"{_YEAR}[-/. ](?P<part>[1-4])", rf"(?P<part>[1-4])[-/. ]{_YEAR}")
_PADDED_FOUR = (rf"{_YEAR}0(?P<part>[1-4])", r"0?(?P<part>[1-4])[-/. ](?P<year>(?:20)?[1-4][0-9])")
_ROMAN = re.compile(r"^(?:iv|i{1,3})(?=[-/. ]+[0-9]{4}$)|(?<=^[0-9]{4}[-/. ])(?:iv|i{1,3})$", re.IGNORECASE)
_SECONDS_A_DAY = 86_400
# Day numbers from 1970 in Excel, and from 1980 to 2029 in SAS.
_DAY_NUMBERS = {"excel": range(25_569, 73_051), "sas": range(7305, 25_569)}
_BETWEEN = re.compile(r"\s*(?:\b(?:to|through|thru|until|bis|au|tot|t/m|a)\b|\.\.|[-–—~/])\s*", re.IGNORECASE)
_OF_QUARTERS = re.compile(r"quart|qtr|kwart|trim|yyq", re.IGNORECASE)
_OF_MONTHS = re.compile(r"month(?!s)|mth|monat|maand|mois|yymm|mmyy", re.IGNORECASE)


class Remark(NamedTuple):
    code: str
    level: Level
    text: str
    choice: Choice | None = None


@dataclass(frozen=True)
class Hints:
    """The column's header, and the user's choices."""

    header: str = ""
    order: str = ""
    day_numbers: str = ""
    length: str = ""

    @property
    def likely_length(self) -> str:
        named = (
            "quarters"
            if _OF_QUARTERS.search(self.header)
            else "months" * bool(_OF_MONTHS.search(self.header))
        )
        return self.length or named


Respelt = tuple[Sequence[str], tuple[Remark, ...]]


def respelt(texts: Sequence[str], hints: Hints) -> Respelt:
    """In spellings that each text explains by itself."""
    if all(re.fullmatch(r"(?:1[,' ]9|2[,' ]0|[2-4][0-9][,.' ][0-9])[0-9]{2}", text) for text in texts):
        texts = [re.sub(r"\D", "", text) for text in texts]  # years or day numbers, formatted as amounts
    texts = _with_final_zeros(texts)
    for way in (_sap_periods, _first_four, _padded_four, _roman, _short_codes, _day_numbers, _day_codes):
        if found := way(texts, hints):
            return found
    return texts, ()


def _with_final_zeros(texts: Sequence[str]) -> Sequence[str]:
    """As numbers, 2020.10 and 1.2020 lost theirs."""
    if any(re.fullmatch(r"[0-9]{4}\.0[1-9]", text) for text in texts):
        return [
            f"{text}0" if re.fullmatch(r"[0-9]{4}\.0?1", text) and _is_cut(text, texts) else text
            for text in texts
        ]
    if all(re.fullmatch(r"[0-9]{1,2}\.(?:199|20[0-9])[0-9]?", text) for text in texts):
        return [text.ljust(text.index(".") + 5, "0") for text in texts]
    return texts


def _is_cut(text: str, texts: Sequence[str]) -> bool:
    """2020.1 is October, and so is 2020.01 among periods of three digits."""
    return text.endswith(".1") or any(len(other) == 8 for other in texts)


def _parts(texts: Sequence[str], *patterns: str) -> list[tuple[int, int]]:
    """Year and part of each, by the first pattern that fits them all."""
    for pattern in map(re.compile, patterns):
        if all(map(pattern.fullmatch, texts)):
            found = [(int(m["year"]), int(m["part"])) for m in map(pattern.fullmatch, texts) if m]
            return [(year + (0 if year > 99 else 2000 if year < 50 else 1900), part) for year, part in found]
    return []


def _months(parts: Sequence[tuple[int, int]]) -> list[str]:
    return [f"{year}-{min(month, 12):02}" for year, month in parts]


def _quarters(parts: Sequence[tuple[int, int]]) -> list[str]:
    return [f"{year}-Q{quarter}" for year, quarter in parts]


def _sap_periods(texts: Sequence[str], hints: Hints) -> Respelt | None:
    if not (parts := _parts(texts, *_SAP)):
        return None
    months = _months(parts)
    text = f"{quoted(texts[0])} is read as a posting period of SAP: {months[0]}."
    remarks = [Remark("period-codes", "info", text)]
    if special := [text for text, (_, period) in zip(texts, parts, strict=True) if period > 12]:
        text = f"Special periods for closing the year, such as {quoted(special[0])}, count as period 12."
        remarks.append(Remark("special-periods", "warning", text))
    return months, tuple(remarks)


def _first_four(texts: Sequence[str], hints: Hints) -> Respelt | None:
    """1.2022 to 4.2023, which can be quarters or months."""
    if not (parts := _parts(texts, *_FIRST_FOUR)) or hints.likely_length == "months":
        return None
    if hints.likely_length == "quarters":
        return _quarters(parts), ()
    if len({year for year, _ in parts}) > 1:
        text = f"{quoted(texts[0])} is read as a quarter, as no period goes beyond 4."
        return _quarters(parts), (
            Remark("read-as-quarters", "info", text, ("Read as months", "periods", "months")),
        )
    return texts, _may_be_quarters(texts[0])


def _padded_four(texts: Sequence[str], hints: Hints) -> Respelt | None:
    """01.2022 or 202201 are months as a rule, but not if several years all end with the fourth."""
    parts = _parts(texts, *_PADDED_FOUR)
    if (
        len({year for year, _ in parts}) < 2
        or max(part for _, part in parts) < 4
        or hints.likely_length == "months"
    ):
        return None
    if hints.likely_length == "quarters":
        return _quarters(parts), ()
    return _months(parts), _may_be_quarters(texts[0])


def _may_be_quarters(example: str) -> tuple[Remark]:
    text = f"{quoted(example)} is read as a month, but may be a quarter, as no period goes beyond 4."
    return (Remark("read-as-months", "warning", text, ("Read as quarters", "periods", "quarters")),)


def _roman(texts: Sequence[str], hints: Hints) -> Respelt | None:
    """I/2022 to IV/2022. Without III or IV they may be half-years."""
    found = [match[0].upper() for match in map(_ROMAN.search, texts) if match]
    if len(found) < len(texts) or not ({"III", "IV"} & set(found) or hints.likely_length == "quarters"):
        return None
    return [
        _ROMAN.sub(f"Q{('I', 'II', 'III', 'IV').index(sign) + 1}", text)
        for sign, text in zip(found, texts, strict=True)
    ], ()


def _short_codes(texts: Sequence[str], hints: Hints) -> Respelt | None:
    """YYMM and its like. As counts they would jump by 89 at each new year."""
    if (parts := _parts(texts, rf"{_ANY_MONTH}[-/](?P<year>[0-9]{{2}})")) and any(
        year % 100 > 12 for year, _ in parts
    ):
        return _months(parts), ()
    if parts := _parts(texts, rf"(?P<year>1[3-9]|[2-4][0-9])[-/]{_MONTH}"):
        return _months(parts), ()
    if not all(text.isdigit() for text in texts) or hints.length == "years":
        return None
    longest, of_months = max(map(len, texts)), hints.likely_length == "months"
    padded = [text.zfill(longest) for text in texts]
    # 2001 to 2012 are years, unless something says otherwise.
    if longest == 4 and not of_months and all(re.fullmatch(r"199[0-9]|20[0-9]{2}", text) for text in texts):
        return None
    codes = {
        "YYMM": _SHORT_YEAR + _MONTH,
        "MMYY": _MONTH + r"(?P<year>[12][0-9]|3[0-5])",
        "1YYMM": f"1{_SHORT_YEAR}{_MONTH}",
        "MMYYYY": _ANY_MONTH + _YEAR,
        "YYMMDD": f"{_SHORT_YEAR}{_MONTH}01",
        "YYQ": r"(?P<year>[12][0-9])(?P<part>[1-4])",
    }
    for name, pattern in codes.items():
        parts = _parts(padded, pattern)
        if not parts or (longest > 4 and all(text < "207" and read_moment(text) for text in texts)):
            continue
        # Within one year, or in one month, the numbers may as well be counts.
        telling = (
            len({year for year, _ in parts}) > 1 if name == "YYQ" else len({part for _, part in parts}) > 1
        )
        if telling or (of_months and name != "YYQ"):
            spelt = _quarters(parts) if name == "YYQ" else _months(parts)
            doubtful = not hints.length and all(text.startswith("20") for text in texts) and longest == 4
            other = (
                ("Read as years", "periods", "years")
                if doubtful
                else ("Read as counts", "periods", "numbers")
            )
            text = f"{quoted(texts[0])} is read as {name}: {spelt[0]}."
            return spelt, (Remark("period-codes", "warning" if doubtful else "info", text, other),)
    return None


def _day_numbers(texts: Sequence[str], hints: Hints) -> Respelt | None:
    """How a date shows once it has lost its format."""
    if not all(re.fullmatch(r"[0-9]{4,5}", text) for text in texts):
        return None
    numbers = sorted(map(int, texts))
    fitting = [name for name, days in _DAY_NUMBERS.items() if numbers[0] in days and numbers[-1] in days]
    if not fitting or (fitting != ["excel"] and not hints.day_numbers and _are_no_days(texts, numbers)):
        return None
    program = hints.day_numbers or fitting[0]
    days = [str(date_of(int(text), program)) for text in texts]
    if hints.day_numbers or program == "excel":
        return days, ()
    text = f"{quoted(texts[0])} is read as a day number of SAS: {days[0]}."
    return days, (Remark("day-numbers", "info", text, ("Read as counts", "periods", "numbers")),)


def _day_codes(texts: Sequence[str], hints: Hints) -> Respelt | None:
    """The year and its day, as mainframes write them; and the seconds that SAS counts for a datetime."""
    if parts := _parts(texts, rf"{_YEAR}(?P<part>(?!000)[0-2][0-9]{{2}}|3[0-5][0-9]|36[0-6])"):
        days = [str(date(year, 1, 1) + timedelta(day - 1)) for year, day in parts]
        return days, (
            Remark("period-codes", "info", f"{quoted(texts[0])} is read as a year and its day: {days[0]}."),
        )
    if not all(re.fullmatch(r"[12][0-9]{9}", text) and int(text) % _SECONDS_A_DAY == 0 for text in texts):
        return None
    days = [str(date_of(int(text) // _SECONDS_A_DAY, "sas")) for text in texts]
    text = f"{quoted(texts[0])} is read as a datetime of SAS: {days[0]}. As Unix time it is ten years later."
    return days, (Remark("day-numbers", "info" if hints.day_numbers == "sas" else "warning", text),)


def _are_no_days(texts: Sequence[str], numbers: Sequence[int]) -> bool:
    """Quarters such as 20241, or a short count that happens to start high."""
    return all(map(read_moment, texts)) or numbers[-1] - numbers[0] == len(numbers) - 1 < 27


def date_ranges(texts: Sequence[str]) -> list[tuple[str, str]]:
    """The two ends of each, if all are like 07/01/2019 - 06/30/2020 or Jul 2019 to Jun 2020."""
    ranges = []
    for text in texts:
        text = re.sub(r"^([^\W\d]+)( ?[-–] ?[^\W\d]+)( [0-9]{4})$", r"\1\3\2\3", text)  # Jan-Mar 2020
        cuts = ((text[: cut.start()], text[cut.end() :]) for cut in _BETWEEN.finditer(text[:80]))
        if not (ends := next((ends for ends in cuts if _are_ends(*ends)), None)):
            return []
        ranges.append(ends)
    return ranges


def _are_ends(start: str, end: str) -> bool:
    for order in ORDERS:
        first, last = read_moment(start, order), read_moment(end, order)
        if first and last and first.year and last.year and 1 < first.per_year == last.per_year:
            return True
    return False
