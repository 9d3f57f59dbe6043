"""One used column of labels, and the spellings in it that may be slips."""

import re
import unicodedata

import numpy as np

from medactuary.analysis import Bools, Ints, counted, listed
from medactuary.importing.cells import quoted
from medactuary.importing.checks.reader import Parsed, Reader, Use
from medactuary.importing.recipe import how_to_set
from medactuary.importing.texts import are_ascii, matching
from medactuary.importing.values.labels import bare, read_labels

_MOST_COMPARED, _MOST_BANDS = 100_000, 200
_BAND = re.compile(r"[0-9]{1,2} ?[-–] ?[0-9]{1,3}")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]{1,2}-[A-Za-z]{3}|[A-Za-z]{3}-[0-9]{2}")
_SHORTENED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")


def parse_labels(reader: Reader, use: Use, keep: Bools, rows: Ints) -> Parsed:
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
    long = keep & ((coded.numbers >= 1e15) | (coded.numbers <= -1e15)) if coded.has_numbers else keep[:0]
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
    if not dialect or not dialect.doubtful or are_ascii(labels.texts):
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
