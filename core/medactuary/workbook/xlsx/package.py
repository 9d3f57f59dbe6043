"""The parts inside an xlsx file, and how they refer to each other."""

import posixpath
import zlib
from dataclasses import dataclass
from typing import Any
from zipfile import BadZipFile, ZipFile

from lxml import etree

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
RELATION_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
CONTENT_TYPES = "[Content_Types].xml"
# What reading a damaged or foreign file raises.
DAMAGE = (BadZipFile, zlib.error, EOFError, KeyError, StopIteration, RuntimeError, etree.LxmlError)


@dataclass(frozen=True)
class Relation:
    id: str
    # The last word of its type: worksheet, drawing, comments.
    kind: str
    # Empty if it points outside the file.
    part: str


def parsed(content: bytes) -> Any:
    return etree.fromstring(content, etree.XMLParser(resolve_entities=False, huge_tree=True))


def serialised(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def relations_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


class Package:
    def __init__(self, archive: ZipFile) -> None:
        self.archive = archive
        self.parts = set(archive.namelist())
        self.workbook = next(item.part for item in self.relations("") if item.kind == "officeDocument")
        by_id = {item.id: item for item in self.relations(self.workbook)}
        listed = list(self.xml(self.workbook).iter(f"{MAIN}sheet"))
        self.hidden = {sheet.get("name") for sheet in listed if sheet.get("state", "visible") != "visible"}
        # In the order of the tabs.
        self.sheets: dict[str, Relation] = {
            sheet.get("name"): by_id[sheet.get(RELATION_ID)] for sheet in listed
        }

    def xml(self, part: str) -> Any:
        return parsed(self.archive.read(part))

    def relations(self, part: str) -> list[Relation]:
        if relations_part(part) not in self.parts:
            return []
        found = []
        for item in self.xml(relations_part(part)):
            target = posixpath.normpath(posixpath.join("/", posixpath.dirname(part), item.get("Target")))
            inside = item.get("TargetMode") != "External" and target[1:] in self.parts
            found.append(
                Relation(item.get("Id"), item.get("Type").rpartition("/")[2], target[1:] if inside else "")
            )
        return found

    def below(self, part: str) -> list[Relation]:
        """Every part that this one needs, however indirectly."""
        found: dict[str, Relation] = {}
        waiting = [part]
        while waiting:
            for item in self.relations(waiting.pop()):
                if item.part and item.part != part and item.part not in found:
                    found[item.part] = item
                    waiting.append(item.part)
        return list(found.values())

    def content_type(self, part: str) -> str:
        types = {
            item.get("PartName") or item.get("Extension").lower(): item.get("ContentType")
            for item in self.xml(CONTENT_TYPES)
        }
        return types.get(f"/{part}") or types.get(part.rpartition(".")[2].lower(), "application/xml")


def parts_crc(archive: ZipFile, without: str) -> int:
    """Changes whenever another program saves the file, and costs nothing to find."""
    return zlib.crc32(
        repr(
            sorted((item.filename, item.CRC) for item in archive.infolist() if item.filename != without)
        ).encode()
    )
