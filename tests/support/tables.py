"""Small input tables, and short ways to import text and workbooks into them."""

import openpyxl

from medactuary.analysis import InputTable, Kind, Role
from medactuary.importing import (
    Recipe,
    SourceTable,
    book_from_text,
    check_source,
    import_table,
    objects,
    open_book,
)

EXPERIENCE = InputTable(
    "experience",
    "Experience",
    "",
    (
        Role("group", Kind.LABEL, "", synonyms=("state", "employer")),
        Role("period", Kind.PERIOD, "", synonyms=("year", "month")),
        Role("exposure", Kind.NUMBER, "", synonyms=("members",), minimum=0),
        Role("amount", Kind.NUMBER, "", required=False),
        Role("rate", Kind.NUMBER, "", required=False, weighted_by="exposure"),
        Role("segment", Kind.LABEL, "", required=False),
    ),
    repeats="add",
    one_of=("amount", "rate"),
)
HEADER = ["group", "period", "exposure", "amount"]
ROWS = [
    ["North", 2021, 1200, 1481250.5],
    ["North", 2022, 1310, 1702114.25],
    ["South", 2021, 410, 389400.4],
    ["South", 2022, 455, 470310.1],
    ["West", 2021, 2650, 4120775.3],
    ["West", 2022, 2710, 4002190.6],
]


def lines(*rows, separator=","):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def workbook(path, dress=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    dress(book)
    book.save(path)
    return path


def read(source, spec=EXPERIENCE, settings=None, **more):
    """From text or a path. Whatever passes must read the same from its typed copy, as a filing needs."""
    book = book_from_text(source, "pasted") if isinstance(source, str) else open_book(source)
    return _steady(import_table(book, spec, Recipe().updated({**(settings or {}), **more})))


def column(kind, cells, settings=None, **role):
    """One column 'x' of typed cells."""
    spec = InputTable("table", "Table", "", (Role("x", kind, "", **role),))
    source = SourceTable(("x", "row"), (objects(cells), objects(["r"] * len(cells))))
    return _steady(check_source(source, spec, Recipe().updated(settings or {})))


def _steady(table):
    if table.checked:
        typed = table.typed()
        again = check_source(SourceTable(typed.headers, typed.columns), table.spec, table.recipe.for_values())
        assert again.record.fingerprint == table.record.fingerprint, again.problem
        assert table.record.rows_read == table.record.rows_used + sum(table.record.left_out.values())
    return table


def rows_of(table):
    assert table.problem is None, table.problem
    return table.checked.frame.astype(object).to_numpy().tolist()


def values(table):
    return [row[0] for row in rows_of(table)]


def notice(table, code):
    (found,) = (each for each in table.notices if each.code == code)
    return found


def warnings(table):
    assert table.problem is None, table.problem
    return [each.code for each in table.notices if each.level != "info"]


CLEAN = [[group, str(year), exposure, amount] for group, year, exposure, amount in ROWS]
