"""How much is read, and the refusals for files that cannot be."""

from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import PasswordError

from medactuary.analysis import Cancelled, InputError
from medactuary.importing.cells import letters

MOST_BYTES = 2 * 1024**3
MOST_ROWS = 20_000_000
MOST_COLUMNS = 16_384
MOST_TEXT_CELLS = 400_000_000
# From A1 to the last row and column with a value: a sheet is unpacked as one rectangle.
MOST_SHEET_CELLS = 100_000_000
MOST_UNPACKED_BYTES = 4 * 1024**3
# Real sheets pack about 10 to 1, and empty formatted ones about 40 to 1.
MOST_PACKING = 200
ANY_PACKING_BELOW = 64 * 1024**2


def check_table(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise too_large(f"The file has more than {MOST_COLUMNS:,} columns.")
    if rows > MOST_ROWS:
        raise too_large(f"The file has more than {MOST_ROWS:,} rows.")
    if rows * columns > MOST_TEXT_CELLS:
        raise too_large(f"The file has more than {MOST_TEXT_CELLS:,} cells.")


def check_sheet(last_row: int, last_column: int) -> None:
    if (last_row + 1) * (last_column + 1) > MOST_SHEET_CELLS:
        text = (
            f"Values reach row {last_row + 1:,} and column {letters(last_column)}, "
            f"which spans more than {MOST_SHEET_CELLS:,} cells."
        )
        raise too_large(text, "Delete stray cells far from the table, or save it as CSV.")


def check_unpacked(size: int, packed: int | None = None) -> None:
    if size > MOST_BYTES:
        raise too_large(f"The file unpacks to more than {MOST_BYTES // 1024**3} GB.")
    if packed and size > max(ANY_PACKING_BELOW, MOST_PACKING * packed):
        text = f"The file unpacks to more than {MOST_PACKING} times its size, out of all proportion."
        raise too_large(text, "Unpack it first.")


@contextmanager
def reading() -> Iterator[None]:
    """Around a library's reader."""
    try:
        yield
    except (InputError, Cancelled, KeyboardInterrupt, SystemExit, MemoryError, ImportError):
        raise
    except PasswordError as error:
        raise protected() from error
    except BaseException as error:  # broken bytes fail in many ways, and a panic in calamine is no Exception
        raise damaged() from error


def too_large(text: str, remedy: str = "Keep only the rows and columns that the method needs.") -> InputError:
    return InputError("too-large", text, remedy)


def damaged() -> InputError:
    remedy = "Get a fresh copy, or let Excel repair it and save it again."
    return InputError("damaged", "The file is damaged or incomplete.", remedy)


def protected() -> InputError:
    remedy = "Open it in Excel and save a copy without the password."
    return InputError("password", "The file is password-protected.", remedy)


def not_a_table(what: str, remedy: str = "Save the table as an Excel workbook or as CSV.") -> InputError:
    return InputError("unknown-format", f"The file is {what}, not a workbook or delimited text.", remedy)
