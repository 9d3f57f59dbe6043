"""What of the user's would be lost by writing over a saved workbook."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress

from lxml import etree

from medactuary.analysis import InputError
from medactuary.methods import method_named
from medactuary.workbook.layout.front import COVER_FIELDS
from medactuary.workbook.layout.records import Record
from medactuary.workbook.layout.stored_keys import COVER
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workbook.xlsx.chart_facts import drawn_on
from medactuary.workspace.filing import Filing

# What MedActuary writes on its sheets, or a spreadsheet adds by merely saving. Anything else is the user's.
_OUR_PARTS = ("drawing", "chart", "chartStyle", "chartColorStyle", "printerSettings")
_OUR_ELEMENTS = re.compile(
    "sheetPr|dimension|sheetViews|sheetFormatPr|cols|sheetData|mergeCells|phoneticPr"
    "|conditionalFormatting|dataValidations|hyperlinks|printOptions|pageMargins|pageSetup|headerFooter"
    "|rowBreaks|colBreaks|ignoredErrors|drawing|extLst"
)
# These only point at a part, which is named itself; a filter and its order change no cell.
_NO_LOSS = frozenset({"tableParts", "legacyDrawing", "vmlDrawing", "autoFilter", "sortState"})
_WORDS = {
    "table": "Excel table",
    "image": "pictures",
    "threadedComment": "comments",
    "pivotTable": "pivot table",
    "sheetProtection": "protection",
    "sparklineGroups": "sparklines",
    "conditionalFormattings": "conditional formats",
    "dataValidations": "validation rules",
}


def users_work(saved: SavedBook, methods: Collection[str]) -> dict[str, str]:
    """The work in a workbook that opening it picks up: for each piece, a mark and what it is in words."""
    work = {workspace_mark(name): f"its {name} work" for name in methods}
    for key, text in saved.about["cover"].items():
        work |= {cover_mark(key, text): f"the cover's {COVER_FIELDS.get(key, key).lower()}"} if text else {}
    if saved.untouched:
        return work
    for key, entry in saved.cover_entries().items():
        work.pop(cover_mark(key, entry.saved), None)
        work |= {cover_mark(key, entry.now): f"the cover's {COVER_FIELDS[key].lower()}"} if entry.now else {}
    for record in saved.workspaces:
        for name, entry in (saved.setting_entries(record) or {}).items():
            work[f"setting {record.method} {name} {entry.now}"] = (
                f"the edit in {entry.cell} of sheet '{entry.sheet}'"
            )
        for sheet in saved.sheets_of(record.method, "input"):
            if saved.has(sheet) and (changes := saved.changes(sheet)):
                work[f"input {record.method} {saved.content_digest(sheet)}"] = f"the edit in {changes[0]}"
    return work


def without_edits(marks: frozenset[str], method: str) -> frozenset[str]:
    """Less those of the edits that were made to one method's data and settings."""
    return frozenset(
        mark for mark in marks if not mark.startswith((f"setting {method} ", f"input {method} "))
    )


def workspace_mark(method: str) -> str:
    return f"workspace {method}"


def cover_mark(key: str, text: str) -> str:
    return f"cover {key} {text}"


def marks_of(filing: Filing) -> frozenset[str]:
    """Those that a workbook has just after this filing was saved in it."""
    cover = (cover_mark(*entry) for entry in COVER.content(filing.standing_cover).items())
    return frozenset((*cover, *(workspace_mark(item.method.name) for item in filing.workspaces)))


def losses(saved: SavedBook, filing: Filing, seen: Collection[str]) -> Iterator[str]:
    """`seen` marks what was opened from this workbook, which the user may since have changed or removed."""
    cover = COVER.content(filing.cover)
    rewritten = {cover_mark(key, text) for key, text in saved.about["cover"].items() if cover.get(key)}
    kept = {*seen, *marks_of(filing), *rewritten}
    work = users_work(saved, [record.method for record in saved.workspaces])
    yield from (words for mark, words in work.items() if mark not in kept)
    for record in saved.workspaces:
        yield from _of_later_versions(saved, record)
    if saved.untouched:
        return
    for record in saved.workspaces:
        yield from (f"what was added in {change}" for change in saved.notes_beside_settings(record)[:1])
    for sheet, record in saved.sheets.items():
        if not saved.has(sheet):
            continue
        if record["kind"] not in ("input", "settings"):
            changes = [
                item
                for item in saved.changes(sheet)
                if item.now is not None or item.filed_row is None or item.column is None
            ]
            yield from (f"the edit in {change}" for change in changes[:1])
        yield from (f"the {words} on sheet '{sheet}'" for words in dict.fromkeys(_additions(saved, sheet)))


def _additions(saved: SavedBook, sheet: str) -> Iterator[str]:
    """All that is on one of our sheets and that we do not write ourselves."""
    record, scan, package = saved.sheets[sheet], saved.scan(sheet), saved.package
    if record["kind"] != "working" and any(scan.formulas.values()):
        yield "formulas"
    relations = package.relations(package.sheets[sheet].part)
    parts = [item.kind for item in package.below(package.sheets[sheet].part) if item.kind not in _OUR_PARTS]
    elements = [etree.QName(item).localname for item in scan.frame.iterchildren(etree.Element)]
    extensions = [etree.QName(item).localname for item in scan.frame.iterfind("{*}extLst/{*}ext/*")]
    for kind in (*parts, *(name for name in elements if not _OUR_ELEMENTS.fullmatch(name)), *extensions):
        if kind not in _NO_LOSS:
            yield _WORDS.get(kind, kind if kind == "comments" else f"addition ({kind})")
    if any(item.kind == "hyperlink" for item in relations):
        yield "links"
    if len(drawn_on(package, sheet)) > record["charts"]:
        yield "added chart, picture or shape"
    look, rules = record.get("look"), [rule.get("type") for rule in scan.frame.iter("{*}cfRule")]
    if set(rules) - {"colorScale"} or len(rules) > (len(look["scales"]) if look else 1):
        yield "conditional formats"
    validations = len(scan.frame.findall("{*}dataValidations/*"))
    if validations > look["validations"] if look else validations and record["kind"] == "input":
        yield "validation rules"


def _of_later_versions(saved: SavedBook, record: Record) -> Iterator[str]:
    with suppress(InputError):  # a whole method is already counted
        method = method_named(record.method)
        tables = {item["name"] for item in saved.find("input", record.method)} - {
            spec.name for spec in method.tables
        }
        options = {
            name for name, default in record["defaults"].items() if record["settings"][name] != default
        }
        unknown = sorted(tables | (options - set(method.options.declared())))
        yield from (f"'{name}' of {method.title}, which only a later version has" for name in unknown)
