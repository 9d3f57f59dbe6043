"""One file inside gzip, bzip2, xz or zip."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from typing import IO, Any
from zipfile import BadZipFile, ZipFile, ZipInfo

from medactuary.analysis import InputError, Progress, listed
from medactuary.importing.files import limits
from medactuary.importing.files.package import check_archive

_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip, rb"BZh[1-9]1AY": bz2, b"\xfd7zXZ\0": lzma}
_BESIDE = re.compile(
    r"(?:^|/)(?:__MACOSX/|\.|(?:readme|licen[cs]e)[^/]*$)|\.(?:pdf|docx?|md)$|/$", re.IGNORECASE
)
# The parts by which an archive is itself a workbook or another document.
_OF_DOCUMENTS = frozenset({"[Content_Types].xml", "mimetype", "xl/workbook.xml", "xl/workbook.bin"})


def is_packed(head: bytes) -> bool:
    """Most workbooks are too."""
    return any(re.match(mark, head) for mark in (*_STREAMS, b"PK\x03\x04"))


def unpacked(content: bytes, progress: Progress) -> bytes:
    """The content itself, if it is not packed."""
    raw = io.BytesIO(content)
    try:
        for mark, library in _STREAMS.items():
            if re.match(mark, content):
                return _within_limits(library.open(raw), raw, len(content), progress)
        if content.startswith(b"PK\x03\x04") and _OF_DOCUMENTS.isdisjoint(
            (archive := ZipFile(raw)).namelist()
        ):
            check_archive(archive)
            return _within_limits(archive.open(_only_table(archive)), raw, len(content), progress)
    except NotImplementedError as error:
        raise limits.not_a_table("packed in an unusual way", "Unpack it first.") from error
    except InputError:
        raise
    except (OSError, EOFError, ValueError, BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise limits.damaged() from error
    return content


def _only_table(archive: ZipFile) -> ZipInfo:
    parts = [part for part in archive.infolist() if not _BESIDE.search(part.filename)]
    if len(parts) != 1:
        names = listed(part.filename for part in parts) or "no table"
        raise limits.not_a_table(f"a zip archive with {names}", "Unpack it, and choose one file.")
    return parts[0]


def _within_limits(stream: IO[bytes], raw: io.BytesIO, packed: int, progress: Progress) -> bytes:
    """What a file declares about its size is not relied on."""
    whole = io.BytesIO()
    with stream:
        while block := stream.read(1 << 20):
            progress(raw.tell() / packed, "Unpacking")
            whole.write(block)
            limits.check_unpacked(whole.tell(), packed)
    if not whole.tell():
        raise InputError("empty", "The packed file is empty.", "Choose another file.")
    return whole.getvalue()
