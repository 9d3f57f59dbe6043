"""One used column, checked as the kind that its role declares."""

import re
import unicodedata

import numpy as np
import pandas as pd

from medactuary.analysis import Bools, Fix, Floats, Ints, Kind, Timeline, counted, listed
from medactuary.importing.cells import Cells, as_objects, objects, quoted, taken
from medactuary.importing.checks.blank_words import read_plain_words
from medactuary.importing.checks.date_columns import parse_dates
from medactuary.importing.checks.reader import Parsed, Reader, Use
from medactuary.importing.fingerprint import fifteen_digits
from medactuary.importing.recipe import how_to_set
from medactuary.importing.texts import matching, texts_from
from medactuary.importing.values.dates import are_days
from medactuary.importing.values.flags import read_flags
from medactuary.importing.values.labels import bare, categorical, read_labels
from medactuary.importing.values.numbers import read_number
from medactuary.importing.values.period_codes import Hints
from medactuary.importing.values.periods import PeriodError, Periods, read_periods
from medactuary.importing.words import DASHES

_MOST_COMPARED, _MOST_BANDS = 100_000, 200
_BAND = re.compile(r"[0-9]{1,2} ?[-–] ?[0-9]{1,3}")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}-[A-Za-z]{3}|[A-Za-z]{3}-[0-9]{2}")
_SCALED = re.compile(
    r"[($€£'’ ]000s?\b|\b(?:x|in) ?1[.,']?000|thousands|millions?\b|\bmio\b|\bmln\b", re.IGNORECASE
)
_MOST_WORDS = 10
_WORD = re.compile(r"[^0-9]{1,40}|[<>≤≥=]+ ?[0-9]{1,3}")
_OF_CREDIT = r"(?i)^cr[^a-z]|[^a-z]cr\.?$"
_SHORTENED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")


def parse(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    """`keep` and `rows` both say which rows are in use."""
    reader.refuse_errors(use.column, keep, labels=use.role.kind is Kind.LABEL)
    if (
        not (use.role.blank or reader.is_summand(use))
        and (blank := keep & ~reader.coded(use.column).filled).any()
    ):
        text = f"The {use.role.name} in '{reader.header(use.column)}' is blank."
        raise reader.fault("blank-cell", text, "Fill it in, or leave the row out.", blank, use.column)
    kind = _kind_of_either(reader, use, keep) if use.role.kind is Kind.EITHER else use.role.kind
    if use.role.or_period:
        labels = reader.labels(use.column).taken(rows)
        kind = Kind.DATE if are_days(labels.texts[labels.present()].tolist()) else Kind.PERIOD
    readers = {
        Kind.NUMBER: _numbers,
        Kind.LABEL: _labels,
        Kind.PERIOD: _periods,
        Kind.FLAG: _flags,
        Kind.DATE: parse_dates,
    }
    return readers[kind](reader, use, keep, rows)


def _kind_of_either(reader: Reader, use: Use, keep: Bools) -> Kind:
    header, coded = reader.header(use.column), reader.coded(use.column)
    if use.column in map(reader.find, reader.recipe.labels):
        return Kind.LABEL
    numbers = reader.numbers(use.column)
    numeric = keep & (~np.isnan(numbers.values) | numbers.doubtful | numbers.contrary)
    words = keep & coded.filled & ~numeric
    if (keep & coded.rows_with(matching(coded.texts, r"^0[0-9]+$"))).any():
        return Kind.LABEL  # only codes have leading zeros
    if not words.any():
        return Kind.NUMBER
    # A few numbers among bands, such as 0 before 1-4, are labels; a few words among numbers are slips.
    kinds = len(np.unique(numbers.values[numeric])), len(np.unique(coded.codes[words]))
    if numeric.sum() < words.sum() and kinds[0] <= kinds[1]:
        return Kind.LABEL
    read_plain_words(reader, use, keep)
    if not (words := words & reader.coded(use.column).filled).any():
        return Kind.NUMBER
    text = f"'{header}' holds numbers, but also {quoted(coded.value(int(words.argmax())))}."
    remedy = f"Correct it or, if the column holds categories, set {how_to_set('labels', header)}."
    raise reader.fault("not-a-number", text, remedy, words, use.column, _for_words(reader, use, words)[1])


def _for_words(reader: Reader, use: Use, rows: Bools) -> tuple[str, Fix | None]:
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


def _numbers(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column, role = use.column, use.role
    header, coded, numbers = reader.header(column), reader.coded(column), reader.numbers(column)

    def refuse(bad: Bools, code: str, what: str, remedy: str, fix: Fix | None = None) -> None:
        if (bad := bad & keep).any():
            text = f"{quoted(coded.text(int(bad.argmax())))} in '{header}' {what}."
            raise reader.fault(code, text, remedy, bad, column, fix)

    refuse(
        numbers.contrary,
        "mixed-decimals",
        "has another decimal mark than the rest",
        "Use one mark throughout.",
    )
    if (words := keep & np.isnan(numbers.values) & coded.filled & ~numbers.doubtful).any():
        refuse(words, "not-a-number", "is not a usable number", *_for_words(reader, use, words))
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
        share = role.share or role.maximum <= 2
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
    if (credit := keep & coded.rows_with(matching(coded.texts, _OF_CREDIT))).any():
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


def _labels(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column, written = use.column, reader.codes(use.column)
    labels = written
    if column in map(reader.find, reader.recipe.bare_ids):
        labels = written.respelt(bare(written.texts, capitals=use.role.key))
    header, values = reader.header(column), labels.taken(rows).categorical(reader.progress)
    _note_decimal_codes(reader, use, rows)
    some: list[str] = values.categories[:_MOST_COMPARED].tolist()

    def note(code: str, text: str, label: str) -> None:
        reader.note(code, "warning", text, rows[np.argmax(values.codes == some.index(label))], column)

    if twins := _twins(some):
        text = f"{reader.private(listed(twins[0]))} in '{header}' look alike, but count as two labels."
        note(
            "similar-labels",
            text + f" There are {counted(len(twins), 'such pair')}." * (len(twins) > 1),
            twins[0][1],
        )
    coded = reader.coded(column)
    long = keep & (coded.has_numbers and np.abs(coded.numbers) >= 1e15)
    cut = labels.text(int(long.argmax())) if long.any() else next(filter(_SHORTENED.fullmatch, some), "")
    if cut in some:
        text = (
            f"{reader.private(quoted(cut))} in '{header}' is a long code that was stored as a number, "
            "which loses its last digits."
        )
        note("digits-lost", f"{text} Export the column as text.", cut)
    bands = [text for text in some[:_MOST_BANDS] if _BAND.fullmatch(text)]
    if bands and (dated := next(filter(_DATE.fullmatch, some[:_MOST_BANDS]), "")):
        text = f"{reader.private(quoted(dated))} in '{header}' may be a band like {quoted(bands[0])} "
        text += "that Excel made a date."
        note("band-as-date", f"{text} If so, format the column as text and type it again.", dated)
    _check_encoding(reader, column, keep)
    # Spellings that were merged are kept, so that the choice can still be changed.
    return Parsed(values, read_labels(coded, as_codes=True).cells if written.merged else written.cells)


def _note_decimal_codes(reader: Reader, use: Use, rows: Ints) -> None:
    header, merged = reader.header(use.column), reader.labels(use.column).merged
    if not merged or use.role.key or use.column in map(reader.find, reader.recipe.labels):
        return
    text = f"{reader.private(listed([merged[0].partition('.')[0], *merged[:2]]))} in '{header}'"
    if reader.codes(use.column).merged:
        fix = reader.adding("Keep them apart", "labels", header)
        text += " differ only in zeros after the point. Such spellings of one number count as one label."
        reader.note("codes-merged", "warning", text, rows[0], use.column, fix)
    else:
        text += " are codes, so those that differ only in zeros after the point count as different labels."
        reader.note("codes-apart", "info", text, rows[0], use.column)


def _check_encoding(reader: Reader, column: int, keep: Bools) -> None:
    dialect, labels = reader.source.dialect, reader.labels(column)
    if not dialect or not dialect.doubtful:
        return
    setting = how_to_set("encoding", "NAME")
    if (garbled := keep & labels.rows_with(matching(labels.texts, "\ufffd"))).any():
        text = f"{quoted(labels.text(int(garbled.argmax())))} is not in the encoding {dialect.encoding}."
        raise reader.fault("encoding", text, f"Type it again, or set {setting}.", garbled, column)
    if (
        dialect.encoding != "utf-8"
        and (foreign := keep & labels.rows_with(matching(labels.texts, r"[^\x00-\x7f]"))).any()
    ):
        row = int(foreign.argmax())
        text = (
            f"The file does not state its encoding. Read as {dialect.encoding}, "
            f"this label is {reader.private(quoted(labels.text(row)))}. If that is wrong, set {setting}."
        )
        reader.note("encoding-guessed", "warning", text, row, column)


def _twins(labels: list[str]) -> list[tuple[str, str]]:
    lines = unicodedata.normalize("NFKC", "\0".join([*labels, ""])).casefold().replace("–", "-")
    keys = re.sub(r"[.,;:]\0", "\0", "".join(lines.split())).split("\0")[:-1]
    if len(set(keys)) == len(keys):
        return []
    first: dict[str, str] = {}
    return [
        (first[key], text)
        for key, text in zip(keys, labels, strict=True)
        if first.setdefault(key, text) != text
    ]


def _periods(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    column, labels = use.column, reader.labels(use.column)
    filled = labels.codes[rows] >= 0
    dated = rows if filled.all() else rows[filled]
    if not len(dated):
        return Parsed(
            categorical(labels.codes[rows], texts_from([])), labels.cells, Timeline(dated, None, str)
        )
    length = "" if use.role.or_period else reader.recipe.periods
    periods = periods_in(reader, column, keep, dated, length)
    for remark in periods.remarks:
        if not (use.role.or_period and remark.code == "period-gap"):
            fix = remark.choice and reader.fix(remark.choice[0], **{remark.choice[1]: remark.choice[2]})
            reader.note(remark.code, remark.level, reader.private(remark.text), dated[0], column, fix)
    positions, timeline = periods.timeline()
    codes = np.full(len(rows), -1)
    codes[filled] = positions
    names = objects([timeline.label(step) for step in timeline.steps.tolist()])

    def typed() -> Cells:
        cells = labels.cells()
        cells[dated] = names[positions]
        return cells

    return Parsed(categorical(codes, texts_from(names.tolist())), typed, timeline)


def periods_in(reader: Reader, column: int, keep: Bools, rows: Ints, length: str) -> Periods:
    labels, recipe = reader.labels(column), reader.recipe
    hints = Hints(reader.header(column), recipe.dates, recipe.day_numbers, length)
    try:
        return read_periods(labels, rows, hints, lambda: reader.texts_beside(column))
    except PeriodError as error:
        bad = keep & labels.where(error.label.__eq__)
        raise reader.fault(error.code, error.text, error.remedy, bad, column) from error


def _flags(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
    labels = reader.labels(use.column)
    flags = read_flags(labels)
    if (bad := keep & np.isnan(flags) & (labels.codes >= 0)).any():
        text = (
            f"{quoted(labels.text(int(bad.argmax())))} in '{reader.header(use.column)}' is neither yes "
            "nor no."
        )
        raise reader.fault("not-a-flag", text, "Write yes or no, true or false, or 1 or 0.", bad, use.column)
    return Parsed(pd.arrays.BooleanArray(flags[rows] == 1, np.isnan(flags[rows])), labels.cells)
