"""Carrying the sheets that a user added into the new workbook, part for part.

The new workbook starts from the old one's styles, so the sheets' XML stays valid as it is, with its charts,
pictures and comments. Only its text is moved out of the shared strings, which also hold the old data.
"""

import copy
import io
import posixpath
import re
import warnings
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any
from zipfile import ZipFile

from lxml import etree
from openpyxl import load_workbook
from openpyxl.workbook import Workbook
from openpyxl.workbook.defined_name import DefinedName

from medactuary.analysis import InputError, Progress, listed
from medactuary.workbook.xlsx.own_parts import (
    custom_data,
    defined_names,
    label_parts,
    own_things,
    parts_not_carried,
)
from medactuary.workbook.xlsx.package import (
    CONTENT_TYPES,
    MAIN,
    RELATION_ID,
    Package,
    Relation,
    parsed,
    relations_part,
    serialised,
)

# Kinds of part that need nothing of the workbook around them, or only what _SHARED brings along.
_CARRIED = re.compile(
    "drawing|vmlDrawing|chart.*|themeOverride|image|hdphoto|diagram.*|comments|threadedComment|table"
    "|printerSettings|ctrlProp|customProperty|oleObject|package|namedSheetView"
)
_SHARED = re.compile("sheetMetadata|person|rd[A-Z].*|rich.*")
_FORMULAS = ("{*}f", "{*}formula", "{*}formula1", "{*}formula2", "{*}calculatedColumnFormula")


class OwnSheets:
    def __init__(self, package: Package, ours: Collection[str], *, labels_only: bool = False) -> None:
        """`ours` are the sheets that MedActuary wrote into this package.

        With `labels_only`, nothing goes along but the file's properties and its sensitivity label.
        """
        self._package, self._labels_only = package, labels_only
        self._ours = [name for name in package.sheets if name in ours]
        self._dropped: list[str] = []
        self._pivots: list[str] = []
        self.names: list[str] = []
        for name, sheet in package.sheets.items():
            if name not in ours and not labels_only:
                kinds = {item.kind for item in package.below(sheet.part) if not _CARRIED.fullmatch(item.kind)}
                if sheet.kind not in ("worksheet", "chartsheet") or any(
                    not kind.startswith("pivot") for kind in kinds
                ):
                    self._dropped.append(name)
                    continue
                self._pivots += [name] * bool(kinds)
                self.names.append(name)
        tabs = list(package.sheets)
        # How many stand before the cover.
        self.leading = sum(name in self.names for name in tabs[: tabs.index(self._ours[0])])
        self._gone: list[str] = []
        # Excel tables on sheets that are written anew.
        self._tables = [
            package.xml(item.part).get("displayName")
            for name in (*self._ours, *self._dropped)
            for item in package.relations(package.sheets[name].part)
            if item.kind == "table" and item.part
        ]

    @property
    def carries(self) -> bool:
        return own_things(self._package, self._ours)

    def replace_ours(self, names: Collection[str]) -> None:
        """Say which sheets of MedActuary's the new workbook has."""
        self._gone = [name for name in (*self._ours, *self._dropped) if name not in names]

    def losses(self) -> Iterator[str]:
        yield from (f"your sheet '{name}', which holds a query, slicer or control" for name in self._dropped)
        yield from (
            f"the pivot table on your sheet '{name}' (its figures would stay)" for name in self._pivots
        )
        for name in self.names:
            if broken := [gone for gone in self._gone if _reference(gone).search(self._formulas[name])]:
                yield f"the formulas on your sheet '{name}' that use '{broken[0]}', which is not saved now"
            if broken := [table for table in self._tables if _table(table).search(self._formulas[name])]:
                yield f"the formulas on your sheet '{name}' that use the Excel table '{broken[0]}'"
        if not self._labels_only:
            # Without a sheet of the user's, what only such a sheet needs is left over from a deleted one.
            links = _links(self._package) if self.names else []
            yield from parts_not_carried(self._package, [*links, *(item.part for item in self._shared)])

    @property
    def _shared(self) -> list[Relation]:
        package = self._package
        return [item for item in package.relations(package.workbook) if _SHARED.fullmatch(item.kind)]

    def workbook(self) -> Workbook:
        """The old workbook's styles and names, with an empty sheet in the place of each of the user's."""
        package, hollow = self._package, io.BytesIO()
        sheets = {sheet.part for sheet in package.sheets.values() if sheet.kind != "chartsheet"}
        strings = {item.part for item in package.relations(package.workbook) if item.kind == "sharedStrings"}
        with ZipFile(hollow, "w") as archive:
            for part in package.parts - set(map(relations_part, sheets)):
                root = "worksheet" if part in sheets else "sst" if part in strings else ""
                archive.writestr(
                    part, f'<{root} xmlns="{MAIN[1:-1]}"/>' if root else package.archive.read(part)
                )
        try:
            with warnings.catch_warnings(
                action="ignore", category=UserWarning
            ):  # of what openpyxl would drop
                workbook = load_workbook(hollow)
        except (TypeError, ValueError, LookupError, AttributeError) as error:
            text = f"Your own sheets ({listed(self.names)}) cannot be carried over, so nothing was saved."
            remedy = "Move them to a workbook of their own in Excel, and save again."
            raise InputError("own-sheets", text, remedy) from error
        for name in set(workbook.sheetnames) - set(self.names):
            workbook.remove(workbook[name])
        workbook.defined_names.clear()
        # These are carried as they are.
        workbook.custom_doc_props.props.clear()  # type: ignore[attr-defined]
        return workbook

    def define_names(self, workbook: Workbook) -> None:
        """The user's names, once the new workbook has all its sheets."""
        tabs = list(self._package.sheets)
        for element in () if self._labels_only else defined_names(self._package):
            name = DefinedName.from_tree(element)
            assert name is not None
            name.attr_text = self._mended(element.text or "")
            scope = None if name.localSheetId is None else tabs[name.localSheetId]
            if scope is None:
                workbook.defined_names[name.name] = name
            elif scope in workbook.sheetnames:
                workbook[scope].defined_names[name.name] = name

    def carry(self, frame: Package, parts: dict[str, bytes], progress: Progress) -> None:
        """Put the user's sheets into `parts`, in the place of the empty ones of the new workbook's frame."""
        old = self._package
        moved = {old.sheets[name].part: frame.sheets[name].part for name in self.names}
        moved |= zip(_links(old) if self.names else (), _links(frame), strict=True)
        for part in moved.values():
            for stand_in in (part, *(item.part for item in frame.below(part))):
                del parts[stand_in]
                parts.pop(relations_part(stand_in), None)
        shared = self._shared if self.names else []
        shared += [] if self._labels_only else custom_data(old)
        labels = label_parts(old)
        moved |= {item.part: item.part for item in labels}
        below = [item for part in (*moved, *(item.part for item in shared)) for item in old.below(part)]
        for item in (*shared, *below):
            if not item.kind.startswith("pivot"):
                extension = posixpath.splitext(item.part)[1]
                moved.setdefault(item.part, f"{posixpath.dirname(item.part)}/own{len(moved)}{extension}")
        types = parsed(parts[CONTENT_TYPES])
        types[:] = [
            item
            for item in types
            if not item.get("PartName")
            or item.get("PartName")[1:]
            in set(parts) | {sheet.part for sheet in frame.sheets.values()} - set(moved.values())
        ]
        for part, name in moved.items():
            parts[name] = self._content(part, progress)
            etree.SubElement(
                types,
                etree.QName(types.nsmap[None], "Override"),
                PartName=f"/{name}",
                ContentType=old.content_type(part),
            )
            if relations_part(part) in old.parts:
                parts[relations_part(name)] = serialised(self._relations(part, moved))
        parts[CONTENT_TYPES] = serialised(types)
        for before, after, items in ((old.workbook, frame.workbook, shared), ("", "", labels)):
            relations = parsed(parts[relations_part(after)])
            for item in self._relations(before, {item.part: moved[item.part] for item in items}):
                if item.get("TargetMode") != "External":
                    item.set("Id", f"rIdOwn{len(relations)}")
                    relations.append(item)
            parts[relations_part(after)] = serialised(relations)

    def _relations(self, part: str, moved: dict[str, str]) -> Any:
        """A part's relations to the new names of what is carried."""
        root = self._package.xml(relations_part(part))
        for element, item in zip(list(root), self._package.relations(part), strict=True):
            if item.part in moved:
                element.set("Target", f"/{moved[item.part]}")
            elif item.part:
                root.remove(element)
        return root

    def _content(self, part: str, progress: Progress) -> bytes:
        if not part.endswith(".xml"):
            return self._package.archive.read(part)
        root = self._package.xml(part)
        for formula in root.iter(*_FORMULAS):
            formula.text = formula.text and self._mended(formula.text)
        for view in root.iter(f"{MAIN}sheetView"):
            view.attrib.pop("tabSelected", None)  # or typing would go into the cover too
        for count, cell in enumerate(root.iter(f"{MAIN}c") if root.tag == f"{MAIN}worksheet" else ()):
            if count % 5_000 == 0:
                progress(0.0, "Keeping your own sheets")
            if (value := cell.find(f"{MAIN}v")) is None:
                continue
            if self._linked and cell.find(f"{MAIN}f") is not None:  # its value may be of an earlier run
                cell.remove(value)
                cell.attrib.pop("t", None)
            elif cell.get("t") == "s":
                text = copy.deepcopy(self._strings[int(value.text)])
                text.tag = f"{MAIN}is"
                cell.replace(value, text)
                cell.set("t", "inlineStr")
        return serialised(root)

    def _mended(self, formula: str) -> str:
        """As Excel leaves a formula when a sheet or table is deleted."""
        for name in self._gone if "!" in formula else ():
            formula = _reference(name).sub("#REF!", formula)
        for name in self._tables:
            formula = _table(name).sub("#REF!", formula)
        return formula

    @cached_property
    def _strings(self) -> list[Any]:
        package = self._package
        return list(
            package.xml(
                next(
                    item.part for item in package.relations(package.workbook) if item.kind == "sharedStrings"
                )
            )
        )

    @cached_property
    def _formulas(self) -> dict[str, str]:
        """All the formulas of each sheet and its charts, and those of the names that it uses."""
        package, found = self._package, {}
        names = defined_names(package)
        for name in self.names:
            parts = (
                package.sheets[name].part,
                *(item.part for item in package.below(package.sheets[name].part)),
            )
            roots = [package.xml(part) for part in parts if part.endswith(".xml")]
            text = "\n".join(formula.text or "" for root in roots for formula in root.iter(*_FORMULAS))
            found[name] = "\n".join([text, *(item.text or "" for item in names if item.get("name") in text)])
        return found

    @cached_property
    def _linked(self) -> bool:
        patterns = [*map(_reference, self._ours), *map(_table, self._tables)]
        return any(pattern.search(text) for text in self._formulas.values() for pattern in patterns)


def _reference(sheet: str) -> re.Pattern[str]:
    quoted, bare = re.escape(sheet.replace("'", "''")), re.escape(sheet)
    return re.compile(rf"(?:'{quoted}'|(?<![\w.\]]){bare})![$\w]+(?::[$\w]+)?")


def _table(name: str) -> re.Pattern[str]:
    columns = r"\[(?:[^\[\]]|\[[^\]]*\])*\]"
    return re.compile(rf"(?<![\w.'\"\[]){re.escape(name)}(?:{columns}|(?![\w.'\"(!\]]))", re.IGNORECASE)


def _links(package: Package) -> list[str]:
    """The parts that stand for other workbooks, in the order by which formulas number them."""
    parts = {item.id: item.part for item in package.relations(package.workbook)}
    return [
        parts[link.get(RELATION_ID)]
        for link in package.xml(package.workbook).iter(f"{MAIN}externalReference")
    ]
