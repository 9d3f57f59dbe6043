"""Which encoding a text file is in."""

import codecs
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import BinaryIO

from medactuary.analysis import InputError
from medactuary.importing.files.limits import not_a_table
from medactuary.importing.recipe import how_to_set

# UTF-32 first: its mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WESTERN = ("àâäçéèêëîïôöœùûüß", "áàâãçéêíóôõúñüºª", "àèéìòù", "åäöæøéü", "áðéíóúýþæö")
_CENTRAL = ("áčďéěíňóřšťúůýžäľĺôŕ", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")
# A few labels are too little for a statistical guess, but their letters fit one language in the right page.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1254": ("çğıİöşü",),
    "iso8859-2": _CENTRAL,
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
}
_SIGNS = "€£©®°§±²µ–—‘’“”…\xa0"
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]
_HIGH_LINE = re.compile(rb"[\x80-\xff][^\r\n]{0,200}")
_KEEPING_ASCII = re.compile(r"utf-8(?:-sig)?|cp(?:125.|437|850)|iso8859-.*|mac-roman")
_AT_ONCE = 1 << 26


def check_is_text(content: bytes) -> None:
    head = content[:4096]
    if head.startswith(b"%PDF"):
        raise not_a_table("a PDF", "Copy the table and paste it, or ask for the data as a workbook.")
    text = head.decode(_marked(head) or "latin-1", errors="ignore")
    if re.match(r"\s*mime-version:", text, re.IGNORECASE):
        raise not_a_table("a web archive", "Open it in Excel and save it as an Excel workbook.")
    if len(re.findall(r"[\x00\x02-\x08\x0e-\x19]", text)) > len(text) / 50:  # Hive separates by \x01
        raise not_a_table("damaged or binary data")


def encoding_of(content: bytes, chosen: str) -> str:
    return choose_encoding(io.BytesIO(content), chosen, is_utf8([content]))[0]


def choose_encoding(raw: BinaryIO, chosen: str, in_utf8: bool) -> tuple[str, bool]:
    """The encoding, and whether it is only a guess. What the file itself marks goes before a choice."""
    raw.seek(0)
    if marked := _marked(raw.read(4096)):
        return marked, False
    # Legacy text is practically never valid UTF-8, so a saved choice does not garble a newer file.
    if in_utf8 or chosen:
        return "utf-8" if in_utf8 else chosen, False
    sample = b"\n".join(dict.fromkeys(islice(_foreign_passages(raw), 2000)))
    as_utf8 = sample.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        return "utf-8", True  # with a few bad bytes, which matter only if their cells are used
    return _code_page(sample), True


def keeps_ascii(encoding: str) -> bool:
    """Whether a byte below 128 is always its ASCII sign, so that lines can be cut before they are decoded."""
    return bool(_KEEPING_ASCII.fullmatch(codecs.lookup(encoding).name))


def undecodable(content: bytes, encoding: str) -> InputError:
    text = content.decode(encoding, errors="replace")
    at = max(text.find("\ufffd"), 0)
    line = text.count("\n", 0, at) + 1
    around = text[max(at - 20, text.rfind("\n", 0, at) + 1) : at + 20].splitlines()[0]
    remedy = f"Save the file as UTF-8, or set {how_to_set('encoding', 'cp1252')}."
    return InputError("encoding", f"Line {line:,} is not in the encoding {encoding}: '{around}'.", remedy)


def _marked(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def is_utf8(pieces: Iterable[bytes]) -> bool:
    """All pieces are drawn, whatever the answer."""
    decoder, valid = codecs.getincrementaldecoder("utf-8")(), True
    for piece in chain(pieces, [b""]):
        if valid and (decoder.getstate()[0] or not piece.isascii()):
            try:
                decoder.decode(piece, final=not piece)
            except UnicodeDecodeError:
                valid = False
    return valid


def _foreign_passages(raw: BinaryIO) -> Iterator[bytes]:
    raw.seek(0)
    while piece := raw.read(_AT_ONCE):
        if not piece.isascii():
            starts = (match.start() for match in _HIGH_LINE.finditer(piece))
            yield from (piece[max(start - 20, 0) : start + 200] for start in starts)


def _code_page(sample: bytes) -> str:
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)) / 2:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding
    high = b"".join(runs)

    def fit(page: str) -> float:
        text = sample.decode(page, errors="replace")
        signs = Counter(high.decode(page, errors="replace"))
        known = max(
            sum(number for sign, number in signs.items() if sign in alphabet + alphabet.upper() + _SIGNS)
            for alphabet in _ALPHABETS[page]
        )
        # A capital or a sign in the middle of a word betrays the wrong page.
        inner = re.findall(r"(?<=[a-z])[^\x00-\x7f’–\xa0](?=[a-z])", text)
        share = (known - sum(not sign.islower() for sign in inner) - 10 * signs["\ufffd"]) / len(high)
        return share + 0.1 * (page == "cp1252")

    return max(_ALPHABETS, key=fit)
