"""The quick ways for large files give what Python's plain ways give."""

import json
import random
import uuid

import pytest

from medactuary.analysis import InputError, InputTable, Kind, Role
from medactuary.importing import Recipe, fingerprint, import_table, open_book, words
from medactuary.importing.files import limits
from medactuary.importing.texts import holds_byte, texts_from
from medactuary.importing.values.label_order import _natural, natural_order
from support.large import as_if_large
from support.tables import EXPERIENCE, HEADER, column, lines, read, values

IDS = InputTable("t", "T", "", (Role("x", Kind.LABEL, "", blank="none"),))
ROWS = [[f"Zürich {row // 10}", 2000 + row % 10, 100 + row, row + 0.25] for row in range(400)]


def in_natural_order(labels):
    return sorted(labels, key=lambda label: (_natural(label), label))


@pytest.fixture
def saved(tmp_path, monkeypatch):
    def save(text, encoding="utf-8"):
        (tmp_path / "data.csv").write_bytes(text.encode(encoding))
        return tmp_path / "data.csv"

    as_if_large(monkeypatch)
    return save


@pytest.mark.parametrize("in_order", [False, True])
@pytest.mark.parametrize(
    ("shape", "odd"),
    [
        ("M{:05}", "M00007"),
        ("é-{:012}", ""),
        ("M{:05}", "N00007"),
        ("M{:05}", "M0000:"),
        ("M{}", "M0"),
        ("M{}", "M07"),
        ("M{:05}", "M7"),
        ("{}", "7"),
        ("{}", ""),
        ("{}000000019", ""),
        ("{0:X}{0:020}{0}", "x"),
        ("S-{0:04}-{0:020}", "S-0007-00000000000000000008"),
    ],
)
def test_the_quick_ways_with_ids_keep_every_id_and_the_fingerprint(saved, shape, odd, in_order, monkeypatch):
    rng = random.Random(7)
    numbers = sorted(rng.choices(range(5, 120), k=600)) if in_order else rng.choices(range(5, 900), k=600)
    ids = list(map(shape.format, numbers))
    ids[400] = odd
    table = import_table(open_book(saved("x,y\n" + "".join(f"{each},1\n" for each in ids))), IDS)
    assert table.checked.frame["x"].astype(object).fillna("").tolist() == ids
    assert list(table.checked.labels("x")) == in_natural_order(set(ids) - {""})
    monkeypatch.setattr(fingerprint, "_as_json", lambda labels: json.dumps(labels.tolist()).encode())
    assert table.record.fingerprint == column(Kind.LABEL, ids, blank="none").record.fingerprint


def test_long_ids_that_differ_only_at_their_end_stay_apart(saved):
    rng = random.Random(1)
    ids = [f"{uuid.UUID(int=rng.getrandbits(128))}-{end}" for _ in range(100) for end in "aba"]
    assert values(read(saved(lines(["x", "y"], *([each, 1] for each in ids))), IDS)) == ids


def test_any_labels_come_in_their_natural_order():
    rng = random.Random(2)
    bits = [*"0001279afAF-_", "ab", "tot", "over", "under ", "<", ",000", ".5", "é", "ß", "9" * 25]
    labels = list({"".join(rng.choices(bits, k=rng.randint(1, 6))): None for _ in range(4000)})
    assert [labels[at] for at in natural_order(texts_from(labels))] == in_natural_order(labels)


@pytest.mark.parametrize("count", [125, 126, 127, 128])
def test_codes_do_not_overflow_where_numbers_join_the_texts(saved, count):
    ids = [*(f"w{at}" for at in range(count)), *map(str, range(300)), "1.500"]
    assert values(read(saved(lines(["x", "y"], *([each, 1] for each in ids))), IDS)) == ids


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_a_file_that_is_not_held_reads_alike_and_names_its_cells(saved, encoding):
    table = read(saved(lines(HEADER, *ROWS).replace("\n", "\r\n"), encoding))
    assert values(table) == [row[0] for row in ROWS]
    assert table.record.totals["amount"] == 399 * 400 / 2 + 100
    rows = [list(row) for row in ROWS]
    rows[350][2], rows[20][3] = "1O0", "x"
    assert read(saved(lines(HEADER, *rows), encoding)).problem.place.cell == "C352"


def test_a_late_byte_that_is_not_in_the_chosen_encoding_is_named(saved):
    path = saved(lines(HEADER, *ROWS * 20) + "\x81,2001,1,1\n", "latin-1")
    with pytest.raises(InputError, match="Line 8,002 is not in the encoding cp1252"):
        import_table(open_book(path), EXPERIENCE, Recipe(encoding="cp1252"))


def test_a_file_that_grows_while_it_is_read_is_refused(saved):
    path, more = saved(lines(HEADER, *ROWS)), [lines(ROWS[0])]

    def export_goes_on(fraction, step):
        if step == "Reading" and more:
            with path.open("a", encoding="utf-8") as file:
                file.write(more.pop())

    with pytest.raises(InputError, match="changed while it was read"):
        import_table(open_book(path), EXPERIENCE, progress=export_goes_on)


def test_too_many_lines_are_refused_before_any_is_cut(saved, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 399)
    steps = set()
    with pytest.raises(InputError, match="more than 399 rows"):
        open_book(saved(lines(HEADER, *ROWS))).grid("", progress=lambda _, step: steps.add(step))
    assert steps == {"Opening"}


def test_a_file_that_has_gone_since_it_was_opened_is_named(saved):
    book = open_book(path := saved(lines(HEADER, *ROWS)))
    path.unlink()
    with pytest.raises(InputError, match="does not exist"):
        import_table(book, EXPERIENCE)


@pytest.mark.parametrize("hint", words._HINTS)
def test_the_quick_look_for_totals_passes_over_no_word(hint):
    assert all(holds_byte(texts_from([spelt]), words.TOTAL_SIGNS) for spelt in (hint, hint.upper()))
