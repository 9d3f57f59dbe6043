"""One used column of numbers: its words, decimal mark, bounds and units."""

import re

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Fix, Floats, Ints, Kind, counted, listed
from medactuary.importing.cells import Cells, as_objects, objects, quoted, taken
from medactuary.importing.checks.reader import Parsed, Reader, Use
from medactuary.importing.fingerprint import fifteen_digits
from medactuary.importing.recipe import how_to_set
from medactuary.importing.texts import matching
from medactuary.importing.values.numbers import read_number
from medactuary.importing.words import DASHES

_SCALED = re.compile(
    r"[($€£'’ ]000s?\b|\b(?:x|in) ?1[.,']?000|thousands|millions?\b|\bmio\b|\bmln\b", re.IGNORECASE
)
_MOST_WORDS = 10
_WORD = re.compile(r"[^0-9]{1,40}|[<>≤≥=]+ ?[0-9]{1,3}")
_OF_CREDIT = r"(?i)^cr[^a-z]|[^a-z]cr\.?$"


def for_words(reader: Reader, use: Use, rows: Bools) -> tuple[str, Fix | None]:
    """The remedy for words among numbers. A slip such as 165O980 is not offered as a blank."""
    coded, header, meaning = reader.coded(use.column), reader.header(use.column), use.role.blank
    remedy = (
        f"Correct it, or leave it blank for '{meaning}'." if meaning else "Correct it, or leave the row out."
    )
    words = coded.texts[pd.unique(coded.codes[rows & (coded.codes >= 0)])[: _MOST_WORDS + 1]].tolist()
    if not 0 < len(words) <= _MOST_WORDS or not all(map(_WORD.fullmatch, words)):
        return remedy, None
    if use.role.kind is Kind.NUMBER and {word.lower() for word in words} <= DASHES - {"?"}:
        return f"{remedy} In accounts it means 0.", reader.adding("Read it as 0", f"zero.{header}", *words)
    blank = meaning or reader.is_summand(use)
    label = f"Read {listed(words, 3)} as blank" if blank else f"Leave out the rows with {listed(words, 3)}"
    return remedy, reader.adding(label, f"blank.{header}", *words)


def parse_numbers(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column, role = use.column, use.role
    header, coded, numbers = reader.header(column), reader.coded(column), reader.numbers(column)

    def refuse(bad: Bools, code: str, what: str, remedy: str, fix: Fix | None = None) -> None:
        if bad.any() and (bad := bad & keep).any():
            text = f"{quoted(coded.text(int(bad.argmax())))} in '{header}' {what}."
            raise reader.fault(code, text, remedy, bad, column, fix)

    refuse(
        numbers.contrary,
        "mixed-decimals",
        "has another decimal mark than the rest",
        "Use one mark throughout.",
    )
    missing = np.isnan(numbers.values)
    if missing.any() and (words := keep & missing & coded.filled & ~numbers.doubtful).any():
        refuse(words, "not-a-number", "is not a usable number", *for_words(reader, use, words))
    if (doubtful := numbers.doubtful & keep).any():
        point, comma, _ = read_number(coded.value(int(doubtful.argmax())))
        what = f"is {point:.15g} with a decimal point and {comma:.15g} with a decimal comma"
        refuse(doubtful, "ambiguous-number", what, f"Set {how_to_set('decimal', 'point', 'comma')}.")
    whole = written = fifteen_digits(numbers.values)
    if column in map(reader.find, reader.recipe.percent):
        signed = coded.rows_with(np.array([unit == "%" for unit in numbers.units], dtype=bool))
        written = fifteen_digits(np.where(signed, whole * 100, whole))
        whole = fifteen_digits(written / 100)
    if role.minimum is not None and not reader.is_summand(use):
        refuse(
            whole < role.minimum,
            "out-of-range",
            f"is below {role.minimum:g}, the least {role.name}",
            "Correct it.",
        )
    if role.maximum is not None:
        what = f"is above {role.maximum:g}, the most for {role.name}"
        share = role.takes_percent
        hint = " A share is a fraction, or has a % sign." * share
        fits = share and not (keep & (whole > 100 * role.maximum)).any()
        fix = reader.adding("Read the column as per cent", "percent", header) if fits else None
        refuse(whole > role.maximum, "out-of-range", what, f"Correct it.{hint}", fix)
    if (settled := numbers.settled & keep).any():
        row, other = int(settled.argmax()), "comma" if numbers.borrowed == "point" else "point"
        text = (
            f"{reader.private(quoted(coded.text(row)))} in '{header}' is read as "
            f"{reader.private(f'{whole[row]:.15g}')}, as the file uses a decimal {numbers.borrowed}."
        )
        reader.note(
            "decimal-mark", "info", text, row, column, reader.fix(f"Use a decimal {other}", decimal=other)
        )
    marked = matching(coded.texts, _OF_CREDIT)
    if marked.any() and (credit := keep & coded.rows_with(marked)).any():
        text = f"Read as negative: {counted(int(credit.sum()), 'amount')} marked CR in '{header}'."
        reader.note("credits", "info", text, int(credit.argmax()), column)
    _check_units(reader, use, keep, whole)
    if _SCALED.search(header):
        text = f"'{header}' seems to be in thousands or millions. Its figures are read as they stand."
        reader.note("scaled-column", "warning", text, rows[0], column)
    copied = reader.source.origins[column].copied if reader.source.origins else None
    if copied is not None and role.kind is Kind.NUMBER and (copied := copied & keep & coded.filled).any():
        text = (
            f"A merged cell in '{header}' counts in full in each of its rows. "
            "Check that it is not their total."
        )
        reader.note("merged-number", "warning", text, int(copied.argmax()), column)

    def typed() -> Cells:
        unread = np.isnan(whole) & coded.filled
        if not unread.any():
            return written
        cells = as_objects(written)
        cells[unread] = coded.taken(np.flatnonzero(unread)).cells()
        return cells

    return Parsed(taken(whole, rows), typed)


def _check_units(reader: Reader, use: Use, keep: Bools, values: Floats) -> None:
    coded, units = reader.coded(use.column), reader.numbers(use.column).units
    if not any(units):
        return
    header = reader.header(use.column)
    same = {
        "US$": "$",
        "USD": "$",
        "EUR": "€",
        "EURO": "€",
        "GBP": "£",
        "FR.": "CHF",
        "FR": "CHF",
        "BRL": "R$",
    }
    codes, names = pd.factorize(objects([*(same.get(unit, unit) or None for unit in units), None]))
    shown = np.where(keep, codes[coded.codes], -1)
    counts = np.bincount(shown + 1, minlength=len(names) + 1)[1:]
    if np.count_nonzero(counts) > 1:
        odd = (shown >= 0) & (shown != counts.argmax())
        text = (
            f"{quoted(coded.text(int(odd.argmax())))} in '{header}' is not in {names[counts.argmax()]}, "
            "as others are."
        )
        raise reader.fault("mixed-units", text, "Convert the column to one unit.", odd, use.column)
    if (
        counts.any()
        and names[counts.argmax()] == "%"
        and (bare := keep & (shown < 0) & (np.abs(values) > 1)).any()
    ):
        text = f"{quoted(coded.text(int(bare.argmax())))} in '{header}' has no % sign, unlike others."
        raise reader.fault("mixed-units", text, "Add the sign, or write it as a fraction.", bare, use.column)
