"""Every choice of an import, and its one text form for the workbook and the command line."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from medactuary.analysis import InputError

MOST_HEADER_ROWS = 12
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
FIXED = "fixed"
RULES = ("blank", "zero", "credit", "once")
_RANGE = re.compile(r"([^.].*?)?\s*\.\.\s*([^.].*)?")


@dataclass(frozen=True)
class Setting:
    """A key of `--read KEY=VALUE`. Its label is the one in the import view."""

    key: str
    label: str
    help: str
    choices: tuple[str, ...] = ()


SETTINGS = (
    Setting("sheet", "Sheet", "The sheet that holds the table."),
    Setting(
        "range",
        "Range",
        "The cells of the table, headers included: B4:F90, B4:F (down to the end of the table), "
        "B4 (right and down from there), or the name of an Excel table or range.",
    ),
    Setting("header_rows", "Header rows", "How many rows the headers take; 0 if there are none."),
    Setting(
        "unpivot",
        "Columns across",
        "The columns whose headers are periods or classes, to be turned into rows: "
        "C:N, C: (to the last column), or none.",
    ),
    Setting(
        "measures",
        "One sheet per measure",
        "Wide sheets of the same shape, to be joined. Each gives a column, named as the sheet.",
    ),
    Setting(
        "stack",
        "Sheets to stack",
        "Sheets with the same columns, to be put under each other. The column 'sheet' tells them apart.",
    ),
    Setting("encoding", "Encoding", "Of a text file: utf-8, utf-16, cp1252, cp1250 and so on."),
    Setting(
        "separator",
        "Separator",
        "Between the cells of a text file: a name or any one character; fixed for columns of fixed width.",
        (*SEPARATORS, FIXED),
    ),
    Setting(
        "decimal",
        "Decimal mark",
        "Settles numbers such as 1.081, whose column does not show which mark it uses.",
        ("point", "comma"),
    ),
    Setting("dates", "Date order", "Of dates such as 01/02/03.", ("dmy", "mdy", "ymd")),
    Setting(
        "day_numbers",
        "Day numbers",
        "Whose count of days a date such as 21915 is: Excel's from 1900, or that of SAS from 1960.",
        ("excel", "sas"),
    ),
    Setting(
        "periods",
        "Periods",
        "Settles periods such as 1.2022 or 2001, and gathers dates or shorter periods into longer ones.",
        ("years", "quarters", "months", "numbers"),
    ),
    Setting(
        "labels",
        "Codes",
        "Columns whose cells are codes just as they are written: not numbers, and not words for a blank.",
    ),
    Setting("percent", "In per cent", "Columns in which 20 stands for 20%."),
    Setting("bare_ids", "Ignore leading zeros", "Columns in which 007 is 7, and in ids also m7 is M7."),
    Setting("fill_down", "Fill down", "Columns in which a blank cell stands for the label above it."),
    Setting("totals", "Total rows", "What to do with rows labelled as totals.", ("drop", "keep")),
    Setting(
        "copies",
        "Copies of a row",
        "Drop all copies, or every second one if all was exported twice; or keep repeated rows unquestioned.",
        ("drop", "halve", "keep"),
    ),
    Setting("add_up", "Add up by", "Rows that agree in these columns, and in each used label, become one."),
    Setting(
        "keep.COLUMN",
        "Keep only",
        "Use only the rows with one of these values in the column. FROM..TO is a range of numbers or dates.",
    ),
    Setting("drop.COLUMN", "Leave out", "Leave out the rows with one of these values or ranges."),
    Setting("blank.COLUMN", "Read as blank", "Values such as <11 or 9999 that stand for a blank."),
    Setting("zero.COLUMN", "Read as 0", "Values such as a dash that stand for 0."),
    Setting("credit.COLUMN", "Count as negative", "Values that mark the row's amount as a credit."),
    Setting("once.COLUMN", "Count once", "The columns within whose rows a repeated figure counts once."),
    Setting("map.ROLE", "Columns", "The column or columns of a role; empty to leave the role out."),
)
_BY_KEY = {setting.key: setting for setting in SETTINGS}
_PLAIN = tuple(key for key in _BY_KEY if "." not in key)
_LISTS = ("measures", "stack", "labels", "percent", "bare_ids", "fill_down", "add_up")
# About where a table lies in its file, and how that is cut.
CUTTING = ("sheet", "range", "header_rows", "unpivot", "measures", "stack", "encoding", "separator")


@dataclass(frozen=True)
class Filter:
    column: str
    values: tuple[str, ...]
    keep: bool = True


@dataclass(frozen=True)
class Rule:
    """What some values of a column mean. For `once`, the values are other columns."""

    # One of RULES.
    kind: str
    column: str
    values: tuple[str, ...]


@dataclass(frozen=True)
class Recipe:
    """A default means "guess", so that a recipe also fits next quarter's longer file. See SETTINGS."""

    sheet: str = ""
    range: str = ""
    header_rows: int | None = None
    unpivot: str = ""
    measures: tuple[str, ...] = ()
    stack: tuple[str, ...] = ()
    encoding: str = ""
    separator: str = ""
    decimal: str = ""
    dates: str = ""
    labels: tuple[str, ...] = ()
    fill_down: tuple[str, ...] = ()
    totals: str = ""
    filters: tuple[Filter, ...] = ()
    # Role to headers. An absent role is guessed; () leaves it unmapped.
    mapping: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    day_numbers: str = ""
    periods: str = ""
    percent: tuple[str, ...] = ()
    bare_ids: tuple[str, ...] = ()
    copies: str = ""
    add_up: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = ()

    def settings(self) -> dict[str, str]:
        """The choices that were made, as text. `Recipe().updated(...)` gives them back."""
        chosen = {key: value for key in _PLAIN if (value := getattr(self, key)) not in ("", None, ())}
        texts = {key: join_list(value) if key in _LISTS else str(value) for key, value in chosen.items()}
        values: dict[str, tuple[str, ...]] = {}
        for rule in self.filters:
            key = f"{'keep' if rule.keep else 'drop'}.{rule.column}"
            if rule.keep and key in values:  # a row must pass both
                values[key] = tuple(value for value in values[key] if value in rule.values)
            else:
                values[key] = values.get(key, ()) + rule.values
        values |= {f"{rule.kind}.{rule.column}": rule.values for rule in self.rules}
        values |= {f"map.{role}": headers for role, headers in self.mapping.items()}
        return texts | {key: join_list(parts) for key, parts in values.items()}

    def updated(self, settings: Mapping[str, str]) -> "Recipe":
        """An empty value goes back to guessing, removes a filter, or leaves a role unmapped."""
        recipe = self
        for key, text in settings.items():
            recipe = recipe._with(key.strip(), text)
        return recipe

    def for_values(self) -> "Recipe":
        """What still applies once the table has been cut out of its file."""
        return replace(self, **{key: getattr(GUESS, key) for key in CUTTING})

    def columns(self) -> tuple[str, ...]:
        """Those that a choice other than the mapping names."""
        ruled = [rule.column for rule in self.filters] + [rule.column for rule in self.rules]
        within = (name for rule in self.rules if rule.kind == "once" for name in rule.values)
        return (*ruled, *within, *self.labels, *self.percent, *self.bare_ids, *self.fill_down, *self.add_up)

    def _with(self, key: str, text: str) -> "Recipe":
        kind, dot, name = key.partition(".")
        kind = kind.lower().replace("-", "_")
        if kind == "map" and name:
            return replace(self, mapping={**self.mapping, name: split_list(text)})
        if kind in ("keep", "drop") and name:
            rule = Filter(name, split_list(text), kind == "keep")
            others = tuple(old for old in self.filters if (old.column, old.keep) != (name, rule.keep))
            return replace(self, filters=(*others, rule) if rule.values else others)
        if kind in RULES and name:
            rules = tuple(old for old in self.rules if (old.kind, old.column) != (kind, name))
            values = split_list(text)
            return replace(self, rules=(*rules, Rule(kind, name, values)) if values else rules)
        if dot or kind not in _PLAIN:
            remedy = f"The settings are {', '.join(_BY_KEY)}."
            raise InputError("unknown-setting", f"There is no import setting '{key}'.", remedy)
        return replace(self, **{kind: _value(_BY_KEY[kind], text)})


GUESS = Recipe()


def _value(setting: Setting, text: str) -> Any:
    if setting.key in _LISTS:
        return split_list(text)
    if setting.key == "sheet":
        return text
    signs = {"separator": SEPARATORS, "decimal": {"point": ".", "comma": ","}}.get(setting.key, {})
    text = {sign: name for name, sign in signs.items()}.get(text, text.strip())
    remedy = ""
    if setting.key == "header_rows":
        if text in ("", *map(str, range(MOST_HEADER_ROWS + 1))):
            return int(text) if text else None
        remedy = f"Give a whole number from 0 to {MOST_HEADER_ROWS}."
    elif setting.key == "separator" and len(text) == 1:
        remedy = "Give a sign that is no letter, digit or quotation mark." * (text.isalnum() or text in '"\0')
    elif text and setting.choices:
        text = text.lower()
        remedy = "" if text in setting.choices else f"Choose from {', '.join(setting.choices)}."
    elif text and setting.key == "encoding":
        try:
            codecs.lookup(text)
            "a".encode(text)  # some codecs, such as hex, are not for text
        except (LookupError, ValueError):
            remedy = "Name an encoding such as utf-8, utf-16, cp1252 or cp1250."
    if remedy:
        raise InputError("bad-setting", f"The import setting {setting.key} cannot be '{text}'.", remedy)
    return text


def join_list(parts: Iterable[str]) -> str:
    """Comma-separated, with quotes around a part that holds a comma."""
    text = io.StringIO()
    csv.writer(text).writerow(parts)
    return text.getvalue().removesuffix("\r\n")


def split_list(text: str) -> tuple[str, ...]:
    rows = csv.reader(io.StringIO(text.strip(), newline=""), skipinitialspace=True)
    return tuple(part.strip() for row in rows for part in row)


def is_range(value: str) -> bool:
    """Such as 18..64, 2024-01..2024-06 or ..0."""
    return any(range_ends(value))


def range_ends(value: str) -> tuple[str, str]:
    """An open end is ''."""
    match = _RANGE.fullmatch(value) if len(value) < 100 and re.search("[0-9]", value) else None
    return (match[1] or "", match[2] or "") if match else ("", "")


def how_to_set(key: str, *values: str, table: str = "") -> str:
    """Names a setting for a remedy, in words that serve the window and the command line alike."""
    label = _BY_KEY[key if key in _BY_KEY else f"{key.partition('.')[0]}.COLUMN"].label
    key = f"{table}:{key}" if table else key
    ways = " or ".join(f'"{key}={value}"' if " " in key + value else f"{key}={value}" for value in values)
    return f"'{label}' in the import view (--read {ways})"
