"""What of the user's would be lost by writing over a saved workbook."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from medactuary.analysis import InputError
from medactuary.methods import method_named
from medactuary.workbook.layout.front import COVER_FIELDS
from medactuary.workbook.layout.records import Record
from medactuary.workbook.reading.saved import SavedBook
from medactuary.workbook.xlsx.package import Package
from medactuary.workspace.filing import Filing

_ADDED = {"comments": "comments", "image": "pictures", "pivotTable": "pivot table"}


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
    cover = (cover_mark(key, getattr(filing.cover, key)) for key in COVER_FIELDS)
    return frozenset((*cover, *(workspace_mark(item.method.name) for item in filing.workspaces)))


def losses(saved: SavedBook, package: Package, filing: Filing, seen: Collection[str]) -> Iterator[str]:
    """`seen` marks what was opened from this workbook, which the user may since have changed or removed."""
    rewritten = {
        cover_mark(key, text) for key, text in saved.about["cover"].items() if getattr(filing.cover, key, "")
    }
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
        if sheet not in package.sheets:
            continue
        part = package.sheets[sheet].part
        if record["kind"] not in ("input", "settings"):
            changes = [
                item
                for item in saved.changes(sheet)
                if item.now is not None or item.filed_row is None or item.column is None
            ]
            yield from (f"the edit in {change}" for change in changes[:1])
        if record["kind"] != "working" and _has_formulas(package, part):
            yield f"the formulas on sheet '{sheet}'"
        kinds = [item.kind for item in package.below(part)]
        yield from (f"the {words} on sheet '{sheet}'" for kind, words in _ADDED.items() if kind in kinds)
        if kinds.count("chart") > record["charts"]:
            yield f"the chart that was added to sheet '{sheet}'"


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


def _has_formulas(package: Package, part: str) -> bool:
    tail = b""
    for chunk in package.chunks(part):
        # LibreOffice writes TRUE and FALSE as formulas.
        text = (tail + chunk).replace(b'<f aca="false">TRUE()<', b"").replace(b'<f aca="false">FALSE()<', b"")
        text, tail = text[:-40], text[-42:]
        if b"<f>" in text or b"<f " in text:
            return True
    return False
