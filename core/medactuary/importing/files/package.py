"""The zip archive that xlsx, xlsm, xlsb and ods files are."""

import posixpath
from collections.abc import Iterator
from typing import Any
from zipfile import ZipFile

from lxml import etree

from medactuary.analysis import Progress
from medactuary.importing.files import limits


def check_archive(archive: ZipFile) -> None:
    parts = archive.infolist()
    if any(part.flag_bits & 1 for part in parts):
        raise limits.protected()
    size, packed = sum(part.file_size for part in parts), sum(part.compress_size for part in parts)
    if size > limits.MOST_UNPACKED_BYTES:
        text = f"The file unpacks to more than {limits.MOST_UNPACKED_BYTES // 1024**3} GB."
        raise limits.too_large(text, "Save the table as CSV.")
    if size > max(limits.ANY_PACKING_BELOW, limits.MOST_PACKING * packed):
        text = f"The file unpacks to {size // max(packed, 1):,} times its size, out of all proportion."
        raise limits.too_large(text, "Copy the table into a new workbook, or save it as CSV.")


def blocks(archive: ZipFile, part: str, progress: Progress) -> Iterator[bytes]:
    """A part, bit by bit. One that is longer than it declares fails its checksum."""
    size = archive.getinfo(part).file_size
    with archive.open(part) as stream:
        while block := stream.read(1 << 19):
            progress(stream.tell() / size, "Reading")
            yield block


def xml(archive: ZipFile, part: str) -> Any:
    return etree.fromstring(archive.read(part), etree.XMLParser(resolve_entities=False))


def related(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that this one refers to, by id."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    if listing not in archive.namelist():
        return {}
    # Some writers differ in letter case, or use backslashes, between a reference and its part.
    paths = {path.lower().replace("\\", "/"): path for path in archive.namelist()}
    found = {}
    for link in xml(archive, listing).iterfind("{*}Relationship"):
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/").lower()
        if target in paths:
            found[link.get("Id")] = (link.get("Type", "").rpartition("/")[2], paths[target])
    return found


def of_kind(archive: ZipFile, part: str, kind: str) -> list[str]:
    return [path for found, path in related(archive, part).values() if found == kind]
