"""What a user can add to a workbook as a whole: names, properties, a sensitivity label, and much else."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from lxml import etree

from medactuary.workbook.xlsx.package import MAIN, Package, Relation

# Office keeps a sensitivity label in either.
_LABELS = ("custom-properties", "classificationlabels")
# What a save writes anew, or what is only a cache or a preview. Whatever is neither here nor carried is lost.
_REWRITTEN = re.compile(
    "officeDocument|core-properties|extended-properties|thumbnail|worksheet|chartsheet|dialogsheet|styles"
    "|theme|sharedStrings|calcChain|volatileDependencies|customXml|pivotCacheDefinition|slicerCache"
)
_ELEMENTS = re.compile(
    "fileVersion|workbookPr|AlternateContent|revisionPtr|bookViews|sheets|externalReferences|definedNames"
    "|calcPr|pivotCaches|fileRecoveryPr|extLst"
)
_WORDS = {
    "connections": "data connections",
    "origin": "digital signature",
    "workbookProtection": "protection",
    "fileSharing": "password to modify",
    "externalLink": "links to other workbooks",
    "vbaProject": "macros",
}


def defined_names(package: Package) -> list[Any]:
    """The user's, without the print areas and filters that Excel keeps as names."""
    names = package.xml(package.workbook).iter(f"{MAIN}definedName")
    return [name for name in names if not name.get("name").startswith("_xlnm")]


def label_parts(package: Package) -> list[Relation]:
    parts = [item for item in package.relations("") if item.kind in _LABELS and item.part]
    return [item for item in parts if len(package.xml(item.part))]


def custom_data(package: Package) -> list[Relation]:
    """Document libraries and classification tools keep their fields there."""
    return [item for item in package.relations(package.workbook) if item.kind == "customXml" and item.part]


def own_things(package: Package, ours: Collection[str]) -> bool:
    """Whether a save has anything to carry over from this workbook."""
    sheets = set(package.sheets) - set(ours)
    return bool(sheets or defined_names(package) or label_parts(package) or custom_data(package))


def parts_not_carried(package: Package, carried: Collection[str]) -> Iterator[str]:
    """In words. `carried` are the parts that go along with the user's sheets."""
    relations = (*package.relations(""), *package.relations(package.workbook))
    kinds = [
        item.kind
        for item in relations
        if item.part not in carried and item.kind not in _LABELS and not _REWRITTEN.fullmatch(item.kind)
    ]
    # Spreadsheets write some elements empty.
    elements = (item for item in package.xml(package.workbook).iterchildren(etree.Element) if _is_set(item))
    kinds += [name for item in elements if not _ELEMENTS.fullmatch(name := etree.QName(item).localname)]
    for kind in dict.fromkeys(kinds):
        yield f"the workbook's {_WORDS.get(kind, f'addition ({kind})')}"


def _is_set(element: Any) -> bool:
    return bool(len(element) or set(element.attrib.values()) - {"0", "false"})
